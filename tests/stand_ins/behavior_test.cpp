// A stand-in through the API: what it refuses, what it reports, and its memory.
#include "tests/support/support.hpp"

using namespace client;
using Catch::Contains;

namespace {

constexpr const char* phone = "EXTREMA_DEVICE=" EXTREMA_PHONE;
constexpr const char* minimum = "EXTREMA_PROFILE=minimum";

// The phone's types of memory.
constexpr uint32_t localType = 0;
constexpr uint32_t cachedType = 1;

Owned<VkDeviceMemory> allocateOf(uint32_t type, VkDeviceSize size) {
    return create(test::device(), VkMemoryAllocateInfo{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, size, type},
                  vkAllocateMemory, vkFreeMemory);
}

VkResult tryDevice(uint32_t family, const char* extension, VkPhysicalDeviceFeatures features = {}) {
    const float priority = 1;
    const VkDeviceQueueCreateInfo queue{VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, family, 1, &priority};
    const VkDeviceCreateInfo info{
        VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, nullptr, 0, 1, &queue, 0, nullptr, 1, &extension, &features};
    VkDevice device = VK_NULL_HANDLE;
    const VkResult result = vkCreateDevice(test::device().physical(), &info, nullptr, &device);
    if (result != VK_SUCCESS)
        return result;
    VkQueue made = VK_NULL_HANDLE;
    vkGetDeviceQueue(device, family, 0, &made);
    CHECK(vkQueueSubmit(made, 0, nullptr, VK_NULL_HANDLE) == VK_SUCCESS);
    vkDestroyDevice(device, nullptr);
    return result;
}

/// 64 words in memory that is not coherent, whose atoms have 16.
struct CachedWords {
    CachedWords() {
        check(vkBindBufferMemory(test::device(), buffer, memory, 0));
        check(vkMapMemory(test::device(), memory, 0, VK_WHOLE_SIZE, 0, reinterpret_cast<void**>(&host)));
    }

    void flush(VkDeviceSize offset = 0, VkDeviceSize size = VK_WHOLE_SIZE) const {
        const VkMappedMemoryRange range{VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE, nullptr, memory, offset, size};
        check(vkFlushMappedMemoryRanges(test::device(), 1, &range));
    }

    void invalidate(VkDeviceSize offset, VkDeviceSize size) const {
        const VkMappedMemoryRange range{VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE, nullptr, memory, offset, size};
        check(vkInvalidateMappedMemoryRanges(test::device(), 1, &range));
    }

    void writeOnDevice(VkDeviceSize word, uint32_t value) const {
        run(test::device(), [&](Commands& commands) { vkCmdFillBuffer(commands, buffer, 4 * word, 4, value); });
    }

    uint32_t readOnDevice(VkDeviceSize word) const {
        const Buffer copy(test::device(), 4);
        const VkBufferCopy region{4 * word, 0, 4};
        run(test::device(), [&](Commands& commands) { vkCmdCopyBuffer(commands, buffer, copy, 1, &region); });
        return copy.read<uint32_t>()[0];
    }

    const Owned<VkDeviceMemory> memory = allocateOf(cachedType, 256);
    const Owned<VkBuffer> buffer =
        create(test::device(),
               VkBufferCreateInfo{VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, 0, 256,
                                  VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT},
               vkCreateBuffer, vkDestroyBuffer);
    uint32_t* host = nullptr;
};

} // namespace

TEST_CASE("A stand-in refuses what it hides, and has the file's queues") {
    if (!test::inChild()) {
        CHECK_THAT(test::rerunInChild({phone}).standardError, Contains("lacks geometryShader"));
        return;
    }
    CHECK(test::device().properties().apiVersion == VK_MAKE_API_VERSION(0, 1, 3, 204));
    CHECK(tryDevice(1, "VK_KHR_swapchain") == VK_SUCCESS);
    CHECK(tryDevice(2, "VK_KHR_swapchain") == VK_ERROR_INITIALIZATION_FAILED);
    CHECK(tryDevice(0, "VK_EXT_multi_draw") == VK_ERROR_EXTENSION_NOT_PRESENT);
    CHECK(tryDevice(0, "VK_KHR_swapchain", {.geometryShader = VK_TRUE}) == VK_ERROR_FEATURE_NOT_PRESENT);
    CHECK(vkGetDeviceProcAddr(test::device(), "vkCmdPushConstants2") == nullptr);
}

TEST_CASE("A device file that cannot be used fails the instance, and says why") {
    if (!test::inChild()) {
        CHECK_THAT(test::rerunInChild({phone + std::string("#other")}).standardError,
                   Contains("small_phone.json: at /profiles: there is no other"));
        CHECK_THAT(test::rerunInChild({"EXTREMA_DEVICE=missing.json"}).standardError,
                   Contains("EXTREMA_DEVICE: missing.json: No such file"));
        return;
    }
    CHECK_THROWS_AS(Device(), VulkanError);
}

