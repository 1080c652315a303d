// Derivatives where only part of a quad is active, as after a discard or in a branch.
//
// Vulkan leaves them undefined, but programs use them, and on GPUs they are right if the operand is plain arithmetic on
// values from before the branch. Here too: every tier computes such a value in all lanes. What an inactive lane holds
// of any other value depends on the tier, so it is replaced by an estimate from the active lanes of its quad.
#pragma once

#include "shader/translate/context.hpp"

namespace extrema::shader {

/// Replaces floats with ones that are defined in all four lanes of each quad that has an active lane.
void readInWholeQuads(Context& context, std::span<ir::Value> values);

/// Once the function is complete, decides which operands of those calls need the estimate.
void markIncompleteQuads(ir::Function& body);

/// Emits what readInWholeQuads stood for. The detail has a bit for each operand that needs the estimate.
std::vector<ir::Value> resolveWholeQuads(uint64_t detail, std::span<const ir::Value> arguments);

} // namespace extrema::shader
