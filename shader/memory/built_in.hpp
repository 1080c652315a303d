#pragma once

#include "shader/translate/context.hpp"

namespace extrema::shader {

/// The slot of a built-in that passes from one stage to the next.
std::optional<uint32_t> slotOfBuiltIn(uint32_t builtIn, uint32_t component, bool isOutput);

/// Any other built-in input, as a word.
ir::UInt loadBuiltIn(Context& context, uint32_t builtIn, uint32_t component);

/// Some inputs turn on sample shading by being in the entry point's interface, whether or not they are read.
void noteSampleRate(Context& context, const Decorations& input);

ir::UInt localInvocationIndex(Context& context);
uint32_t workgroupInvocations(const Interface& interface);

/// The bits of all the subgroup's lanes.
uint32_t allLaneBits();

} // namespace extrema::shader
