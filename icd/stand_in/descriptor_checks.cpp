// Layouts, descriptors and dynamic offsets against a stand-in's limits.
#include <cstring>
#include <map>
#include <mutex>

#include "base/lasting.hpp"
#include "icd/core/chain.hpp"
#include "icd/descriptor/descriptor_set.hpp"
#include "icd/descriptor/pipeline_layout.hpp"
#include "icd/resource/buffer.hpp"
#include "icd/stand_in/interposition.hpp"
#include "icd/stand_in/report.hpp"

namespace extrema::icd {
namespace {

template <class... Types>
constexpr uint32_t typesOf(Types... types) {
    return ((1U << types) | ...);
}

struct DescriptorLimit {
    uint32_t types; ///< A bit for each of the types of Vulkan 1.0.
    const char* inStage;
    const char* inLayout;
};

constexpr uint32_t dynamicUniform = typesOf(VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC);
constexpr uint32_t dynamicStorage = typesOf(VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC);
constexpr uint32_t uniformBuffers = typesOf(VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER) | dynamicUniform;
constexpr uint32_t storageBuffers = typesOf(VK_DESCRIPTOR_TYPE_STORAGE_BUFFER) | dynamicStorage;

constexpr DescriptorLimit descriptorLimits[] = {
    {typesOf(VK_DESCRIPTOR_TYPE_SAMPLER, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER), "maxPerStageDescriptorSamplers",
     "maxDescriptorSetSamplers"},
    {typesOf(VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE,
             VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER),
     "maxPerStageDescriptorSampledImages", "maxDescriptorSetSampledImages"},
    {typesOf(VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER),
     "maxPerStageDescriptorStorageImages", "maxDescriptorSetStorageImages"},
    {uniformBuffers, "maxPerStageDescriptorUniformBuffers", "maxDescriptorSetUniformBuffers"},
    {storageBuffers, "maxPerStageDescriptorStorageBuffers", "maxDescriptorSetStorageBuffers"},
    {typesOf(VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT), "maxPerStageDescriptorInputAttachments",
     "maxDescriptorSetInputAttachments"},
    {dynamicUniform, nullptr, "maxDescriptorSetUniformBuffersDynamic"},
    {dynamicStorage, nullptr, "maxDescriptorSetStorageBuffersDynamic"},
};

bool isAmong(VkDescriptorType type, uint32_t types) {
    return type <= VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT && (types >> type & 1) != 0;
}

using LayoutBindings = std::vector<VkDescriptorSetLayoutBinding>;

/// The driver's own layouts do not keep their stages.
struct KnownLayouts {
    std::mutex mutex;
    std::map<VkDescriptorSetLayout, LayoutBindings> bindings;
};

Lasting<KnownLayouts> knownLayouts;

void checkPushLayout(const VkDescriptorSetLayoutCreateInfo& info) {
    uint64_t count = 0;
    for (const VkDescriptorSetLayoutBinding& binding : std::span(info.pBindings, info.bindingCount))
        count += binding.descriptorCount;
    Checker("vkCreateDescriptorSetLayout").atMost("the number of descriptors", count, "maxPushDescriptors");
}

VkResult createKnownSetLayout(VkDevice device, const VkDescriptorSetLayoutCreateInfo* info,
                              const VkAllocationCallbacks* callbacks, VkDescriptorSetLayout* layout) {
    if (info->flags & VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR)
        checkPushLayout(*info);
    const VkResult result = vkCreateDescriptorSetLayout(device, info, callbacks, layout);
    // Sets that are updated after binding have limits of their own.
    if (result == VK_SUCCESS && !(info->flags & VK_DESCRIPTOR_SET_LAYOUT_CREATE_UPDATE_AFTER_BIND_POOL_BIT)) {
        const std::lock_guard lock(knownLayouts->mutex);
        knownLayouts->bindings[*layout].assign(info->pBindings, info->pBindings + info->bindingCount);
    }
    return result;
}

void forgetSetLayout(VkDevice, VkDescriptorSetLayout layout, const VkAllocationCallbacks*) {
    const std::lock_guard lock(knownLayouts->mutex);
    knownLayouts->bindings.erase(layout);
}

LayoutBindings bindingsOf(std::span<const VkDescriptorSetLayout> layouts) {
    const std::lock_guard lock(knownLayouts->mutex);
    LayoutBindings all;
    for (VkDescriptorSetLayout layout : layouts)
        if (const auto found = knownLayouts->bindings.find(layout); found != knownLayouts->bindings.end())
            all.insert(all.end(), found->second.begin(), found->second.end());
    return all;
}

void checkPipelineLayout(VkDevice, const VkPipelineLayoutCreateInfo* info, const VkAllocationCallbacks*,
                         VkPipelineLayout*) {
    const Checker check("vkCreatePipelineLayout");
    check.atMost("setLayoutCount", info->setLayoutCount, "maxBoundDescriptorSets");
    for (const VkPushConstantRange& range : std::span(info->pPushConstantRanges, info->pushConstantRangeCount))
        check.atMost("the end of a push constant range", uint64_t{range.offset} + range.size, "maxPushConstantsSize");
    const LayoutBindings bindings = bindingsOf({info->pSetLayouts, info->setLayoutCount});
    for (const DescriptorLimit& limit : descriptorLimits) {
        const auto countIn = [&](VkShaderStageFlags stages) {
            uint64_t count = 0;
            for (const VkDescriptorSetLayoutBinding& binding : bindings)
                count += isAmong(binding.descriptorType, limit.types) && (binding.stageFlags & stages)
                             ? binding.descriptorCount
                             : 0;
            return count;
        };
        check.atMost("the number of such descriptors", countIn(VK_SHADER_STAGE_ALL), limit.inLayout);
        for (VkShaderStageFlags stage = 1; limit.inStage != nullptr && stage <= VK_SHADER_STAGE_CALLABLE_BIT_KHR;
             stage *= 2)
            check.atMost("the number of such descriptors in a stage", countIn(stage), limit.inStage);
    }
}

const char* offsetLimitOf(VkDescriptorType type) {
    return isAmong(type, uniformBuffers) ? "minUniformBufferOffsetAlignment" : "minStorageBufferOffsetAlignment";
}

void checkBufferInfo(const Checker& check, VkDescriptorType type, const VkDescriptorBufferInfo& buffer) {
    check.multipleOf("a buffer's offset", buffer.offset, offsetLimitOf(type));
    check.atMost("a buffer's range", bufferRange(buffer.buffer, buffer.offset, buffer.range).size(),
                 isAmong(type, uniformBuffers) ? "maxUniformBufferRange" : "maxStorageBufferRange");
}

void checkWrites(const char* command, std::span<const VkWriteDescriptorSet> writes) {
    for (const VkWriteDescriptorSet& write : writes)
        for (uint32_t i = 0;
             isAmong(write.descriptorType, uniformBuffers | storageBuffers) && i < write.descriptorCount; i++)
            checkBufferInfo(Checker(command), write.descriptorType, write.pBufferInfo[i]);
}

void checkTemplateData(VkDescriptorUpdateTemplate handle, const void* data) {
    for (const VkDescriptorUpdateTemplateEntry& entry : from<DescriptorUpdateTemplate>(handle)->entries) {
        for (size_t i = 0; isAmong(entry.descriptorType, uniformBuffers | storageBuffers) && i < entry.descriptorCount;
             i++) {
            VkDescriptorBufferInfo buffer;
            std::memcpy(&buffer, static_cast<const std::byte*>(data) + entry.offset + i * entry.stride, sizeof buffer);
            checkBufferInfo(Checker("an update template"), entry.descriptorType, buffer);
        }
    }
}

void checkTemplateUpdate(VkDevice, VkDescriptorSet, VkDescriptorUpdateTemplate handle, const void* data) {
    checkTemplateData(handle, data);
}

void checkTemplatePush(VkCommandBuffer, VkDescriptorUpdateTemplate handle, VkPipelineLayout, uint32_t,
                       const void* data) {
    checkTemplateData(handle, data);
}

void checkTemplatePush2(VkCommandBuffer, const VkPushDescriptorSetWithTemplateInfo* info) {
    checkTemplateData(info->descriptorUpdateTemplate, info->pData);
}

void checkUpdate(VkDevice, uint32_t count, const VkWriteDescriptorSet* writes, uint32_t, const VkCopyDescriptorSet*) {
    checkWrites("vkUpdateDescriptorSets", {writes, count});
}

void checkPush(VkCommandBuffer, VkPipelineBindPoint, VkPipelineLayout, uint32_t, uint32_t count,
               const VkWriteDescriptorSet* writes) {
    checkWrites("vkCmdPushDescriptorSet", {writes, count});
}

void checkPush2(VkCommandBuffer, const VkPushDescriptorSetInfo* info) {
    checkWrites("vkCmdPushDescriptorSet2", {info->pDescriptorWrites, info->descriptorWriteCount});
}

void checkDynamicOffsets(VkCommandBuffer, VkPipelineBindPoint, VkPipelineLayout handle, uint32_t firstSet,
                         uint32_t setCount, const VkDescriptorSet* sets, uint32_t offsetCount,
                         const uint32_t* offsets) {
    const PipelineLayout* layout = from<PipelineLayout>(handle);
    uint32_t next = 0;
    for (uint32_t i = 0; layout != nullptr && i < setCount && firstSet + i < layout->sets.size(); i++) {
        const std::shared_ptr<const SetLayout>& set = layout->sets[firstSet + i];
        if (!set || !sets[i])
            continue;
        for (const shader::BindingLayout& binding : set->bindings)
            for (uint32_t element = 0; isDynamic(binding.type) && element < binding.count && next < offsetCount;
                 element++)
                Checker("vkCmdBindDescriptorSets")
                    .multipleOf("a dynamic offset", offsets[next++], offsetLimitOf(binding.type));
    }
}

void checkDynamicOffsets2(VkCommandBuffer commands, const VkBindDescriptorSetsInfo* info) {
    checkDynamicOffsets(commands, {}, info->layout, info->firstSet, info->descriptorSetCount, info->pDescriptorSets,
                        info->dynamicOffsetCount, info->pDynamicOffsets);
}

} // namespace

Interposers descriptorInterposers() {
    return {replacing<createKnownSetLayout>("vkCreateDescriptorSetLayout"),
            checking<forgetSetLayout, vkDestroyDescriptorSetLayout>("vkDestroyDescriptorSetLayout"),
            checking<checkPipelineLayout, vkCreatePipelineLayout>("vkCreatePipelineLayout"),
            checking<checkUpdate, vkUpdateDescriptorSets>("vkUpdateDescriptorSets"),
            checking<checkPush, vkCmdPushDescriptorSet>("vkCmdPushDescriptorSet"),
            checking<checkPush2, vkCmdPushDescriptorSet2>("vkCmdPushDescriptorSet2"),
            checking<checkTemplateUpdate, vkUpdateDescriptorSetWithTemplate>("vkUpdateDescriptorSetWithTemplate"),
            checking<checkTemplatePush, vkCmdPushDescriptorSetWithTemplate>("vkCmdPushDescriptorSetWithTemplate"),
            checking<checkTemplatePush2, vkCmdPushDescriptorSetWithTemplate2>("vkCmdPushDescriptorSetWithTemplate2"),
            checking<checkDynamicOffsets, vkCmdBindDescriptorSets>("vkCmdBindDescriptorSets"),
            checking<checkDynamicOffsets2, vkCmdBindDescriptorSets2>("vkCmdBindDescriptorSets2")};
}

} // namespace extrema::icd
