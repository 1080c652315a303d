// VK_EXT_descriptor_heap: descriptors without objects, sets or layouts.
#include "device/description.hpp"
#include "icd/command/binding.hpp"
#include "icd/core/chain.hpp"
#include "icd/descriptor/stored_descriptors.hpp"
#include "icd/device/device.hpp"
#include "icd/resource/buffer.hpp"
#include "icd/resource/image_view.hpp"
#include "icd/resource/sampler.hpp"

namespace extrema::icd {
namespace {

constexpr const char* writeResources = "vkWriteResourceDescriptorsEXT";

/// All that an ImageView takes from its create info.
Hash identifyView(const VkImageViewCreateInfo& info) {
    struct Key {
        VkImageViewType type;
        VkFormat format;
        VkComponentMapping components;
        VkImageSubresourceRange range;
        float minLod = 0;
        std::array<uint32_t, 2> slices{};
        std::array<uint32_t, 7> conversion{};
        VkComponentMapping conversionComponents{};
    } key{info.viewType, info.format, info.components, info.subresourceRange};
    if (const auto* minLod = findInChain<VkImageViewMinLodCreateInfoEXT>(info.pNext))
        key.minLod = minLod->minLod;
    if (const auto* sliced = findInChain<VkImageViewSlicedCreateInfoEXT>(info.pNext))
        key.slices = {sliced->sliceOffset, sliced->sliceCount};
    if (const auto* ycbcr = findInChain<VkSamplerYcbcrConversionInfo>(info.pNext); ycbcr && ycbcr->conversion) {
        const sampler::YcbcrConversion& c = from<YcbcrConversion>(ycbcr->conversion)->description;
        key.conversion = {
            1, c.model, c.range, c.xChromaOffset, c.yChromaOffset, c.chromaFilter, c.forceExplicitReconstruction};
        key.conversionComponents = c.components;
    }
    return hashBytes(&key, sizeof key);
}

const ImageView& heapView(Device& device, const VkImageViewCreateInfo& info) {
    if (!info.image)
        throw Error(formatText("%s: the image is VK_NULL_HANDLE", writeResources));
    HeapViews& kept = from<Image>(info.image)->heapViews;
    const Hash key = identifyView(info);
    const std::lock_guard lock(kept.mutex);
    auto found = kept.views.find(key);
    if (found == kept.views.end())
        found = kept.views.emplace(key, std::make_shared<ImageView>(device.blockViews, info)).first;
    return *found->second;
}

StoredDescriptor describeResource(Device& device, VkDescriptorType type, const VkResourceDescriptorDataEXT& data) {
    const auto buffer = [&](const VkDeviceAddressRangeKHR& range, VkFormat format) {
        return storeBuffer(type, range.address, range.size, format, writeResources);
    };
    switch (type) {
    case VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE:
    case VK_DESCRIPTOR_TYPE_STORAGE_IMAGE:
    case VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT:
        return storeImage(type, data.pImage ? &heapView(device, *data.pImage->pView) : nullptr, nullptr);
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER:
        return data.pTexelBuffer ? buffer(data.pTexelBuffer->addressRange, data.pTexelBuffer->format)
                                 : StoredDescriptor{};
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER:
        return data.pAddressRange ? buffer(*data.pAddressRange, VK_FORMAT_UNDEFINED) : StoredDescriptor{};
    case VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR:
        return storeAccelerationStructure(data.pAddressRange ? data.pAddressRange->address : 0);
    default: throw Error(formatText("%s: descriptors of type %d cannot be put in a heap", writeResources, type));
    }
}

/// The driver keeps nothing in a heap, so the reserved range is of no account.
void bindHeap(VkCommandBuffer commands, uint32_t slot, const VkDeviceAddressRangeKHR& range, const char* command) {
    recordRegion(*from<CommandBuffer>(commands), VK_SHADER_STAGE_ALL, shader::SetKind::Heap, slot,
                 addressRange(range.address, range.size, command));
}

} // namespace

VkDeviceSize vkGetPhysicalDeviceDescriptorSizeEXT(VkPhysicalDevice, VkDescriptorType) {
    return sizeof(StoredDescriptor);
}

VkResult vkWriteSamplerDescriptorsEXT(VkDevice, uint32_t count, const VkSamplerCreateInfo* infos,
                                      const VkHostAddressRangeEXT* targets) {
    for (uint32_t i = 0; i < count; i++)
        writeStored(targets[i].address, targets[i].size, __func__,
                    [&] { return storeImage(VK_DESCRIPTOR_TYPE_SAMPLER, nullptr, Sampler(infos[i]).sampler.get()); });
    return VK_SUCCESS;
}

VkResult vkWriteResourceDescriptorsEXT(VkDevice device, uint32_t count, const VkResourceDescriptorInfoEXT* infos,
                                       const VkHostAddressRangeEXT* targets) {
    for (uint32_t i = 0; i < count; i++)
        writeStored(targets[i].address, targets[i].size, writeResources,
                    [&] { return describeResource(*from<Device>(device), infos[i].type, infos[i].data); });
    return VK_SUCCESS;
}

/// A sampler's create info has its colour too, so the index is only an account of which are taken.
VkResult vkRegisterCustomBorderColorEXT(VkDevice handle, const VkSamplerCustomBorderColorCreateInfoEXT*,
                                        VkBool32 requestIndex, uint32_t* index) {
    Device& device = *from<Device>(handle);
    const uint32_t limit = device::description().properties.maxCustomBorderColorSamplers;
    const std::lock_guard lock(device.mutex);
    std::set<uint32_t>& taken = device.borderColorIndices;
    if (requestIndex)
        return *index < limit && taken.insert(*index).second ? VK_SUCCESS : VK_ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS;
    if (taken.size() >= limit)
        return VK_ERROR_TOO_MANY_OBJECTS;
    uint32_t free = taken.empty() ? 0 : (*taken.rbegin() + 1) % limit;
    while (!taken.insert(free).second)
        free++;
    *index = free;
    return VK_SUCCESS;
}

void vkUnregisterCustomBorderColorEXT(VkDevice handle, uint32_t index) {
    Device& device = *from<Device>(handle);
    const std::lock_guard lock(device.mutex);
    device.borderColorIndices.erase(index);
}

void vkCmdBindSamplerHeapEXT(VkCommandBuffer commands, const VkBindHeapInfoEXT* info) {
    bindHeap(commands, shader::samplerHeapSlot, info->heapRange, __func__);
}

void vkCmdBindResourceHeapEXT(VkCommandBuffer commands, const VkBindHeapInfoEXT* info) {
    bindHeap(commands, shader::resourceHeapSlot, info->heapRange, __func__);
}

void vkCmdPushDataEXT(VkCommandBuffer commands, const VkPushDataInfoEXT* info) {
    pushBytes(*from<CommandBuffer>(commands), info->offset, info->data.size, info->data.address, __func__);
}

} // namespace extrema::icd
