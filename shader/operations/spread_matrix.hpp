#pragma once

#include "shader/translate/context.hpp"

namespace extrema::shader {

/// A load, a store or a product of cooperative matrices, in a subgroup that is not the lanes of one instance.
void translateSpreadMatrix(Context& context, Instruction instruction);

/// The type of an OpCooperativeMatrixMulAddKHR. It refuses a product that the device does not have.
const Type& checkedProductType(Context& context, Instruction instruction);

} // namespace extrema::shader
