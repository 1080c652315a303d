// Devices, memory, descriptors and pipeline caches.
#include <cstdlib>
#include <set>
#if defined(__linux__)
#include <sys/resource.h>
#endif

#include "tests/api/helpers.hpp"

using namespace client;

namespace {

/// Fails every allocation after the first `remaining`.
struct FailingAllocator {
    VkAllocationCallbacks callbacks{
        .pUserData = this,
        .pfnAllocation = [](void* self, size_t size, size_t alignment, VkSystemAllocationScope) -> void* {
            auto& allocator = *static_cast<FailingAllocator*>(self);
            if (allocator.remaining-- <= 0)
                return nullptr;
            CHECK(alignment <= alignof(std::max_align_t));
            return *allocator.live.insert(std::malloc(size)).first;
        },
        .pfnReallocation = [](void*, void*, size_t, size_t, VkSystemAllocationScope) -> void* { return nullptr; },
        .pfnFree =
            [](void* self, void* memory) {
                static_cast<FailingAllocator*>(self)->live.erase(memory);
                std::free(memory);
            }};
    int remaining = 0;
    std::set<void*> live;
};

VkResult allocate(const Device& device, VkDeviceSize size) {
    return test::resultOf([&] { device.allocate({size, 1, 1}, 0); });
}

uint8_t* map(VkDevice device, VkDeviceMemory memory) {
    void* data = nullptr;
    check(vkMapMemory(device, memory, 0, VK_WHOLE_SIZE, 0, &data));
    return static_cast<uint8_t*>(data);
}

Owned<VkPipelineCache> makeCache(VkDevice device, const std::vector<uint8_t>& data) {
    return create(
        device,
        VkPipelineCacheCreateInfo{VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO, nullptr, 0, data.size(), data.data()},
        vkCreatePipelineCache, vkDestroyPipelineCache);
}

/// Runs a shader that adds its specialisation constant, and tells whether it came from the cache.
bool runFromCache(const Device& device, VkPipelineCache cache, uint32_t constant) {
    VkPipelineCreationFeedback feedback{};
    const VkPipelineCreationFeedbackCreateInfo request{VK_STRUCTURE_TYPE_PIPELINE_CREATION_FEEDBACK_CREATE_INFO,
                                                       nullptr, &feedback};
    test::Counter counter(device);
    counter.pipeline = makeComputePipeline(device, {.shader = "layout(constant_id = 0) const uint step = 0;"
                                                              "layout(binding = 0) buffer B { uint value; };"
                                                              "void main() { value += step; }",
                                                    .layouts = {counter.set.layout()},
                                                    .constants = {constant},
                                                    .cache = cache,
                                                    .next = &request});
    run(device, [&](Commands& commands) { counter.record(commands); });
    CHECK(counter.value() == constant);
    return feedback.flags & VK_PIPELINE_CREATION_FEEDBACK_APPLICATION_PIPELINE_CACHE_HIT_BIT;
}

/// The five properties that applications branch on, in the order of the specification.
std::vector<VkBool32> branchingProperties() {
    const auto minmax = test::device().queryProperties<VkPhysicalDeviceVulkan12Properties>(
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_PROPERTIES);
    const auto ten = test::device().queryProperties<VkPhysicalDeviceMaintenance10PropertiesKHR>(
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_10_PROPERTIES_KHR);
    return {minmax.filterMinmaxSingleComponentFormats, minmax.filterMinmaxImageComponentMapping,
            ten.rgba4OpaqueBlackSwizzled, ten.resolveSrgbFormatAppliesTransferFunction,
            ten.resolveSrgbFormatSupportsTransferFunctionControl};
}

} // namespace

TEST_CASE("The device is a Vulkan 1.4 CPU that claims no conformance, with all five properties true") {
    const Device& device = test::device();
    CHECK(VK_API_VERSION_MINOR(device.properties().apiVersion) == 4);
    CHECK(device.properties().deviceType == VK_PHYSICAL_DEVICE_TYPE_CPU);
    const auto driver =
        device.queryProperties<VkPhysicalDeviceDriverProperties>(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES);
    CHECK(driver.conformanceVersion.major == 0);
    CHECK(branchingProperties() == std::vector<VkBool32>(5, VK_TRUE));
}

