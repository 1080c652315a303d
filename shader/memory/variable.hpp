// Where variables live.
#pragma once

#include "shader/memory/pointer.hpp"

namespace extrema::shader {

struct InterfaceScalar;

/// Its storage is set aside on first use, since a module may declare much that an entry point never touches.
struct Variable {
    uint32_t id = 0;
    uint32_t storageClass = 0;
    const Type* type = nullptr;
    bool prepared = false;
    bool writtenOnce = false;

    std::span<Cell> cells;
    ir::Value array;
    uint32_t offset = 0; ///< In the tables, or in shared memory.
    std::span<const InterfaceScalar> interface;

    /// The last few tests for a faulty stored descriptor, which need no repeating while their scope is open.
    mutable std::span<Remembered> tests;

    /// What each scalar takes in an Array or a Table.
    uint32_t scalarBytes() const { return type->hasWideScalars ? 8 : 4; }
};

void declareVariable(Context& context, Instruction instruction);

/// Stores the initialisers of Private, Output and Workgroup variables.
void initializeGlobalVariables(Context& context);

/// Makes a pointer to a whole variable ready for use here: a buffer's descriptor is read, for instance.
void prepare(Context& context, Pointer& pointer);

/// The pointer that an id stands for, ready for use.
Pointer pointerTo(Context& context, uint32_t id);

} // namespace extrema::shader
