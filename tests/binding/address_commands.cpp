// Commands that take device addresses: directly, or from parameters in memory.
#include "tests/binding/helpers.hpp"

using namespace binding;

namespace {

constexpr VkAddressCopyFlagsKHR deviceLocal = VK_ADDRESS_COPY_DEVICE_LOCAL_BIT_KHR;

VkStridedDeviceAddressRangeKHR strided(VkDeviceAddressRangeKHR range, VkDeviceSize stride) {
    return {range.address, range.size, stride};
}

void copyMemory(const Device& owner, VkCommandBuffer commands, VkDeviceAddressRangeKHR from,
                VkDeviceAddressRangeKHR to) {
    const VkDeviceMemoryCopyKHR region{VK_STRUCTURE_TYPE_DEVICE_MEMORY_COPY_KHR, nullptr, from, 0, to, 0};
    const VkCopyDeviceMemoryInfoKHR info{VK_STRUCTURE_TYPE_COPY_DEVICE_MEMORY_INFO_KHR, nullptr, 1, &region};
    CALL_ON(owner, vkCmdCopyMemoryKHR, commands, &info);
}

void copyIndirectly(const Device& owner, VkCommandBuffer commands, const Memory& table, uint32_t count,
                    uint32_t stride) {
    const VkCopyMemoryIndirectInfoKHR info{VK_STRUCTURE_TYPE_COPY_MEMORY_INDIRECT_INFO_KHR,
                                           nullptr,
                                           deviceLocal,
                                           deviceLocal,
                                           count,
                                           strided(table.range(), stride)};
    CALL_ON(owner, vkCmdCopyMemoryIndirectKHR, commands, &info);
}

void copyToImageIndirectly(const Device& owner, const Image& image, const VkCopyMemoryToImageIndirectCommandKHR& copy) {
    const Memory table(Words(sizeof copy / 4), owner);
    std::memcpy(table.data(), &copy, sizeof copy);
    const VkCopyMemoryToImageIndirectInfoKHR info{VK_STRUCTURE_TYPE_COPY_MEMORY_TO_IMAGE_INDIRECT_INFO_KHR,
                                                  nullptr,
                                                  deviceLocal,
                                                  1,
                                                  strided(table.range(), sizeof copy),
                                                  image,
                                                  general,
                                                  &copy.imageSubresource};
    run(owner, [&](Commands& commands) { CALL_ON(owner, vkCmdCopyMemoryToImageIndirectKHR, commands, &info); });
}

constexpr VkBufferUsageFlags feedbackUsage =
    VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_BUFFER_BIT_EXT | VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_COUNTER_BUFFER_BIT_EXT;

VkBindTransformFeedbackBuffer2InfoEXT feedbackRange(const Memory& memory) {
    return {VK_STRUCTURE_TYPE_BIND_TRANSFORM_FEEDBACK_BUFFER_2_INFO_EXT, nullptr, memory.range(),
            VK_ADDRESS_COMMAND_TRANSFORM_FEEDBACK_BUFFER_USAGE_BIT_KHR |
                VK_ADDRESS_COMMAND_STORAGE_BUFFER_USAGE_BIT_KHR};
}

/// What transform feedback captures of the draws: each vertex's attribute, plus 1000 times the draw's index. The
/// vertices are every second number from 12, and the indices are 3, 1, 2.
Words captureByAddress(const Record& draw) {
    const Memory vertices(sequence(16, 10));
    const Memory indices({untouched, 3 | 1 << 16, 2});
    const Memory captured(Words(16), device(), feedbackUsage);
    const Memory counter({0}, device(), feedbackUsage);
    const Pipeline pipeline = makeGraphicsPipeline(
        device(), {.vertex = "layout(location = 0) in uint word; layout(location = 0, xfb_offset = 0) out uint o;"
                             "void main() { o = word + 1000 * gl_DrawID; gl_PointSize = 1; }",
                   .colorFormats = {},
                   .vertexBindings = {{0, 4}},
                   .vertexAttributes = {{0, 0, VK_FORMAT_R32_UINT}},
                   .topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST,
                   .rasterization = {.rasterizerDiscardEnable = VK_TRUE},
                   .dynamicStates = {VK_DYNAMIC_STATE_VERTEX_INPUT_BINDING_STRIDE}});
    const VkBindVertexBuffer3InfoKHR vertexInfo{VK_STRUCTURE_TYPE_BIND_VERTEX_BUFFER_3_INFO_KHR, nullptr, VK_TRUE,
                                                strided(vertices.range(8), 8)};
    const VkBindIndexBuffer3InfoKHR indexInfo{VK_STRUCTURE_TYPE_BIND_INDEX_BUFFER_3_INFO_KHR, nullptr, indices.range(4),
                                              0, VK_INDEX_TYPE_UINT16};
    const auto capturedInfo = feedbackRange(captured);
    const auto counterInfo = feedbackRange(counter);
    run(device(), [&](Commands& commands) {
        commands.beginRendering({.area = {{}, {1, 1}}});
        commands.bind(pipeline);
        CALL(vkCmdBindVertexBuffers3KHR, commands, 0, 1, &vertexInfo);
        CALL(vkCmdBindIndexBuffer3KHR, commands, &indexInfo);
        CALL(vkCmdBindTransformFeedbackBuffers2EXT, commands, 0, 1, &capturedInfo);
        CALL(vkCmdBeginTransformFeedback2EXT, commands, 0, 0, nullptr);
        draw(commands);
        CALL(vkCmdEndTransformFeedback2EXT, commands, 0, 1, &counterInfo);
        commands.endRendering();
    });
    Words words = captured.words();
    words.resize(counter.words()[0] / 4);
    return words;
}

} // namespace

