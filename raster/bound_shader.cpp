#include "raster/bound_shader.hpp"

#include "base/log.hpp"

namespace extrema::raster {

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
    case VK_SHADER_STAGE_FRAGMENT_BIT: return "fragment";
    default: return "compute";
    }
}

std::string BoundShader::describe() const {
    const char* kind = stageName();
    const std::string pipeline = name();
    return pipeline.empty() ? formatText("%s shader of an unnamed pipeline", kind)
                            : formatText("%s shader of pipeline \"%s\"", kind, pipeline.c_str());
}

void BoundShader::run(const ir::Program& program, const shader::Resources& resources, const void* arguments,
                      uint32_t instances) const {
    const bool cancelled = resources.cancelled != nullptr && resources.cancelled->load(std::memory_order_relaxed) != 0;
    if (cancelled || !program.run(arguments, instances))
        throw Error("the " + describe() + " was still running");
}

} // namespace extrema::raster
