#include <memory>

#include "tests/features/helpers.hpp"

namespace features {
namespace {

constexpr VkMemoryPropertyFlags coherent = VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;

VkBufferCreateInfo bufferInfo(VkDeviceSize size, const void* next = nullptr) {
    return {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, next, 0, size, VK_BUFFER_USAGE_TRANSFER_DST_BIT};
}

Words mappedWords(VkDeviceMemory memory, VkDeviceSize offset, size_t count) {
    const VkMemoryMapInfo map{VK_STRUCTURE_TYPE_MEMORY_MAP_INFO, nullptr, 0, memory, offset, count * 4};
    const VkMemoryUnmapInfo unmap{VK_STRUCTURE_TYPE_MEMORY_UNMAP_INFO, nullptr, 0, memory};
    void* data = nullptr;
    check(CALL(vkMapMemory2KHR, device(), &map, &data));
    Words words(static_cast<uint32_t*>(data), static_cast<uint32_t*>(data) + count);
    check(CALL(vkUnmapMemory2KHR, device(), &unmap));
    return words;
}

} // namespace

TEST_CASE("The device writes to imported host memory, which it can acquire from a foreign queue",
          "[VK_EXT_external_memory_host][VK_KHR_external_memory][VK_KHR_external_memory_capabilities]"
          "[VK_EXT_queue_family_foreign]") {
    constexpr auto type = VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT;
    const VkPhysicalDeviceExternalBufferInfo question{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_BUFFER_INFO, nullptr,
                                                      0, VK_BUFFER_USAGE_TRANSFER_DST_BIT, type};
    VkExternalBufferProperties answer{VK_STRUCTURE_TYPE_EXTERNAL_BUFFER_PROPERTIES};
    CALL(vkGetPhysicalDeviceExternalBufferPropertiesKHR, device().physical(), &question, &answer);
    REQUIRE((answer.externalMemoryProperties.externalMemoryFeatures & VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT) != 0);

    const size_t size = device()
                            .queryProperties<VkPhysicalDeviceExternalMemoryHostPropertiesEXT>(
                                VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_MEMORY_HOST_PROPERTIES_EXT)
                            .minImportedHostPointerAlignment;
    Words storage(size / 2, untouched);
    void* start = storage.data();
    size_t room = 2 * size;
    const auto* words = static_cast<uint32_t*>(std::align(size, size, start, room));
    {
        VkMemoryHostPointerPropertiesEXT properties{VK_STRUCTURE_TYPE_MEMORY_HOST_POINTER_PROPERTIES_EXT};
        check(CALL(vkGetMemoryHostPointerPropertiesEXT, device(), type, start, &properties));
        const VkImportMemoryHostPointerInfoEXT imported{VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT, nullptr,
                                                        type, start};
        const auto memory = device().allocate({size, 1, properties.memoryTypeBits}, coherent, &imported);
        const VkExternalMemoryBufferCreateInfo external{VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO, nullptr,
                                                        type};
        const auto buffer = create(device(), bufferInfo(size, &external), vkCreateBuffer, vkDestroyBuffer);
        check(vkBindBufferMemory(device(), buffer, memory, 0));
        run(device(), [&](Commands& commands) {
            const VkBufferMemoryBarrier acquire{VK_STRUCTURE_TYPE_BUFFER_MEMORY_BARRIER,
                                                nullptr,
                                                0,
                                                VK_ACCESS_TRANSFER_WRITE_BIT,
                                                VK_QUEUE_FAMILY_FOREIGN_EXT,
                                                0,
                                                buffer,
                                                0,
                                                VK_WHOLE_SIZE};
            const uint32_t word = 42;
            vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT, 0, 0,
                                 nullptr, 1, &acquire, 0, nullptr);
            vkCmdUpdateBuffer(commands, buffer, 4, 4, &word);
        });
    }
    CHECK(Words(words, words + 3) == Words{untouched, 42, untouched});
}

