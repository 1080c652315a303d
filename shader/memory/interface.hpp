// Inputs and outputs: locations and built-ins become the slots and system values of a Stage.
#pragma once

#include "shader/memory/variable.hpp"

namespace extrema::shader {

/// Where one scalar of an Input or Output variable is.
struct InterfaceScalar {
    enum class Place : uint8_t { Slot, BuiltIn };

    Place place = Place::Slot;
    uint32_t index = 0;     ///< The slot, or the built-in.
    uint32_t component = 0; ///< Of a built-in.
    const Type* type = nullptr;
};

bool isPerVertex(Context& context, const Variable& variable);
void mapInterfaceVariable(Context& context, Variable& variable);

/// For a variable that the entry point lists: records what transform feedback captures of it.
void describeInterfaceVariable(Context& context, uint32_t id);

ir::Value loadInterface(Context& context, const Pointer& pointer, uint32_t scalar);
void storeInterface(Context& context, const Pointer& pointer, uint32_t scalar, ir::Value value);
ir::Value interpolateInput(Context& context, const Pointer& pointer, uint32_t scalar, InterpolateAt where, ir::UInt x,
                           ir::UInt y);

} // namespace extrema::shader
