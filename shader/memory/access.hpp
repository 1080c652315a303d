// Loads and stores, in every space.
#pragma once

#include "shader/memory/pointer.hpp"

namespace extrema::shader {

Values load(Context& context, const Pointer& pointer);
void store(Context& context, const Pointer& pointer, Values values);

/// For Cells and Interface: the value that `read` gives for the variable's scalar that the pointer's offset selects.
ir::Value chooseScalar(Context& context, const Pointer& pointer, uint32_t scalar,
                       FunctionRef<ir::Value(uint32_t selected)> read);

/// An access to memory that has addresses.
struct Location {
    ir::Pointer base;
    ir::UInt offset;
    ir::Mask mask; ///< The lanes that are in bounds.
};

/// Checks the `bytes` at `offset` from the pointer. `access` names the access in a report.
Location locate(Context& context, const Pointer& pointer, uint32_t offset, uint32_t bytes, const char* access);

/// The lanes that may write through the pointer: those that are not helpers.
ir::Mask beginWrite(Context& context, const Pointer& pointer);

} // namespace extrema::shader