TEST_CASE("What goes beyond a stand-in is reported by name, and only on a stand-in") {
    if (!test::inChild()) {
        CHECK(test::rerunInChild({}).standardError == "");
        const std::string log = test::rerunInChild({minimum}).standardError;
        for (const char* line :
             {"vkCreateImage: extent.width is 8193, but maxImageDimension2D is 8192",
              "VK_FORMAT_D24_UNORM_S8_UINT lacks VK_FORMAT_FEATURE_2_DEPTH_STENCIL_ATTACHMENT_BIT",
              "samples is 8, but framebufferColorSampleCounts is 0x5",
              "offset is 16, but minStorageBufferOffsetAlignment is 256",
              "range is 65552, but maxUniformBufferRange is 65536",
              "is 5, but maxPerStageDescriptorStorageBuffers is 4", "is 512, but maxComputeWorkGroupInvocations is 256",
              "but maxComputeSharedMemorySize is 16384", "the capability Float64 needs shaderFloat64",
              "lacks VK_SUBGROUP_FEATURE_ARITHMETIC_BIT", "polygonMode needs fillModeNonSolid",
              "VK_FORMAT_R8G8B8_UNORM lacks VK_FORMAT_FEATURE_2_VERTEX_BUFFER_BIT",
              "reductionMode needs samplerFilterMinmax", "vkCmdSetLineWidth: lineWidth needs wideLines",
              "VK_FORMAT_R32_SFLOAT lacks VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_FILTER_LINEAR_BIT"})
            CHECK_THAT(log, Contains(line));
        return;
    }
    const Device& device = test::device();
    const Image wide(device, {.width = 8193});
    const Image depth(device,
                      {.format = VK_FORMAT_D24_UNORM_S8_UINT, .usage = VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT});
    const Image smooth(device, {.samples = 8, .usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT});
    const Image levels(device, {.format = VK_FORMAT_R32_SFLOAT, .width = 2, .levels = 2});
    const Buffer buffer(device, 65552);
    const DescriptorSet set(device, {arrayOf(std::vector(5, storageBuffer(buffer, 16))), uniformBuffer(buffer)});
    makeSampler(device, {.reduction = VK_SAMPLER_REDUCTION_MODE_MIN});
    makeComputePipeline(device, {.shader = R"(
        #extension GL_KHR_shader_subgroup_arithmetic : require
        layout(local_size_x = 256, local_size_y = 2) in;
        layout(binding = 0) buffer B { double sum; };
        shared float parts[5000];
        void main() { parts[gl_LocalInvocationIndex] = 1; barrier(); sum = subgroupAdd(parts[int(sum)]); })",
                                 .layouts = {set.layout()}});
    makeGraphicsPipeline(device, {.vertexBindings = {{0, 4}},
                                  .vertexAttributes = {{0, 0, VK_FORMAT_R8G8B8_UNORM}},
                                  .rasterization = {.polygonMode = VK_POLYGON_MODE_LINE}});
    run(device, [&](Commands& commands) {
        vkCmdSetLineWidth(commands, 2);
        commands.generateMips(levels);
    });
}

TEST_CASE("Dynamic offsets and update templates are held to a stand-in's alignment") {
    if (!test::inChild()) {
        CHECK_THAT(test::rerunInChild({phone}).standardError,
                   Contains("template: a buffer's offset is 32, but minUniformBufferOffsetAlignment is 64") &&
                       Contains("a dynamic offset is 16, but minUniformBufferOffsetAlignment is 64"));
        return;
    }
    const Device& device = test::device();
    const Buffer buffer(device, 256);
    constexpr VkDescriptorType type = VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC;
    const DescriptorSet set(device, {{.type = type, .buffers = {{buffer, 0, 16}}}});
    const VkDescriptorUpdateTemplateEntry entry{0, 0, 1, type};
    const auto update = create(
        device,
        VkDescriptorUpdateTemplateCreateInfo{VK_STRUCTURE_TYPE_DESCRIPTOR_UPDATE_TEMPLATE_CREATE_INFO, nullptr, 0, 1,
                                             &entry, VK_DESCRIPTOR_UPDATE_TEMPLATE_TYPE_DESCRIPTOR_SET, set.layout()},
        vkCreateDescriptorUpdateTemplate, vkDestroyDescriptorUpdateTemplate);
    const VkDescriptorBufferInfo part{buffer, 32, 16};
    vkUpdateDescriptorSetWithTemplate(device, set, update, &part);
    const auto layout = makePipelineLayout(device, {set.layout()});
    run(device, [&](Commands& commands) {
        VkDescriptorSet bound = set;
        const uint32_t offset = 16;
        vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_COMPUTE, layout, 0, 1, &bound, 1, &offset);
    });
}