TEST_CASE("Memory is filled, updated and copied by address",
          "[VK_KHR_device_address_commands][deviceAddressCommands]") {
    const Memory memory(Words(12, untouched));
    const VkDeviceAddressRangeKHR filled{memory.deviceAddress() + 4, 12};
    const VkDeviceAddressRangeKHR updated = memory.range(8);
    run(device(), [&](Commands& commands) {
        CALL(vkCmdFillMemoryKHR, commands, &filled, 0, 7);
        commands.barrier();
        CALL(vkCmdUpdateMemoryKHR, commands, &updated, 0, 4, Words{8}.data());
        commands.barrier();
        copyMemory(device(), commands, filled, memory.range(24));
    });
    CHECK(memory.words() == join({{untouched, 7, 8, 7, untouched, untouched, 7, 8, 7}, Words(3, untouched)}));
}

TEST_CASE("Images are copied from and to addresses") {
    const Image image(device(), {.format = VK_FORMAT_R32_UINT, .width = 2, .height = 2});
    const Memory source(sequence(8));
    const Memory result(Words(6, untouched));
    VkDeviceMemoryImageCopyKHR region{VK_STRUCTURE_TYPE_DEVICE_MEMORY_IMAGE_COPY_KHR,
                                      nullptr,
                                      source.range(4),
                                      0,
                                      4,
                                      0,
                                      image.layers(),
                                      general,
                                      {},
                                      image.extent()};
    const VkCopyDeviceMemoryImageInfoKHR info{VK_STRUCTURE_TYPE_COPY_DEVICE_MEMORY_IMAGE_INFO_KHR, nullptr, image, 1,
                                              &region};
    run(device(), [&](Commands& commands) {
        CALL(vkCmdCopyMemoryToImageKHR, commands, &info);
        commands.barrier();
        region.addressRange = {result.deviceAddress() + 4, 8}; // Too small, which GPUs do not mind.
        region.addressRowLength = 3;
        CALL(vkCmdCopyImageToMemoryKHR, commands, &info);
    });
    CHECK(result.words() == Words{untouched, 1, 2, untouched, 5, 6});
}

TEST_CASE("Draws take their vertices, indices, parameters, counts and captures by address") {
    const Memory draws({2, 1, 0, 0, 0, 0, /**/ 1, 1, 2, 0, 0, 0, /**/ 1, 1, 0, 0, 0, 0});
    const Memory count({2});
    const Memory bytes({20}, device(), feedbackUsage);
    const VkDrawIndirect2InfoKHR plain{VK_STRUCTURE_TYPE_DRAW_INDIRECT_2_INFO_KHR, nullptr, strided(draws.range(), 24),
                                       0, 3};
    const VkDrawIndirectCount2InfoKHR counted{
        VK_STRUCTURE_TYPE_DRAW_INDIRECT_COUNT_2_INFO_KHR, nullptr, strided(draws.range(), 24), 0, count.range(), 0, 3};
    const auto byteCount = feedbackRange(bytes);
    CHECK(captureByAddress([&](Commands& c) { CALL(vkCmdDrawIndirect2KHR, c, &plain); }) == Words{12, 14, 1016, 2012});
    CHECK(captureByAddress([&](Commands& c) { CALL(vkCmdDrawIndexedIndirect2KHR, c, &plain); }) ==
          Words{18, 14, 1016, 2018});
    CHECK(captureByAddress([&](Commands& c) { CALL(vkCmdDrawIndirectCount2KHR, c, &counted); }) == Words{12, 14, 1016});
    CHECK(captureByAddress([&](Commands& c) { CALL(vkCmdDrawIndexedIndirectCount2KHR, c, &counted); }) ==
          Words{18, 14, 1016});
    CHECK(captureByAddress([&](Commands& c) { CALL(vkCmdDrawIndirectByteCount2EXT, c, 1, 0, &byteCount, 8, 4); }) ==
          Words{12, 14, 16});
}

