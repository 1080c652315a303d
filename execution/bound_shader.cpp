#include "execution/bound_shader.hpp"

#include "base/log.hpp"
#include "base/os/clock.hpp"
#include "execution/timeout.hpp"

namespace extrema::execution {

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
    if (!program.run(arguments, instances))
        throw Timeout("the " + describe() + " was still running" + shader_->whereStopped(), start);
}

} // namespace extrema::execution
