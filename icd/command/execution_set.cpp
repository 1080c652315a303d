#include "icd/command/execution_set.hpp"

#include "device/binding_limits.hpp"
#include "icd/pipeline/shader_object.hpp"

namespace extrema::icd {
namespace {

uint32_t checkedCapacity(uint32_t count) {
    if (count > device::maxExecutionSetSize)
        throw Error(
            formatText("an execution set of %u entries is over the limit of %u", count, device::maxExecutionSetSize));
    return count;
}

template <class Entries>
auto& entryAt(Entries& entries, uint32_t index, const char* kind) {
    if (index >= entries.size())
        throw Error(formatText("index %u is past the %zu %ss of the execution set", index, entries.size(), kind));
    return entries[index];
}

template <class Entry>
Entry& writtenEntry(const std::vector<Entry*>& entries, uint32_t index, const char* kind) {
    Entry* entry = entryAt(entries, index, kind);
    if (!entry)
        throw Error(formatText("no %s was written at index %u of the execution set", kind, index));
    return *entry;
}

} // namespace

ExecutionSet::ExecutionSet(const VkIndirectExecutionSetCreateInfoEXT& info) {
    if (info.type == VK_INDIRECT_EXECUTION_SET_INFO_TYPE_PIPELINES_EXT) {
        pipelines_.resize(checkedCapacity(info.info.pPipelineInfo->maxPipelineCount));
        write(0, info.info.pPipelineInfo->initialPipeline);
        return;
    }
    const VkIndirectExecutionSetShaderInfoEXT& shaders = *info.info.pShaderInfo;
    shaders_.resize(checkedCapacity(shaders.maxShaderCount));
    for (uint32_t i = 0; i < shaders.shaderCount; i++)
        write(i, shaders.pInitialShaders[i]);
}

void ExecutionSet::write(uint32_t index, VkPipeline pipeline) {
    entryAt(pipelines_, index, "pipeline") = from<Pipeline>(pipeline);
}

void ExecutionSet::write(uint32_t index, VkShaderEXT shader) {
    entryAt(shaders_, index, "shader") = shader ? from<ShaderObject>(shader)->shader.get() : nullptr;
}

Pipeline& ExecutionSet::pipeline(uint32_t index) const {
    return writtenEntry(pipelines_, index, "pipeline");
}

const execution::BoundShader& ExecutionSet::shader(uint32_t index, VkShaderStageFlagBits stage) const {
    const execution::BoundShader& shader = writtenEntry(shaders_, index, "shader");
    if (shader.interface().stage != stage)
        throw Error(formatText("index %u of the execution set is chosen for stage 0x%x, but holds the %s", index, stage,
                               shader.describe().c_str()));
    return shader;
}

VkResult vkCreateIndirectExecutionSetEXT(VkDevice device, const VkIndirectExecutionSetCreateInfoEXT* info,
                                         const VkAllocationCallbacks* callbacks, VkIndirectExecutionSetEXT* set) {
    return create<ExecutionSet>(device, callbacks, set, *info);
}

void vkDestroyIndirectExecutionSetEXT(VkDevice device, VkIndirectExecutionSetEXT set,
                                      const VkAllocationCallbacks* callbacks) {
    destroy<ExecutionSet>(device, set, callbacks);
}

void vkUpdateIndirectExecutionSetPipelineEXT(VkDevice, VkIndirectExecutionSetEXT set, uint32_t count,
                                             const VkWriteIndirectExecutionSetPipelineEXT* writes) {
    for (const VkWriteIndirectExecutionSetPipelineEXT& write : std::span(writes, count))
        from<ExecutionSet>(set)->write(write.index, write.pipeline);
}

void vkUpdateIndirectExecutionSetShaderEXT(VkDevice, VkIndirectExecutionSetEXT set, uint32_t count,
                                           const VkWriteIndirectExecutionSetShaderEXT* writes) {
    for (const VkWriteIndirectExecutionSetShaderEXT& write : std::span(writes, count))
        from<ExecutionSet>(set)->write(write.index, write.shader);
}

} // namespace extrema::icd
