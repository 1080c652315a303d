// The calls from a shader to the traversal and to other shaders. If one fails, the shader abandons its run.
#pragma once

#include <span>
#include <vector>

#include "shader/stage.hpp"

namespace extrema::shader {

enum class RayCall : uint8_t { Frame, Proceed, TraceRay, ExecuteCallable, ReportIntersection };

/// Makes the call for the active lanes among `lanes`, on the batch or the frame at a uniform address. Returns its bits.
ir::UInt callForRays(RayCall call, ir::Pointer target, ir::Mask lanes = true);

ir::Pointer importRayFrame();

/// Emits what those two stood for.
std::vector<ir::Value> resolveRayCall(Stage& stage, uint64_t detail, std::span<const ir::Value> arguments);

/// After an abandoned run on this thread: throws what the call threw, if that was the reason.
void rethrowFailedCall();

} // namespace extrema::shader
