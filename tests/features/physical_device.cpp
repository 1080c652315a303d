// Extensions that only ask questions, or keep an application's data.
#include <cstdlib>

#include "tests/features/helpers.hpp"

namespace features {

TEST_CASE("The extensible queries agree with the plain ones",
          "[VK_KHR_get_physical_device_properties2][VK_KHR_driver_properties][VK_KHR_format_feature_flags2]") {
    const VkPhysicalDevice physical = device().physical();
    VkPhysicalDeviceDriverProperties driver{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES};
    VkPhysicalDeviceProperties2 properties{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &driver};
    CALL(vkGetPhysicalDeviceProperties2KHR, physical, &properties);
    CHECK(std::string(properties.properties.deviceName) == device().properties().deviceName);
    CHECK(std::string(driver.driverName) == "Extrema");

    VkFormatProperties3 wide{VK_STRUCTURE_TYPE_FORMAT_PROPERTIES_3};
    VkFormatProperties2 format{VK_STRUCTURE_TYPE_FORMAT_PROPERTIES_2, &wide};
    CALL(vkGetPhysicalDeviceFormatProperties2KHR, physical, VK_FORMAT_D16_UNORM, &format);
    CHECK((wide.optimalTilingFeatures & 0x7fffffff) == device().optimalFeatures(VK_FORMAT_D16_UNORM));
    CHECK((wide.optimalTilingFeatures & VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_DEPTH_COMPARISON_BIT) != 0);
}

TEST_CASE("An image's limits follow its type, and a usage that its format lacks is refused") {
    const VkPhysicalDeviceLimits& limits = device().properties().limits;
    VkImageFormatProperties found{};
    const auto ask = [&](VkFormat format, VkImageType type, VkImageUsageFlags usage) {
        return vkGetPhysicalDeviceImageFormatProperties(device().physical(), format, type, VK_IMAGE_TILING_OPTIMAL,
                                                        usage, 0, &found);
    };
    REQUIRE(ask(wordFormat, VK_IMAGE_TYPE_2D, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT) == VK_SUCCESS);
    CHECK(found.maxExtent.width >= limits.maxImageDimension2D);
    CHECK(found.maxMipLevels == fullLevelCount(found.maxExtent.width, found.maxExtent.height));
    CHECK(found.maxArrayLayers >= limits.maxImageArrayLayers);
    CHECK((found.sampleCounts & VK_SAMPLE_COUNT_4_BIT) != 0);
    REQUIRE(ask(wordFormat, VK_IMAGE_TYPE_3D, VK_IMAGE_USAGE_STORAGE_BIT) == VK_SUCCESS);
    CHECK(found.maxExtent.depth >= limits.maxImageDimension3D);
    CHECK(found.maxArrayLayers == 1);
    CHECK(found.sampleCounts == VK_SAMPLE_COUNT_1_BIT);
    CHECK(ask(VK_FORMAT_BC1_RGB_UNORM_BLOCK, VK_IMAGE_TYPE_2D, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT) ==
          VK_ERROR_FORMAT_NOT_SUPPORTED);
}

TEST_CASE("A device can be made from its group, with each listed priority that needs no privilege",
          "[VK_KHR_device_group_creation][VK_EXT_global_priority][VK_KHR_global_priority][VK_EXT_global_priority_query]"
          "[globalPriorityQuery]") {
    uint32_t count = 1;
    VkPhysicalDeviceGroupProperties group{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_GROUP_PROPERTIES};
    REQUIRE(CALL(vkEnumeratePhysicalDeviceGroupsKHR, device().instance(), &count, &group) == VK_SUCCESS);
    REQUIRE(group.physicalDeviceCount == 1);
    VkQueueFamilyGlobalPriorityProperties listed{VK_STRUCTURE_TYPE_QUEUE_FAMILY_GLOBAL_PRIORITY_PROPERTIES};
    VkQueueFamilyProperties2 family{VK_STRUCTURE_TYPE_QUEUE_FAMILY_PROPERTIES_2, &listed};
    vkGetPhysicalDeviceQueueFamilyProperties2(group.physicalDevices[0], &count, &family);
    const std::vector priorities(listed.priorities, listed.priorities + listed.priorityCount);
    CHECK(std::ranges::count(priorities, VK_QUEUE_GLOBAL_PRIORITY_MEDIUM) == 1);
    for (const VkQueueGlobalPriority priority : priorities) {
        const float local = 1;
        const char* extension = "VK_KHR_global_priority";
        const VkDeviceQueueGlobalPriorityCreateInfo global{VK_STRUCTURE_TYPE_DEVICE_QUEUE_GLOBAL_PRIORITY_CREATE_INFO,
                                                           nullptr, priority};
        const VkDeviceQueueCreateInfo queue{VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, &global, 0, 0, 1, &local};
        const VkDeviceGroupDeviceCreateInfo members{VK_STRUCTURE_TYPE_DEVICE_GROUP_DEVICE_CREATE_INFO, nullptr, 1,
                                                    group.physicalDevices};
        const VkDeviceCreateInfo info{
            VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, &members, 0, 1, &queue, 0, nullptr, 1, &extension};
        VkDevice made = VK_NULL_HANDLE;
        const VkResult result = vkCreateDevice(group.physicalDevices[0], &info, nullptr, &made);
        CHECK(
            (result == VK_SUCCESS || (result == VK_ERROR_NOT_PERMITTED && priority > VK_QUEUE_GLOBAL_PRIORITY_MEDIUM)));
        vkDestroyDevice(made, nullptr);
    }
}

TEST_CASE("Fences and semaphores report that they cannot be shared",
          "[VK_KHR_external_fence][VK_KHR_external_fence_capabilities][VK_KHR_external_semaphore]"
          "[VK_KHR_external_semaphore_capabilities]") {
    const VkPhysicalDeviceExternalFenceInfo fence{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_FENCE_INFO, nullptr,
                                                  VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT};
    const VkPhysicalDeviceExternalSemaphoreInfo semaphore{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_SEMAPHORE_INFO,
                                                          nullptr, VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT};
    VkExternalFenceProperties ofFence{VK_STRUCTURE_TYPE_EXTERNAL_FENCE_PROPERTIES, nullptr, 1, 1, 1};
    VkExternalSemaphoreProperties ofSemaphore{VK_STRUCTURE_TYPE_EXTERNAL_SEMAPHORE_PROPERTIES, nullptr, 1, 1, 1};
    CALL(vkGetPhysicalDeviceExternalFencePropertiesKHR, device().physical(), &fence, &ofFence);
    CALL(vkGetPhysicalDeviceExternalSemaphorePropertiesKHR, device().physical(), &semaphore, &ofSemaphore);
    CHECK(ofFence.externalFenceFeatures == 0);
    CHECK(ofSemaphore.externalSemaphoreFeatures == 0);
}

TEST_CASE("The driver adds no tool to those of the layers", "[VK_EXT_tooling_info]") {
    uint32_t count = untouched;
    CHECK(CALL(vkGetPhysicalDeviceToolPropertiesEXT, device().physical(), &count, nullptr) == VK_SUCCESS);
    CHECK(count == (std::getenv("VK_INSTANCE_LAYERS") != nullptr));
}

TEST_CASE("Each slot keeps its own private data for each object, starting from zero",
          "[VK_EXT_private_data][privateData]") {
    const auto makeSlot = [] {
        return create(device(), VkPrivateDataSlotCreateInfo{VK_STRUCTURE_TYPE_PRIVATE_DATA_SLOT_CREATE_INFO},
                      CLIENT_FUNCTION(device(), vkCreatePrivateDataSlotEXT), vkDestroyPrivateDataSlot);
    };
    const auto handleOf = [](VkSampler sampler) { return reinterpret_cast<uint64_t>(sampler); };
    const auto read = [&](VkSampler sampler, VkPrivateDataSlot slot) {
        uint64_t value = untouched;
        vkGetPrivateData(device(), VK_OBJECT_TYPE_SAMPLER, handleOf(sampler), slot, &value);
        return value;
    };
    const Owned<VkPrivateDataSlot> slots[] = {makeSlot(), makeSlot()};
    const auto other = makeSampler(device());
    // The second sampler may well have the address of the first.
    for (int turn = 0; turn < 2; ++turn) {
        const auto sampler = makeSampler(device());
        CHECK(read(sampler, slots[0]) == 0);
        check(vkSetPrivateData(device(), VK_OBJECT_TYPE_SAMPLER, handleOf(sampler), slots[0], uint64_t{7} << 40));
        CHECK(read(sampler, slots[0]) == uint64_t{7} << 40);
        CHECK(read(sampler, slots[1]) == 0);
        CHECK(read(other, slots[0]) == 0);
    }
}

} // namespace features
