#include "execution/bound_shader.hpp"

#include "base/log.hpp"
#include "base/os/clock.hpp"
#include "execution/timeout.hpp"
#include "shader/rays/calls.hpp"

namespace extrema::execution {
namespace {

/// It names its shader already, so the shaders that called that one pass it on as it is.
class NamedFault : public Error {
public:
    using Error::Error;
};

} // namespace

void BoundShader::setName(std::string_view name) {
    const std::lock_guard lock(mutex_);
    name_ = printable(name);
}

std::string BoundShader::name() const {
    const std::lock_guard lock(mutex_);
    return name_;
}

const char* BoundShader::stageName() const {
    switch (interface().stage) {
    case VK_SHADER_STAGE_VERTEX_BIT: return "vertex";
    case VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT: return "tessellation control";
    case VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT: return "tessellation evaluation";
    case VK_SHADER_STAGE_GEOMETRY_BIT: return "geometry";
    case VK_SHADER_STAGE_TASK_BIT_EXT: return "task";
    case VK_SHADER_STAGE_MESH_BIT_EXT: return "mesh";
    case VK_SHADER_STAGE_FRAGMENT_BIT: return "fragment";
    case VK_SHADER_STAGE_RAYGEN_BIT_KHR: return "ray generation";
    case VK_SHADER_STAGE_INTERSECTION_BIT_KHR: return "intersection";
    case VK_SHADER_STAGE_ANY_HIT_BIT_KHR: return "any-hit";
    case VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR: return "closest hit";
    case VK_SHADER_STAGE_MISS_BIT_KHR: return "miss";
    case VK_SHADER_STAGE_CALLABLE_BIT_KHR: return "callable";
    default: return "compute";
    }
}

std::string BoundShader::describePipeline() const {
    const std::string pipeline = name();
    return pipeline.empty() ? "an unnamed pipeline" : "pipeline \"" + pipeline + "\"";
}

std::string BoundShader::describe() const {
    return stageName() + (" shader of " + describePipeline());
}

void BoundShader::run(const ir::Program& program, const void* arguments, uint32_t instances) const {
    const uint64_t start = mayTimeOut_ ? os::monotonicNanoseconds() : 0;
    if (program.run(arguments, instances))
        return;
    try {
        shader::rethrowFailedCall();
    } catch (const Timeout&) {
        throw;
    } catch (const NamedFault&) {
        throw;
    } catch (const Error& error) {
        throw NamedFault("in the " + describe() + ", " + error.what());
    }
    throw Timeout("the " + describe() + " was still running" + shader_->whereStopped(), start);
}

} // namespace extrema::execution
