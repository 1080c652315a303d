#include <atomic>
#include <thread>

#include "tests/drawing/canvas.hpp"
#include "tests/drawing/query_pool.hpp"

using namespace drawing;

TEST_CASE("Queries of one type that overlap each count their own draws") {
    struct Kind {
        VkQueryType type;
        std::vector<uint64_t> perDraw;
    };
    const Kind kind = GENERATE(
        Kind{VK_QUERY_TYPE_OCCLUSION, {uint64_t{width} * height}}, Kind{VK_QUERY_TYPE_PIPELINE_STATISTICS, {6, 2}},
        Kind{VK_QUERY_TYPE_PRIMITIVES_GENERATED_EXT, {2}}, Kind{VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT, {2, 2}});
    CAPTURE(kind.type);
    const Device& device = test::device();
    const QueryPool pool(kind.type, 3,
                         VK_QUERY_PIPELINE_STATISTIC_INPUT_ASSEMBLY_VERTICES_BIT |
                             VK_QUERY_PIPELINE_STATISTIC_CLIPPING_INVOCATIONS_BIT,
                         uint32_t(kind.perDraw.size()));
    const Pipeline pipeline = makePipeline({.vertex = R"(
        layout(location = 0) in vec4 position;
        layout(location = 0, xfb_buffer = 0, xfb_offset = 0) out vec4 value;
        void main() { gl_Position = value = position; })"});
    const Image target = makeTarget(floatFormat);
    const Buffer vertices(device, fullScreen());
    const Buffer captured(device, 4096, nullptr, VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_BUFFER_BIT_EXT);
    run(device, [&](Commands& commands) {
        commands.beginRendering({{{&target}}});
        commands.bind(pipeline);
        commands.bindVertices(vertices);
        VkBuffer buffer = captured;
        const VkDeviceSize offset = 0;
        CLIENT_FUNCTION(device, vkCmdBindTransformFeedbackBuffersEXT)(commands, 0, 1, &buffer, &offset, nullptr);
        CLIENT_FUNCTION(device, vkCmdBeginTransformFeedbackEXT)(commands, 0, 0, nullptr, nullptr);
        // Query 0 has the draws of 1, 2 and 4 instances, query 1 those from 2 to 8, and query 2 that of 4.
        vkCmdBeginQuery(commands, pool, 0, 0);
        commands.draw(6, 1);
        vkCmdBeginQuery(commands, pool, 1, 0);
        commands.draw(6, 2);
        vkCmdBeginQuery(commands, pool, 2, 0);
        commands.draw(6, 4);
        vkCmdEndQuery(commands, pool, 2);
        vkCmdEndQuery(commands, pool, 0);
        commands.draw(6, 8);
        vkCmdEndQuery(commands, pool, 1);
        commands.draw(6, 16);
        CLIENT_FUNCTION(device, vkCmdEndTransformFeedbackEXT)(commands, 0, 0, nullptr, nullptr);
        commands.endRendering();
    });
    std::vector<uint64_t> expected;
    for (const uint64_t instances : {7, 14, 4})
        for (const uint64_t amount : kind.perDraw)
            expected.push_back(instances * amount);
    CHECK(pool.results() == expected);
}

TEST_CASE("Timestamps round a draw in a render pass are taken before and after it runs", "[slow]") {
    // The shader says that it runs, and waits for the host, which reads the device's clock meanwhile.
    const Device& device = test::device();
    const Buffer flags(device, std::vector<uint32_t>{0, 0});
    const DescriptorSet set(device, {storageBuffer(flags)});
    const Pipeline pipeline = makeGraphicsPipeline(device, {.fragment = R"(
        layout(binding = 0) coherent volatile buffer Flags { uint runs, mayEnd; };
        void main() { atomicExchange(runs, 1); while (mayEnd == 0) {} })",
                                                            .layouts = {set.layout()}});
    const Image target(device, {});
    const QueryPool pool(VK_QUERY_TYPE_TIMESTAMP, 2);
    const auto readClock = CLIENT_FUNCTION(device, vkGetCalibratedTimestampsEXT);
    uint64_t during = 0;
    std::thread host([&] {
        while (std::atomic_ref(flags.data<uint32_t>()[0]) == 0)
            std::this_thread::yield();
        const VkCalibratedTimestampInfoEXT info{VK_STRUCTURE_TYPE_CALIBRATED_TIMESTAMP_INFO_EXT, nullptr,
                                                VK_TIME_DOMAIN_DEVICE_EXT};
        uint64_t deviation = 0;
        readClock(device, 1, &info, &during, &deviation);
        std::atomic_ref(flags.data<uint32_t>()[1]) = 1;
    });
    run(device, [&](Commands& commands) {
        commands.beginRendering({{{&target}}});
        vkCmdWriteTimestamp(commands, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT, pool, 0);
        commands.bind(pipeline, {set});
        commands.draw(3);
        vkCmdWriteTimestamp(commands, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, pool, 1);
        commands.endRendering();
    });
    host.join();
    CHECK(pool.results()[0] <= during);
    CHECK(during <= pool.results()[1]);
}

TEST_CASE("A timestamp before the first draw of a render pass costs no flush") {
    if (!test::inChild()) {
        CHECK(test::summaryCount(test::rerunInChild({"EXTREMA_DEBUG=summary"}), "bin flushes") == 1);
        return;
    }
    const Device device;
    const Image target(device, {});
    const Pipeline pipeline =
        makeGraphicsPipeline(device, {.fragment = "layout(location = 0) out vec4 c; void main() { c = vec4(1); }"});
    const VkQueryPoolCreateInfo info{VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, nullptr, 0, VK_QUERY_TYPE_TIMESTAMP, 1};
    const auto pool = create(device, info, vkCreateQueryPool, vkDestroyQueryPool);
    vkResetQueryPool(device, pool, 0, 1);
    run(device, [&](Commands& commands) {
        commands.beginRendering({{{&target}}});
        vkCmdWriteTimestamp(commands, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT, pool, 0);
        commands.bind(pipeline);
        commands.draw(3);
        commands.endRendering();
    });
}
