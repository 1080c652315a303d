#include "icd/descriptor/set_layout.hpp"

#include <numeric>

#include "base/arena.hpp"
#include "device/limits.hpp"
#include "icd/core/chain.hpp"
#include "icd/resource/sampler.hpp"
#include "shader/stored_descriptor.hpp"

namespace extrema::icd {
namespace {

/// Offsets within a set fit a signed 32-bit lane.
constexpr uint64_t maxSetBytes = uint64_t{1} << 30;

shader::SetKind kindOf(VkDescriptorSetLayoutCreateFlags flags) {
    constexpr VkDescriptorSetLayoutCreateFlags own =
        VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR |
        VK_DESCRIPTOR_SET_LAYOUT_CREATE_EMBEDDED_IMMUTABLE_SAMPLERS_BIT_EXT;
    const bool isStored = (flags & VK_DESCRIPTOR_SET_LAYOUT_CREATE_DESCRIPTOR_BUFFER_BIT_EXT) && !(flags & own);
    return isStored ? shader::SetKind::Stored : shader::SetKind::Pooled;
}

uint32_t headerBytes(shader::SetKind kind) {
    return kind == shader::SetKind::Pooled ? sizeof(shader::SetHeader) : 0;
}

uint64_t descriptorBytes(shader::SetKind kind) {
    return kind == shader::SetKind::Pooled ? sizeof(shader::Descriptor) : sizeof(shader::StoredDescriptor);
}

uint64_t bindingBytes(shader::SetKind kind, VkDescriptorType type, uint64_t count) {
    if (type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK)
        return alignUp(count, descriptorBytes(kind));
    return count * descriptorBytes(kind);
}

VkDescriptorBindingFlags bindingFlags(const VkDescriptorSetLayoutCreateInfo& info, uint32_t index) {
    const auto* flags = findInChain<VkDescriptorSetLayoutBindingFlagsCreateInfo>(info.pNext);
    return flags && index < flags->bindingCount ? flags->pBindingFlags[index] : 0;
}

std::vector<std::shared_ptr<const sampler::Sampler>> samplersOf(const VkDescriptorSetLayoutBinding& binding) {
    std::vector<std::shared_ptr<const sampler::Sampler>> samplers;
    // For other types the pointer may be anything.
    const bool hasSamplers = binding.descriptorType == VK_DESCRIPTOR_TYPE_SAMPLER ||
                             binding.descriptorType == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
    if (hasSamplers && binding.pImmutableSamplers)
        for (VkSampler sampler : std::span(binding.pImmutableSamplers, binding.descriptorCount))
            samplers.push_back(from<Sampler>(sampler)->sampler);
    return samplers;
}

} // namespace

SetLayout::SetLayout(const VkDescriptorSetLayoutCreateInfo& info) : kind(kindOf(info.flags)) {
    std::vector<uint32_t> order(info.bindingCount);
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(),
              [&](uint32_t a, uint32_t b) { return info.pBindings[a].binding < info.pBindings[b].binding; });

    uint64_t offset = headerBytes(kind);
    for (const uint32_t index : order) {
        const VkDescriptorSetLayoutBinding& binding = info.pBindings[index];
        if (binding.descriptorCount == 0)
            continue;
        bindings.push_back({binding.binding, binding.descriptorType, binding.descriptorCount,
                            static_cast<uint32_t>(offset), dynamicCount, bindingFlags(info, index), kind});
        offset += bindingBytes(kind, binding.descriptorType, binding.descriptorCount);
        if (offset > maxSetBytes)
            throw Failure{VK_ERROR_OUT_OF_DEVICE_MEMORY};
        immutableSamplers.push_back(samplersOf(binding));
        dynamicCount += isDynamic(binding.descriptorType) ? binding.descriptorCount : 0;
    }
}

uint32_t SetLayout::indexOf(uint32_t binding) const {
    if (binding < bindings.size() && bindings[binding].binding == binding)
        return binding;
    const auto precedes = [&](const shader::BindingLayout& other) { return other.binding < binding; };
    return static_cast<uint32_t>(std::partition_point(bindings.begin(), bindings.end(), precedes) - bindings.begin());
}

uint32_t SetLayout::size(std::optional<uint32_t> variableCount) const {
    if (bindings.empty())
        return headerBytes(kind);
    const shader::BindingLayout& last = bindings.back();
    const bool varies = variableCount && (last.flags & VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT);
    const uint32_t count = varies ? std::min(*variableCount, last.count) : last.count;
    return last.offset + static_cast<uint32_t>(bindingBytes(kind, last.type, count));
}

VkResult vkCreateDescriptorSetLayout(VkDevice device, const VkDescriptorSetLayoutCreateInfo* info,
                                     const VkAllocationCallbacks* callbacks, VkDescriptorSetLayout* layout) {
    return create<DescriptorSetLayout>(device, callbacks, layout, *info);
}

void vkDestroyDescriptorSetLayout(VkDevice device, VkDescriptorSetLayout layout,
                                  const VkAllocationCallbacks* callbacks) {
    destroy<DescriptorSetLayout>(device, layout, callbacks);
}

void vkGetDescriptorSetLayoutSupport(VkDevice, const VkDescriptorSetLayoutCreateInfo* info,
                                     VkDescriptorSetLayoutSupport* support) {
    const shader::SetKind kind = kindOf(info->flags);
    uint64_t fixedBytes = headerBytes(kind);
    uint64_t variableBytes = 0;
    std::optional<VkDescriptorType> variableType;
    for (uint32_t i = 0; i < info->bindingCount; i++) {
        const VkDescriptorSetLayoutBinding& binding = info->pBindings[i];
        const bool varies = bindingFlags(*info, i) & VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT;
        (varies ? variableBytes : fixedBytes) += bindingBytes(kind, binding.descriptorType, binding.descriptorCount);
        if (varies)
            variableType = binding.descriptorType;
    }
    support->supported = fixedBytes + variableBytes <= maxSetBytes;

    if (auto* variable = findOutput<VkDescriptorSetVariableDescriptorCountLayoutSupport>(support->pNext)) {
        const uint64_t room = variableType && support->supported ? maxSetBytes - fixedBytes : 0;
        variable->maxVariableDescriptorCount =
            static_cast<uint32_t>(variableType == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK
                                      ? std::min<uint64_t>(room, device::maxInlineUniformBlockBytes)
                                      : std::min<uint64_t>(room / descriptorBytes(kind), device::maxDescriptors));
    }
}

} // namespace extrema::icd
