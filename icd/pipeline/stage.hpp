// From a stage's SPIR-V to a shader that can be bound, for pipelines and shader objects alike.
#pragma once

#include <map>
#include <mutex>

#include "execution/bound_shader.hpp"
#include "icd/pipeline/shader_module.hpp"

namespace extrema::icd {

class Device;
class PipelineCache;

/// The shaders of a device's living pipelines. One that appears again shares their translation and their programs.
class LiveShaders {
public:
    std::shared_ptr<execution::BoundShader> find(const Hash& key);
    void insert(const Hash& key, const std::shared_ptr<execution::BoundShader>& shader);

private:
    std::mutex mutex_;
    std::map<Hash, std::weak_ptr<execution::BoundShader>> shaders_;
    size_t sizeAfterSweep_ = 0;
};

struct StageRequest {
    Code code;
    VkShaderStageFlagBits stage{};
    const char* entryPoint = nullptr;
    const VkSpecializationInfo* specialization = nullptr;
    const shader::ResourceLayout* layout = nullptr;
    const void* chain = nullptr; ///< Of the create info.
    PipelineCache* cache = nullptr;
    bool mayTranslate = true; ///< If not, a shader that is not at hand fails with VK_PIPELINE_COMPILE_REQUIRED.
    bool viewIndexFromDeviceIndex = false;
};

struct StageResult {
    std::shared_ptr<execution::BoundShader> shader;
    bool wasInCache = false;
    Hash key{}; ///< Of all that the shader depends on.
};

StageResult makeStage(Device& device, const StageRequest& request);

/// The shader, for another pipeline. Where messages name pipelines, each needs a BoundShader of its own.
std::shared_ptr<execution::BoundShader> shareStage(const std::shared_ptr<execution::BoundShader>& shader);

} // namespace extrema::icd
