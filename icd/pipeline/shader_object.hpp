#pragma once

#include "icd/core/object.hpp"
#include "raster/bound_shader.hpp"

namespace extrema::icd {

struct ShaderObject : ObjectOf<VkShaderEXT> {
    explicit ShaderObject(std::shared_ptr<raster::BoundShader> shader) : shader(std::move(shader)) {}

    const std::shared_ptr<raster::BoundShader> shader;
};

} // namespace extrema::icd
