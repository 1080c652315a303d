// The order of invocations under the execution mode DerivativeGroupQuadsKHR.
//
// Derivatives and quad operations work on each four consecutive lanes. So those must be a square of the workgroup:
//
//     0 1 4 5        where they would otherwise be        0 1 2 3
//     2 3 6 7                                             4 5 6 7
#pragma once

#include <array>

#include "ir/typed.hpp"

namespace extrema::shader {

/// LocalInvocationId of the invocation that is `position` lanes from the first. The width and the height are even.
ir::UInt idInSquareQuads(const std::array<uint32_t, 3>& workgroupSize, ir::UInt position, uint32_t axis);

/// Its LocalInvocationIndex.
ir::UInt indexInSquareQuads(const std::array<uint32_t, 3>& workgroupSize, ir::UInt position);

} // namespace extrema::shader
