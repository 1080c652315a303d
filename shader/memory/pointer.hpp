// Pointers, as the translation knows them, and the access chains that derive one from another.
#pragma once

#include "shader/translate/context.hpp"

namespace extrema::shader {

struct Variable;

enum class Space : uint8_t {
    // In these, offsets count the variable's scalars.
    Cells,      ///< IR variables. A dynamic index chooses among them.
    Array,      ///< An array of the IR.
    Table,      ///< A constant array that the shader carries.
    Interface,  ///< Inputs and outputs.
    Descriptor, ///< Offsets count descriptors.

    // In these, they count bytes.
    Bounded, ///< Buffers, push constants, shared memory and texels.
    Device,  ///< A device address.
};

struct Pointer {
    Space space = Space::Cells;
    const Type* type = nullptr;   ///< What it points to.
    Variable* variable = nullptr; ///< Unknown for a variable pointer or a device address.

    uint32_t offset = 0;
    ir::UInt dynamicOffset;            ///< Absent if all indices were constant.
    std::span<const uint32_t> choices; ///< In Cells and Interface, the values that dynamicOffset can take.

    bool needsVertex = false; ///< It points to a whole per-vertex array.
    ir::UInt vertex;

    ir::Pointer base;
    ir::UInt size;
    MatrixLayout matrix;
    ir::Memory memory = ir::Memory::Mutable;
    bool isShared = false;
    bool isTexel = false;

    // For the checks.
    bool hasOneBase = false;
    bool isImage = false;            ///< And not a texel buffer.
    const Variable* image = nullptr; ///< Of a texel.
    const Member* member = nullptr;  ///< The outermost that it has stepped into.
    ir::UInt resource;               ///< As its descriptor says.
    /// The lanes with an index past the end of its array, and the first such index. Absent if there can be none.
    ir::Mask strays;
    ir::UInt strayIndex;
    ir::UInt strayLength;

    bool countsBytes() const { return space >= Space::Bounded; }
    ir::UInt totalOffset(uint32_t extra = 0) const {
        return dynamicOffset.present() ? dynamicOffset + (offset + extra) : ir::UInt(offset + extra);
    }
};

/// Steps into a member or an element.
void step(Context& context, Pointer& pointer, ir::Value index);

void translateAccessChain(Context& context, Instruction instruction);

/// OpPtrEqual, OpPtrNotEqual and OpPtrDiff.
void translatePointerComparison(Context& context, Instruction instruction);

// A variable pointer or a device address is a value like any other.
Values scalarsOfPointer(Context& context, const Pointer& pointer);
Pointer pointerFromScalars(Context& context, const Type& pointerType, Values scalars);

} // namespace extrema::shader
