#include "icd/instance/physical_device.hpp"

#include <algorithm>

#include "base/os/memory.hpp"
#include "icd/core/chain.hpp"
#include "icd/instance/capabilities.hpp"
#include "icd/instance/instance.hpp"

namespace extrema::icd {
namespace {

/// Layouts mean nothing to the device, so the host can copy in all of them.
template <class Struct>
void listHostCopyLayouts(void* chain) {
    static constexpr VkImageLayout layouts[] = {
        VK_IMAGE_LAYOUT_GENERAL,
        VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL,
        VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL,
        VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL,
        VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL,
        VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL,
        VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL,
        VK_IMAGE_LAYOUT_PREINITIALIZED,
        VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL,
        VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_STENCIL_READ_ONLY_OPTIMAL,
        VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_OPTIMAL,
        VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_OPTIMAL,
        VK_IMAGE_LAYOUT_STENCIL_ATTACHMENT_OPTIMAL,
        VK_IMAGE_LAYOUT_STENCIL_READ_ONLY_OPTIMAL,
        VK_IMAGE_LAYOUT_READ_ONLY_OPTIMAL,
        VK_IMAGE_LAYOUT_ATTACHMENT_OPTIMAL,
        VK_IMAGE_LAYOUT_RENDERING_LOCAL_READ,
        VK_IMAGE_LAYOUT_ATTACHMENT_FEEDBACK_LOOP_OPTIMAL_EXT,
        VK_IMAGE_LAYOUT_PRESENT_SRC_KHR,
    };
    if (auto* properties = findOutput<Struct>(chain)) {
        enumerate(layouts, &properties->copySrcLayoutCount, properties->pCopySrcLayouts);
        enumerate(layouts, &properties->copyDstLayoutCount, properties->pCopyDstLayouts);
    }
}

std::span<const VkQueueFamilyProperties> queueFamilies() {
    return device::description().queueFamilies.all();
}

void describeQueueFamily(VkQueueFamilyProperties2& target, const VkQueueFamilyProperties& family) {
    target.queueFamilyProperties = family;
    if (auto* priorities = findOutput<VkQueueFamilyGlobalPriorityProperties>(target.pNext)) {
        // vkCreateDevice denies the two highest, as a system without the privilege would.
        static constexpr VkQueueGlobalPriority all[] = {VK_QUEUE_GLOBAL_PRIORITY_LOW, VK_QUEUE_GLOBAL_PRIORITY_MEDIUM,
                                                        VK_QUEUE_GLOBAL_PRIORITY_HIGH,
                                                        VK_QUEUE_GLOBAL_PRIORITY_REALTIME};
        priorities->priorityCount = std::size(all);
        std::copy(std::begin(all), std::end(all), priorities->priorities);
    }
    if (auto* transfers = findOutput<VkQueueFamilyOwnershipTransferPropertiesKHR>(target.pNext))
        transfers->optimalImageTransferToQueueFamilies = (uint64_t{1} << queueFamilies().size()) - 1;
    if (auto* optimal = findOutput<VkQueueFamilyOptimalImageTransferGranularityPropertiesKHR>(target.pNext))
        optimal->optimalImageTransferGranularity = family.minImageTransferGranularity;
}

} // namespace

PhysicalDevice::PhysicalDevice(Instance& instance) : instance(instance), heapSize(os::memoryFigures().limit) {}

uint64_t PhysicalDevice::sizeOfHeap(uint32_t index) const {
    const uint64_t stated = device::description().memory.heaps.all()[index].size;
    return stated != 0 ? stated : heapSize;
}

Extensions PhysicalDevice::extensions() const {
    Extensions offered = offeredExtensions(false);
    // An extension is unsupported without the instance extension that it depends on. This one matters, because a
    // loader that is older than that extension hides it from the application.
    if (!instance.extensions[static_cast<size_t>(device::Extension::KHR_surface_maintenance1)])
        offered.reset(static_cast<size_t>(Extension::KHR_swapchain_maintenance1));
    return offered;
}

VkResult vkEnumerateDeviceExtensionProperties(VkPhysicalDevice device, const char* layer, uint32_t* count,
                                              VkExtensionProperties* properties) {
    return layer ? VK_ERROR_LAYER_NOT_PRESENT
                 : enumerateExtensions(from<PhysicalDevice>(device)->extensions(), count, properties,
                                       device::description().revisions);
}

VkResult vkEnumerateDeviceLayerProperties(VkPhysicalDevice, uint32_t* count, VkLayerProperties*) {
    *count = 0;
    return VK_SUCCESS;
}

VkResult vkGetPhysicalDeviceToolProperties(VkPhysicalDevice, uint32_t* count, VkPhysicalDeviceToolProperties*) {
    *count = 0;
    return VK_SUCCESS;
}

VkResult vkGetPhysicalDeviceCooperativeMatrixPropertiesKHR(VkPhysicalDevice, uint32_t* count,
                                                           VkCooperativeMatrixPropertiesKHR* properties) {
    return enumerate(device::description().products, count, properties,
                     [](VkCooperativeMatrixPropertiesKHR& target, const device::MatrixProduct& product) {
                         target = {target.sType, target.pNext,    product.size,        product.size,
                                   product.size, product.factors, product.factors,     product.sum,
                                   product.sum,  VK_FALSE,        VK_SCOPE_SUBGROUP_NV};
                     });
}

void vkGetPhysicalDeviceFeatures(VkPhysicalDevice, VkPhysicalDeviceFeatures* features) {
    *features = device::description().features.core;
}

void vkGetPhysicalDeviceFeatures2(VkPhysicalDevice, VkPhysicalDeviceFeatures2* features) {
    const device::Features& flat = device::description().features;
    features->features = flat.core;
    fillChain(features->pNext, featureFields(), &flat);
}

void vkGetPhysicalDeviceProperties(VkPhysicalDevice, VkPhysicalDeviceProperties* properties) {
    *properties = deviceProperties().core;
}

void vkGetPhysicalDeviceProperties2(VkPhysicalDevice, VkPhysicalDeviceProperties2* properties) {
    const device::Properties flat = deviceProperties();
    properties->properties = flat.core;
    fillChain(properties->pNext, propertyFields(), &flat);
    listHostCopyLayouts<VkPhysicalDeviceHostImageCopyProperties>(properties->pNext);
    listHostCopyLayouts<VkPhysicalDeviceVulkan14Properties>(properties->pNext);
    if (auto* layered = findOutput<VkPhysicalDeviceLayeredApiPropertiesListKHR>(properties->pNext))
        layered->layeredApiCount = 0;
}

void vkGetPhysicalDeviceQueueFamilyProperties(VkPhysicalDevice, uint32_t* count, VkQueueFamilyProperties* families) {
    enumerate(queueFamilies(), count, families);
}

void vkGetPhysicalDeviceQueueFamilyProperties2(VkPhysicalDevice, uint32_t* count, VkQueueFamilyProperties2* families) {
    enumerate(queueFamilies(), count, families, describeQueueFamily);
}

void vkGetPhysicalDeviceMemoryProperties(VkPhysicalDevice device, VkPhysicalDeviceMemoryProperties* properties) {
    const device::MemoryLayout& memory = device::description().memory;
    *properties = {.memoryTypeCount = static_cast<uint32_t>(memory.types.all().size()),
                   .memoryHeapCount = static_cast<uint32_t>(memory.heaps.all().size())};
    std::ranges::copy(memory.types.all(), properties->memoryTypes);
    for (uint32_t i = 0; i < properties->memoryHeapCount; i++)
        properties->memoryHeaps[i] = {from<PhysicalDevice>(device)->sizeOfHeap(i), memory.heaps.all()[i].flags};
}

void vkGetPhysicalDeviceMemoryProperties2(VkPhysicalDevice handle, VkPhysicalDeviceMemoryProperties2* properties) {
    vkGetPhysicalDeviceMemoryProperties(handle, &properties->memoryProperties);
    if (auto* budget = findOutput<VkPhysicalDeviceMemoryBudgetPropertiesEXT>(properties->pNext)) {
        const PhysicalDevice& device = *from<PhysicalDevice>(handle);
        const uint64_t available = os::memoryFigures().available;
        *budget = {budget->sType, budget->pNext};
        for (uint32_t i = 0; i < properties->memoryProperties.memoryHeapCount; i++) {
            budget->heapUsage[i] = device.usageByHeap.at(i);
            budget->heapBudget[i] = std::clamp<uint64_t>(budget->heapUsage[i] + available, 1, device.sizeOfHeap(i));
        }
    }
}

void vkGetPhysicalDeviceExternalFenceProperties(VkPhysicalDevice, const VkPhysicalDeviceExternalFenceInfo* info,
                                                VkExternalFenceProperties* properties) {
    *properties = {properties->sType, properties->pNext};
    if (!device::description().offers("VK_KHR_external_fence_fd") ||
        info->handleType != VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT)
        return;
    properties->exportFromImportedHandleTypes = properties->compatibleHandleTypes = info->handleType;
    properties->externalFenceFeatures =
        VK_EXTERNAL_FENCE_FEATURE_EXPORTABLE_BIT | VK_EXTERNAL_FENCE_FEATURE_IMPORTABLE_BIT;
}

void vkGetPhysicalDeviceExternalSemaphoreProperties(VkPhysicalDevice, const VkPhysicalDeviceExternalSemaphoreInfo* info,
                                                    VkExternalSemaphoreProperties* properties) {
    *properties = {properties->sType, properties->pNext};
    const auto* type = findInChain<VkSemaphoreTypeCreateInfo>(info->pNext);
    if (!device::description().offers("VK_KHR_external_semaphore_fd") ||
        info->handleType != VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT ||
        (type && type->semaphoreType != VK_SEMAPHORE_TYPE_BINARY))
        return;
    properties->exportFromImportedHandleTypes = properties->compatibleHandleTypes = info->handleType;
    properties->externalSemaphoreFeatures =
        VK_EXTERNAL_SEMAPHORE_FEATURE_EXPORTABLE_BIT | VK_EXTERNAL_SEMAPHORE_FEATURE_IMPORTABLE_BIT;
}

} // namespace extrema::icd
