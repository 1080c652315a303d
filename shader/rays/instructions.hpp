// The instructions and built-ins of SPV_KHR_ray_query and SPV_KHR_ray_tracing.
#pragma once

#include "shader/translate/context.hpp"

namespace extrema::rays {
struct RayDescription;
}

namespace extrema::shader {

bool translateRayQuery(Context& context, Instruction instruction);
bool translateRayTracing(Context& context, Instruction instruction);

/// The structure, flags and mask are the three operands from word `first`; the origin and the rest start at `origin`.
rays::RayDescription readRay(Context& context, Instruction instruction, uint32_t first, uint32_t origin);

/// Returns the lanes whose rays have ended, and whose invocations end with them.
ir::Mask reportIntersection(Context& context, Instruction instruction);

/// Payloads and attributes are private variables, which are copied in as a shader starts and out as it ends.
void beginRayShader(Context& context, std::span<const uint32_t> interface);
void endRayShader(Context& context);

/// Absent if it is not a built-in of this ray tracing stage.
ir::UInt loadRayBuiltIn(Context& context, uint32_t builtIn, uint32_t component);

/// The data of each lane's shader record, in the table at `base`.
struct ShaderRecord {
    ir::Pointer base;
    ir::UInt offset;
    ir::UInt tableBytes;
};
ShaderRecord shaderRecordOf(Context& context);

} // namespace extrema::shader