TEST_CASE("A program that keeps within the minimum hears nothing, and draws the same") {
    if (!test::inChild()) {
        CHECK(test::rerunInChild({minimum}).standardError == "");
        return;
    }
    const Device& device = test::device();
    CHECK(device.properties().limits.maxBoundDescriptorSets == 7);
    const Image target(device, {.format = VK_FORMAT_R32_UINT, .width = 8192});
    const Pipeline pipeline =
        makeGraphicsPipeline(device, {.fragment = "layout(location = 0) out uint word; void main() { word = 7; }",
                                      .colorFormats = {VK_FORMAT_R32_UINT}});
    run(device, [&](Commands& commands) {
        commands.beginRendering({.colors = {{&target}}, .area = {{}, {7680, 1}}});
        commands.bind(pipeline);
        commands.draw(3);
        commands.endRendering();
    });
    CHECK(target.download<uint32_t>()[7679] == 7);
}

TEST_CASE("Each heap has the file's size, and only visible memory can be mapped") {
    if (!test::inChild()) {
        CHECK_THAT(test::rerunInChild({phone, "EXTREMA_OVERRIDE=maxMemoryAllocationCount=3"}).standardError,
                   Contains("HOST_VISIBLE") && Contains("is 4, but maxMemoryAllocationCount is 3"));
        return;
    }
    const auto fails = [](uint32_t type, VkDeviceSize size) {
        try {
            allocateOf(type, size);
        } catch (const VulkanError& error) {
            return error.result;
        }
        return VK_SUCCESS;
    };
    const auto visible = allocateOf(cachedType, 128 << 20);
    CHECK(fails(cachedType, 1) == VK_ERROR_OUT_OF_DEVICE_MEMORY);
    CHECK(fails(localType, (256 << 20) + 1) == VK_ERROR_OUT_OF_DEVICE_MEMORY);
    CHECK(fails(localType, 256 << 20) == VK_SUCCESS);
    const auto second = allocateOf(localType, 1);
    const auto third = allocateOf(localType, 1);
    CHECK(fails(localType, 1) == VK_ERROR_TOO_MANY_OBJECTS);
    void* mapped = nullptr;
    CHECK(vkMapMemory(test::device(), second, 0, 1, 0, &mapped) == VK_ERROR_MEMORY_MAP_FAILED);
}

TEST_CASE("Memory that is not coherent is stale until it is flushed or invalidated, atom by atom") {
    if (test::delegatedToChild({phone}))
        return;
    const CachedWords words;
    words.host[0] = 1;
    words.host[16] = 2;
    CHECK(words.readOnDevice(0) == 0);
    words.flush(0, 64);
    CHECK(words.readOnDevice(0) == 1);
    CHECK(words.readOnDevice(16) == 0);

    words.writeOnDevice(0, 3);
    words.writeOnDevice(32, 4);
    CHECK(words.host[0] == 1);
    words.invalidate(0, 64);
    CHECK(words.host[0] == 3);
    CHECK(words.host[32] == 0);
}

TEST_CASE("A flush keeps what the device wrote elsewhere, and can write the same value again") {
    if (!test::inChild()) {
        CHECK_THAT(test::rerunInChild({phone}).standardError, Contains("offset is 4, but nonCoherentAtomSize is 64"));
        return;
    }
    const CachedWords words;
    words.writeOnDevice(32, 4);
    words.host[0] = 1;
    words.flush();
    CHECK(words.readOnDevice(0) == 1);
    CHECK(words.readOnDevice(32) == 4);
    words.host[32] = 0;
    words.flush(128, 64);
    CHECK(words.readOnDevice(32) == 0);
    words.flush(4, 64);
}

TEST_CASE("The Nth allocation fails, and no other") {
    if (!test::inChild()) {
        CHECK_THAT(test::rerunInChild({"EXTREMA_FAULT= Out_Of_Memory = 3"}).standardError, Contains("out-of-memory=3"));
        return;
    }
    for (int number = 1; number <= 5; number++) {
        const VkMemoryAllocateInfo info{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, 64};
        VkDeviceMemory memory = VK_NULL_HANDLE;
        CHECK(vkAllocateMemory(test::device(), &info, nullptr, &memory) ==
              (number == 3 ? VK_ERROR_OUT_OF_DEVICE_MEMORY : VK_SUCCESS));
        vkFreeMemory(test::device(), memory, nullptr);
    }
}

TEST_CASE("The Nth submission loses the device, and a new device works") {
    if (test::delegatedToChild({"EXTREMA_FAULT=device-lost=2"}))
        return;
    {
        const Device device;
        const auto fence =
            create(device, VkFenceCreateInfo{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO}, vkCreateFence, vkDestroyFence);
        CHECK(vkQueueSubmit(device.queue(), 0, nullptr, VK_NULL_HANDLE) == VK_SUCCESS);
        CHECK(vkQueueSubmit2(device.queue(), 0, nullptr, fence) == VK_ERROR_DEVICE_LOST);
        CHECK(vkWaitForFences(device, 1, fence.address(), VK_TRUE, UINT64_MAX) == VK_ERROR_DEVICE_LOST);
        CHECK(vkQueueSubmit(device.queue(), 0, nullptr, VK_NULL_HANDLE) == VK_ERROR_DEVICE_LOST);
        CHECK(vkDeviceWaitIdle(device) == VK_ERROR_DEVICE_LOST);
    }
    const Device device;
    CHECK_NOTHROW(run(device, [](Commands&) {}));
}