TEST_CASE("The weakest profile has none of the five properties, and poisons new memory") {
    if (test::delegatedToChild({"EXTREMA_PROFILE=weakest"}))
        return;
    const Device& device = test::device();
    CHECK(branchingProperties() == std::vector<VkBool32>(5, VK_FALSE));
    CHECK_FALSE(device.hasExtension("VK_EXT_sampler_filter_minmax"));
    CHECK_FALSE(
        device.queryFeatures<VkPhysicalDeviceVulkan12Features>(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES)
            .samplerFilterMinmax);
    CHECK(Buffer(device, 1 << 20).data()[12345] != 0);

    const VkMemoryAllocateFlagsInfo zeroed{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO, nullptr,
                                           VK_MEMORY_ALLOCATE_ZERO_INITIALIZE_BIT_EXT};
    CHECK(map(device, device.allocate({64, 1, 1}, 0, &zeroed))[63] == 0);
}

TEST_CASE("A device has the commands of its version and extensions, and no others") {
    const Device plain({.extensions = false});
    CHECK(vkGetDeviceProcAddr(plain, "vkCmdBeginRendering") != nullptr);
    for (const char* name : {"vkCmdBindShadersEXT", "vkCmdBindIndexBuffer2", "vkCmdSetCullModeEXT"}) {
        CAPTURE(name);
        CHECK(vkGetDeviceProcAddr(plain, name) == nullptr);
        CHECK(vkGetDeviceProcAddr(test::device(), name) != nullptr);
    }
}

TEST_CASE("A feature that the device lacks is refused") {
    const VkPhysicalDeviceVulkan11Features features{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_FEATURES,
                                                    .protectedMemory = VK_TRUE};
    const float priority = 1;
    const VkDeviceQueueCreateInfo queue{VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, 0, 1, &priority};
    const VkDeviceCreateInfo info{VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, &features, 0, 1, &queue};
    VkDevice device = VK_NULL_HANDLE;
    CHECK(vkCreateDevice(test::device().physical(), &info, nullptr, &device) == VK_ERROR_FEATURE_NOT_PRESENT);
}

TEST_CASE("An allocation callback that fails midway leaves no handles and no memory") {
    const Device& device = test::device();
    FailingAllocator allocator;
    const VkCommandPoolCreateInfo poolInfo{VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO};
    VkCommandPool pool = VK_NULL_HANDLE;
    CHECK(vkCreateCommandPool(device, &poolInfo, &allocator.callbacks, &pool) == VK_ERROR_OUT_OF_HOST_MEMORY);

    allocator.remaining = 3;
    check(vkCreateCommandPool(device, &poolInfo, &allocator.callbacks, &pool));
    const VkCommandBufferAllocateInfo info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pool,
                                           VK_COMMAND_BUFFER_LEVEL_PRIMARY, 4};
    std::vector<VkCommandBuffer> buffers(4);
    CHECK(vkAllocateCommandBuffers(device, &info, buffers.data()) == VK_ERROR_OUT_OF_HOST_MEMORY);
    CHECK(buffers == std::vector<VkCommandBuffer>(4));
    CHECK(allocator.live.size() == 1);
    vkDestroyCommandPool(device, pool, &allocator.callbacks);
    CHECK(allocator.live.empty());
}

TEST_CASE("Memory that the device or the system cannot give is a VkResult") {
    if (test::delegatedToChild({}))
        return;
    const Device& device = test::device();
    CHECK(allocate(device, VkDeviceSize{1} << 60) == VK_ERROR_OUT_OF_DEVICE_MEMORY);
    CHECK(test::resultOf([&] { Image(device, {.width = 16384, .height = 16384, .layers = 5}); }) ==
          VK_ERROR_OUT_OF_DEVICE_MEMORY);

#if defined(__linux__)
    if (test::isEmulated())
        return;
    rlimit limit{};
    getrlimit(RLIMIT_AS, &limit);
    const rlimit none{0, limit.rlim_max};
    const VkMemoryAllocateInfo info{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, 64 << 20};
    VkDeviceMemory memory = VK_NULL_HANDLE;
    CHECK(allocate(device, info.allocationSize) == VK_SUCCESS);
    setrlimit(RLIMIT_AS, &none);
    const VkResult result = vkAllocateMemory(device, &info, nullptr, &memory);
    setrlimit(RLIMIT_AS, &limit);
    CHECK(result == VK_ERROR_OUT_OF_DEVICE_MEMORY);
    CHECK(allocate(device, info.allocationSize) == VK_SUCCESS);
#endif
}