TEST_CASE("Dispatches, conditions and the results of queries go by address") {
    const test::Counter counter(device(),
                                "layout(binding = 0) buffer B { uint value; }; void main() { atomicAdd(value, 1); }");
    const Memory parameters({0, 2, 3, 1}, device(), VK_BUFFER_USAGE_CONDITIONAL_RENDERING_BIT_EXT);
    const Memory results(Words(4, untouched));
    const VkQueryPoolCreateInfo poolInfo{
        VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, nullptr, 0,
        VK_QUERY_TYPE_PIPELINE_STATISTICS,        2,       VK_QUERY_PIPELINE_STATISTIC_COMPUTE_SHADER_INVOCATIONS_BIT};
    const auto pool = create(device(), poolInfo, vkCreateQueryPool, vkDestroyQueryPool);
    const VkDispatchIndirect2InfoKHR dispatch{VK_STRUCTURE_TYPE_DISPATCH_INDIRECT_2_INFO_KHR, nullptr,
                                              parameters.range(4)};
    const VkStridedDeviceAddressRangeKHR target = strided(results.range(4), 8);
    run(device(), [&](Commands& commands) {
        vkCmdResetQueryPool(commands, pool, 0, 2);
        commands.bind(counter.pipeline, {counter.set});
        for (uint32_t i = 0; i < 2; i++) {
            const VkConditionalRenderingBeginInfo2EXT condition{
                VK_STRUCTURE_TYPE_CONDITIONAL_RENDERING_BEGIN_INFO_2_EXT, nullptr,
                parameters.range(VkDeviceSize{4} * i)};
            vkCmdBeginQuery(commands, pool, i, 0);
            CALL(vkCmdBeginConditionalRendering2EXT, commands, &condition);
            CALL(vkCmdDispatchIndirect2KHR, commands, &dispatch);
            CALL(vkCmdEndConditionalRenderingEXT, commands);
            vkCmdEndQuery(commands, pool, i);
        }
        CALL(vkCmdCopyQueryPoolResultsToMemoryKHR, commands, pool, 0, 2, &target, 0, VK_QUERY_RESULT_WAIT_BIT);
    });
    CHECK(counter.value() == 6);
    CHECK(results.words() == Words{untouched, 0, untouched, 6});
}

TEST_CASE("A range that is not within one living buffer fails the recording, with the command's name") {
    Watched watched;
    const Memory memory(Words(8), watched);
    const VkDeviceAddressRangeKHR gone = Memory(Words(8), watched).range();
    const auto refusal = [&](VkDeviceAddressRangeKHR from, VkDeviceAddressRangeKHR to) {
        CHECK(watched.outcome([&](Commands& commands) { copyMemory(watched, commands, from, to); }) ==
              VK_ERROR_UNKNOWN);
        return watched.messages();
    };
    CHECK_THAT(refusal(gone, memory.range()),
               Contains("vkCmdCopyMemoryKHR") && Contains("not the device address of any buffer"));
    CHECK_THAT(refusal({memory.deviceAddress() + 4, 32}, memory.range()),
               Contains("run past the end of their buffer, which has 28"));
    CHECK_THAT(refusal(memory.range(), memory.range(16)), Contains("32 bytes"));
    CHECK_THAT(refusal({0, 32}, memory.range()), Contains("0x0 is not"));
}

TEST_CASE("Indirect copies read their parameters as they run", "[VK_KHR_copy_memory_indirect][indirectMemoryCopy]") {
    const Memory source(sequence(8, 1));
    const Memory result{Words(8)};
    const Memory staged(join({wordsOf(source.deviceAddress()),
                              wordsOf(result.deviceAddress() + 20),
                              {12, 0, untouched, untouched},
                              wordsOf(source.deviceAddress() + 24),
                              wordsOf(result.deviceAddress()),
                              {8, 0, 0, 0}}));
    const Memory table{Words(16)};
    run(device(), [&](Commands& commands) {
        const VkBufferCopy whole{0, 0, table.size()};
        vkCmdCopyBuffer(commands, staged, table, 1, &whole);
        commands.barrier();
        copyIndirectly(device(), commands, table, 2, 32);
    });
    CHECK(result.words() == Words{7, 8, 0, 0, 0, 1, 2, 3});
}

