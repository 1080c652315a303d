#pragma once

#include "execution/bound_shader.hpp"
#include "icd/core/object.hpp"

namespace extrema::icd {

struct ShaderObject : ObjectOf<VkShaderEXT> {
    explicit ShaderObject(std::shared_ptr<execution::BoundShader> shader) : shader(std::move(shader)) {}

    const std::shared_ptr<execution::BoundShader> shader;
};

} // namespace extrema::icd
