#pragma once

#include "icd/pipeline/pipeline.hpp"

namespace extrema::icd {

/// The pipelines or the shader objects that generated commands choose among. The application may write an entry while
/// others are in use, so they never move.
class ExecutionSet : public ObjectOf<VkIndirectExecutionSetEXT> {
public:
    explicit ExecutionSet(const VkIndirectExecutionSetCreateInfoEXT& info);

    void write(uint32_t index, VkPipeline pipeline);
    void write(uint32_t index, VkShaderEXT shader);

    // These throw unless such an entry was written.
    Pipeline& pipeline(uint32_t index) const;
    const execution::BoundShader& shader(uint32_t index, VkShaderStageFlagBits stage) const;

private:
    std::vector<Pipeline*> pipelines_;
    std::vector<const execution::BoundShader*> shaders_;
};

} // namespace extrema::icd
