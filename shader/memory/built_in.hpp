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

/// SubgroupLocalInvocationId.
ir::UInt subgroupInvocation(Context& context);

/// One word of the ballot of the invocations below `end`.
ir::UInt bitsBelow(ir::UInt end, uint32_t word);

} // namespace extrema::shader
