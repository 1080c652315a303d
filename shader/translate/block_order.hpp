#pragma once

#include "shader/translate/context.hpp"

namespace extrema::shader {

/// Calls `visit` with the literal and the label of each case of an OpSwitch, other than the default.
void forEachCase(Instruction instruction, uint32_t selectorWidth,
                 FunctionRef<void(uint64_t literal, uint32_t label)> visit);

/// For each block, its place in a post-order of the branches. A case comes after the one that it falls through to.
std::vector<uint32_t> postOrder(Context& context, const Function& function);

/// Whether the function's only return is outside all its constructs, so that it needs no Block to break out of.
bool returnsOnlyAtEnd(const Module& module, const Function& function);

} // namespace extrema::shader