TEST_CASE("Dedicated memory of any priority is bound, written, and mapped from an offset",
          "[VK_KHR_dedicated_allocation][VK_KHR_get_memory_requirements2][VK_KHR_bind_memory2][VK_KHR_map_memory2]"
          "[VK_EXT_memory_priority][memoryPriority][VK_EXT_pageable_device_local_memory][pageableDeviceLocalMemory]") {
    const VkBufferCreateInfo info = bufferInfo(1000);
    const auto buffer = create(device(), info, vkCreateBuffer, vkDestroyBuffer);
    VkMemoryRequirements2 actual{VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2};
    VkMemoryRequirements2 foretold = actual;
    const VkBufferMemoryRequirementsInfo2 ofBuffer{VK_STRUCTURE_TYPE_BUFFER_MEMORY_REQUIREMENTS_INFO_2, nullptr,
                                                   buffer};
    const VkDeviceBufferMemoryRequirements ofInfo{VK_STRUCTURE_TYPE_DEVICE_BUFFER_MEMORY_REQUIREMENTS, nullptr, &info};
    CALL(vkGetBufferMemoryRequirements2KHR, device(), &ofBuffer, &actual);
    CALL(vkGetDeviceBufferMemoryRequirementsKHR, device(), &ofInfo, &foretold);
    CHECK(actual.memoryRequirements.size >= 1000);
    CHECK(actual.memoryRequirements.size == foretold.memoryRequirements.size);

    const VkMemoryPriorityAllocateInfoEXT priority{VK_STRUCTURE_TYPE_MEMORY_PRIORITY_ALLOCATE_INFO_EXT, nullptr, 1};
    const VkMemoryDedicatedAllocateInfo dedicated{
        VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO, &priority, {}, buffer};
    const auto memory = device().allocate(actual.memoryRequirements, coherent, &dedicated);
    VkResult bound = VK_ERROR_UNKNOWN;
    const VkBindMemoryStatus status{VK_STRUCTURE_TYPE_BIND_MEMORY_STATUS, nullptr, &bound};
    const VkBindBufferMemoryInfo bind{VK_STRUCTURE_TYPE_BIND_BUFFER_MEMORY_INFO, &status, buffer, memory, 0};
    check(CALL(vkBindBufferMemory2KHR, device(), 1, &bind));
    CHECK(bound == VK_SUCCESS);
    run(device(), [&](Commands& commands) {
        vkCmdFillBuffer(commands, buffer, 0, 500, 1);
        vkCmdFillBuffer(commands, buffer, 500, 500, 2);
    });
    CALL(vkSetDeviceMemoryPriorityEXT, device(), memory, 0);
    CHECK(mappedWords(memory, 496, 2) == Words{1, 2});
}

TEST_CASE("Memory that is asked to be zero is, even where other memory is poisoned",
          "[VK_EXT_zero_initialize_device_memory][zeroInitializeDeviceMemory]") {
    if (test::delegatedToChild({"EXTREMA_DEBUG=poison"}))
        return;
    const VkMemoryAllocateFlagsInfo zeroed{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO, nullptr,
                                           VK_MEMORY_ALLOCATE_ZERO_INITIALIZE_BIT_EXT};
    for (const size_t words : {16U, 100'000U}) {
        CHECK(mappedWords(device().allocate({4 * words, 1, ~0U}, coherent), 0, words)[0] != 0);
        CHECK((mappedWords(device().allocate({4 * words, 1, ~0U}, coherent, &zeroed), 0, words) == Words(words)));
    }
}

TEST_CASE("A linear image lies in its memory as its layout says, and that can be asked beforehand") {
    const VkImageCreateInfo info{.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                                 .imageType = VK_IMAGE_TYPE_2D,
                                 .format = wordFormat,
                                 .extent = {3, 2, 1},
                                 .mipLevels = 1,
                                 .arrayLayers = 1,
                                 .samples = VK_SAMPLE_COUNT_1_BIT,
                                 .tiling = VK_IMAGE_TILING_LINEAR,
                                 .usage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT};
    const Image image(device(),
                      {.format = wordFormat, .width = 3, .height = 2, .usage = info.usage, .tiling = info.tiling});
    image.upload(Words{1, 2, 3, 4, 5, 6});
    const VkImageSubresource2 subresource{VK_STRUCTURE_TYPE_IMAGE_SUBRESOURCE_2, nullptr, {VK_IMAGE_ASPECT_COLOR_BIT}};
    VkSubresourceLayout layout{};
    vkGetImageSubresourceLayout(device(), image, &subresource.imageSubresource, &layout);
    CHECK(mappedWords(image.memory(), layout.offset + layout.rowPitch, 3) == Words{4, 5, 6});

    const VkDeviceImageSubresourceInfo question{VK_STRUCTURE_TYPE_DEVICE_IMAGE_SUBRESOURCE_INFO, nullptr, &info,
                                                &subresource};
    VkSubresourceLayout2 foretold{VK_STRUCTURE_TYPE_SUBRESOURCE_LAYOUT_2};
    CALL(vkGetDeviceImageSubresourceLayoutKHR, device(), &question, &foretold);
    CHECK(foretold.subresourceLayout.rowPitch == layout.rowPitch);
    const VkDeviceImageMemoryRequirements ofInfo{VK_STRUCTURE_TYPE_DEVICE_IMAGE_MEMORY_REQUIREMENTS, nullptr, &info};
    VkMemoryRequirements2 needs{VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2};
    CALL(vkGetDeviceImageMemoryRequirementsKHR, device(), &ofInfo, &needs);
    CHECK(needs.memoryRequirements.size >= layout.offset + layout.size);
}

} // namespace features