TEST_CASE("An indirect copy fills a region of layers, or of a 3D image's slices", "[indirectMemoryToImageCopy]") {
    VkFormatProperties3 wide{VK_STRUCTURE_TYPE_FORMAT_PROPERTIES_3};
    VkFormatProperties2 properties{VK_STRUCTURE_TYPE_FORMAT_PROPERTIES_2, &wide};
    vkGetPhysicalDeviceFormatProperties2(device().physical(), VK_FORMAT_R32_UINT, &properties);
    CHECK((wide.optimalTilingFeatures & VK_FORMAT_FEATURE_2_COPY_IMAGE_INDIRECT_DST_BIT_KHR) != 0);

    const bool is3D = GENERATE(false, true);
    const Image image(device(), {.format = VK_FORMAT_R32_UINT,
                                 .width = 2,
                                 .depth = is3D ? 3U : 1U,
                                 .layers = is3D ? 1U : 3U,
                                 .type = is3D ? VK_IMAGE_VIEW_TYPE_3D : VK_IMAGE_VIEW_TYPE_2D_ARRAY});
    image.upload(Words(6));
    const Memory source(sequence(8, 1));
    copyToImageIndirectly(device(), image,
                          {source.deviceAddress(),
                           3,
                           2,
                           {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 2},
                           {1, 0, is3D ? 1 : 0},
                           {1, 1, is3D ? 2U : 1U}});
    CHECK(image.download<uint32_t>() == Words{0, 0, 0, 1, 0, 7});
}

TEST_CASE("An indirect copy whose parameters are wrong loses the device, and the message says which and why") {
    {
        Watched watched;
        const Memory memory(Words(8), watched);
        const Words here = wordsOf(memory.deviceAddress());
        const Words there = wordsOf(memory.deviceAddress() + 16);
        const Memory table(join({here, there, {16, 0}, here, there, {20, 0}}), watched);
        CHECK(watched.outcome([&](Commands& commands) { copyIndirectly(watched, commands, table, 3, 24); }) ==
              VK_ERROR_UNKNOWN);
        CHECK_THAT(watched.messages(), Contains("too short for the parameters of 3 copies"));
        CHECK(watched.outcome([&](Commands& commands) { copyIndirectly(watched, commands, table, 2, 24); }) ==
              VK_ERROR_DEVICE_LOST);
        CHECK_THAT(watched.messages(), Contains("vkCmdCopyMemoryIndirectKHR, copy 1: the destination: 20 bytes"));
    }
    using Copy = VkCopyMemoryToImageIndirectCommandKHR;
    const auto fault = [](void (*spoil)(Copy&)) {
        Watched watched;
        const Image image(watched, {.format = VK_FORMAT_R32_UINT, .width = 2, .height = 2});
        const Memory source(Words(4), watched);
        Copy copy{source.deviceAddress(), 0, 0, image.layers(), {}, image.extent()};
        spoil(copy);
        CHECK(test::resultOf([&] { copyToImageIndirectly(watched, image, copy); }) == VK_ERROR_DEVICE_LOST);
        return watched.messages();
    };
    CHECK_THAT(fault([](Copy& copy) { copy.srcAddress = 0x1000; }), Contains("copy 0: the source: 0x1000"));
    CHECK_THAT(fault([](Copy& copy) { copy.bufferRowLength = 3; }), Contains("run past the end"));
    CHECK_THAT(fault([](Copy& copy) { copy.imageOffset.x = -1; }), Contains("region leaves"));
    CHECK_THAT(fault([](Copy& copy) { copy.imageOffset.y = 1; }), Contains("region leaves"));
    CHECK_THAT(fault([](Copy& copy) { copy.imageSubresource.mipLevel = 40; }), Contains("no level 40"));
    CHECK_THAT(fault([](Copy& copy) { copy.imageSubresource.baseArrayLayer = 7; }), Contains("region leaves"));
    CHECK_THAT(fault([](Copy& copy) { copy.imageSubresource.aspectMask = VK_IMAGE_ASPECT_DEPTH_BIT; }),
               Contains("aspect"));
}