#if defined(__linux__)
TEST_CASE("Exported memory is shared with the device that imports it", "[VK_KHR_external_memory_fd]") {
    const Device& first = test::device();
    const Device second;
    const VkExportMemoryAllocateInfo exported{VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO, nullptr,
                                              VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT};
    const auto original = first.allocate({5000, 1, 1}, 0, &exported);
    const VkMemoryGetFdInfoKHR request{VK_STRUCTURE_TYPE_MEMORY_GET_FD_INFO_KHR, nullptr, original,
                                       VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT};
    VkImportMemoryFdInfoKHR imported{VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR, nullptr, request.handleType};
    check(CLIENT_FUNCTION(first, vkGetMemoryFdKHR)(first, &request, &imported.fd));
    CHECK(test::resultOf([&] { second.allocate({50000, 1, 1}, 0, &imported); }) == VK_ERROR_INVALID_EXTERNAL_HANDLE);
    const auto copy = second.allocate({5000, 1, 1}, 0, &imported);
    map(first, original)[4999] = 42;
    CHECK(map(second, copy)[4999] == 42);
}
#endif

TEST_CASE("A pipeline cache's data serves another device, and damaged data is ignored") {
    std::vector<uint8_t> data;
    {
        const Device device;
        const auto cache = makeCache(device, {});
        CHECK_FALSE(runFromCache(device, cache, 5));
        size_t size = 0;
        check(vkGetPipelineCacheData(device, cache, &size, nullptr));
        data.resize(size);
        check(vkGetPipelineCacheData(device, cache, &size, data.data()));
    }
    const Device& device = test::device();
    CHECK(runFromCache(device, makeCache(device, data), 5));
    CHECK_FALSE(runFromCache(device, makeCache(device, data), 6));
    for (const size_t position : {size_t{8}, size_t{20}, size_t{33}, size_t{55}, data.size() / 2, data.size() - 1}) {
        CAPTURE(position);
        std::vector<uint8_t> damaged = data;
        damaged[position] ^= 0x80;
        CHECK_FALSE(runFromCache(device, makeCache(device, damaged), 5));
        damaged.assign(data.begin(), data.begin() + static_cast<ptrdiff_t>(position));
        CHECK_FALSE(runFromCache(device, makeCache(device, damaged), 5));
    }
}

TEST_CASE("A dynamic offset moves a descriptor's range, but never out of its buffer") {
    const Device& device = test::device();
    const Buffer buffer(device, std::vector<uint32_t>(12));
    Binding binding = storageBuffer(buffer, 0, 16);
    binding.type = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC;
    const DescriptorSet set(device, {binding});
    const Pipeline pipeline = makeComputePipeline(device, {.shader = test::incrementShader, .layouts = {set.layout()}});
    run(device, [&](Commands& commands) {
        commands.bind(pipeline);
        const VkDescriptorSet handle = set;
        for (const uint32_t offset : {16U, 1U << 30}) {
            vkCmdBindDescriptorSets(commands, pipeline.bindPoint, pipeline.layout, 0, 1, &handle, 1, &offset);
            commands.dispatch(1);
        }
    });
    CHECK(buffer.read<uint32_t>() == std::vector<uint32_t>{0, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0});
}

TEST_CASE("Pushed descriptors add to those pushed before, and earlier dispatches keep theirs") {
    const Device& device = test::device();
    const VkDescriptorSetLayoutBinding bindings[] = {{3, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, VK_SHADER_STAGE_ALL},
                                                     {1, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, VK_SHADER_STAGE_ALL}};
    const auto layout =
        create(device,
               VkDescriptorSetLayoutCreateInfo{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, nullptr,
                                               VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT, 2, bindings},
               vkCreateDescriptorSetLayout, vkDestroyDescriptorSetLayout);
    const Pipeline pipeline =
        makeComputePipeline(device, {.shader = "layout(binding = 1) buffer A { uint a; };"
                                               "layout(binding = 3) buffer B { uint b; }; void main() { b += a; }",
                                     .layouts = {layout}});
    const Buffer step(device, std::vector<uint32_t>{7});
    const Buffer sums[] = {Buffer(device, std::vector<uint32_t>{10}), Buffer(device, std::vector<uint32_t>{20})};
    run(device, [&](Commands& commands) {
        const auto push = [&](uint32_t binding, VkBuffer buffer) {
            const VkDescriptorBufferInfo info{buffer, 0, VK_WHOLE_SIZE};
            const VkWriteDescriptorSet write{.sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                                             .dstBinding = binding,
                                             .descriptorCount = 1,
                                             .descriptorType = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
                                             .pBufferInfo = &info};
            CLIENT_FUNCTION(device, vkCmdPushDescriptorSet)
            (commands, pipeline.bindPoint, pipeline.layout, 0, 1, &write);
        };
        commands.bind(pipeline);
        push(1, step);
        for (const Buffer& sum : sums) {
            push(3, sum);
            commands.dispatch(1);
        }
    });
    CHECK(*sums[0].data<uint32_t>() == 17);
    CHECK(*sums[1].data<uint32_t>() == 27);
}
