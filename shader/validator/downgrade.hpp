// An old SPIRV-Tools stops at the first word that it does not know. This takes out the driver's newer extensions, so
// that it can judge the rest. The result keeps every ID, so messages still fit the original, but it is not for running.
//
//     OpCapability FloatControls2                       (nothing)
//     OpExecutionModeId %main FPFastMathDefault ...     (nothing)
//     OpDecorate %sum FPFastMathMode AllowContract      (nothing)
//     %v = OpCompositeConstructReplicateEXT %vec4 %x    %v = OpUndef %vec4
//     %a = OpGroupNonUniformQuadAllKHR %bool %b         %a = OpCopyObject %bool %b
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace extrema::shader {

/// Takes any words. What is malformed, or used without its capability, is left for the validator to find.
std::vector<uint32_t> downgrade(std::span<const uint32_t> code);

} // namespace extrema::shader
