#pragma once

#include <memory>
#include <mutex>
#include <string>

#include "ir/program_cache.hpp"
#include "shader/shader.hpp"

namespace extrema::raster {

/// A shader as a pipeline holds it: with the programs that were made from it, which go when it goes.
class BoundShader final : public shader::Named {
public:
    explicit BoundShader(std::shared_ptr<const shader::Shader> shader) : shader_(std::move(shader)) {}

    const shader::Shader& shader() const { return *shader_; }
    const shader::Interface& interface() const { return shader_->interface(); }
    ir::ProgramCache& programs() const { return programs_; }

    /// The debug name of the pipeline, as the application gave it.
    void setName(std::string_view name);
    std::string name() const override;

    /// Such as: fragment shader of pipeline "sky".
    std::string describe() const;

private:
    std::shared_ptr<const shader::Shader> shader_;
    mutable ir::ProgramCache programs_;
    mutable std::mutex mutex_;
    std::string name_;
};

} // namespace extrema::raster
