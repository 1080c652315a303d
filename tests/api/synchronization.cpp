// The queue, semaphores, events and queries.
#include "tests/api/helpers.hpp"

using namespace client;

namespace {

Owned<VkQueryPool> makeQueries(VkDevice device, VkQueryType type, uint32_t count) {
    auto pool = create(device, VkQueryPoolCreateInfo{VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, nullptr, 0, type, count},
                       vkCreateQueryPool, vkDestroyQueryPool);
    vkResetQueryPool(device, pool, 0, count);
    return pool;
}

/// Each query's value, and then its availability.
std::vector<uint64_t> results(VkDevice device, VkQueryPool pool, uint32_t count) {
    std::vector<uint64_t> words(2 * size_t{count}, 99);
    check(vkGetQueryPoolResults(device, pool, 0, count, 8 * words.size(), words.data(), 16,
                                VK_QUERY_RESULT_64_BIT | VK_QUERY_RESULT_WITH_AVAILABILITY_BIT));
    return words;
}

} // namespace

TEST_CASE("A submission returns at once, and runs when the host signals the value that it waits for") {
    const Device& device = test::device();
    const test::Counter counter(device);
    const auto timeline = test::makeTimeline(device);
    Commands commands(device);
    counter.record(commands);
    check(test::submitBetween(device.queue(), commands, timeline, 5));

    VkSemaphoreSignalInfo signal{VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, timeline, 4};
    check(vkSignalSemaphore(device, &signal));
    CHECK(test::waitFor(device, timeline, 6, 1'000'000) == VK_TIMEOUT);
    CHECK(counter.value() == 0);
    signal.value = 5;
    check(vkSignalSemaphore(device, &signal));
    CHECK(test::waitFor(device, timeline, 6) == VK_SUCCESS);
    CHECK(counter.value() == 1);
}

TEST_CASE("Commands set and reset events, and go on once the host has set one") {
    const Device& device = test::device();
    const VkEventCreateInfo info{VK_STRUCTURE_TYPE_EVENT_CREATE_INFO};
    const auto fromHost = create(device, info, vkCreateEvent, vkDestroyEvent);
    const auto toHost = create(device, info, vkCreateEvent, vkDestroyEvent);
    CHECK(vkGetEventStatus(device, toHost) == VK_EVENT_RESET);
    check(vkSetEvent(device, fromHost));
    run(device, [&](Commands& commands) {
        vkCmdWaitEvents(commands, 1, fromHost.address(), VK_PIPELINE_STAGE_HOST_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                        0, nullptr, 0, nullptr, 0, nullptr);
        vkCmdSetEvent(commands, toHost, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
        vkCmdResetEvent(commands, fromHost, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
    });
    CHECK(vkGetEventStatus(device, toHost) == VK_EVENT_SET);
    CHECK(vkGetEventStatus(device, fromHost) == VK_EVENT_RESET);
}

TEST_CASE("An occlusion query counts its own draws, and one that was not issued is not available") {
    const Device& device = test::device();
    const Image target(device, {.width = 5, .height = 3});
    const Pipeline pipeline = makeGraphicsPipeline(device, {.fragment = test::pushedColorShader});
    const auto pool = makeQueries(device, VK_QUERY_TYPE_OCCLUSION, 3);
    run(device, [&](Commands& commands) {
        commands.beginRendering({.colors = {{&target}}});
        commands.bind(pipeline);
        commands.push(0U);
        for (uint32_t query = 0; query < 2; query++) {
            commands.draw(3);
            vkCmdBeginQuery(commands, pool, query, VK_QUERY_CONTROL_PRECISE_BIT);
            commands.draw(3, query + 1);
            vkCmdEndQuery(commands, pool, query);
        }
        commands.endRendering();
    });
    CHECK(results(device, pool, 3) == std::vector<uint64_t>{15, 1, 30, 1, 99, 0});
}

TEST_CASE("Timestamps do not go back, inside a render pass or outside") {
    const Device& device = test::device();
    const Image target(device, {});
    const auto pool = makeQueries(device, VK_QUERY_TYPE_TIMESTAMP, 3);
    run(device, [&](Commands& commands) {
        vkCmdWriteTimestamp(commands, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT, pool, 0);
        commands.beginRendering({.colors = {{&target}}});
        vkCmdWriteTimestamp(commands, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, pool, 1);
        commands.endRendering();
        vkCmdWriteTimestamp(commands, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, pool, 2);
    });
    const std::vector<uint64_t> words = results(device, pool, 3);
    CHECK(words[1] + words[3] + words[5] == 3);
    CHECK((0 < words[0] && words[0] <= words[2] && words[2] <= words[4]));
}

TEST_CASE("Indirect and conditional dispatches read their buffers when they run") {
    const Device& device = test::device();
    const test::Counter counter(device, "layout(binding = 0) buffer B { uint v; }; void main() { atomicAdd(v, 1); }");
    const Buffer parameters(device, std::vector<uint32_t>(4), VK_BUFFER_USAGE_CONDITIONAL_RENDERING_BIT_EXT);
    Commands commands(device);
    const VkConditionalRenderingBeginInfoEXT condition{VK_STRUCTURE_TYPE_CONDITIONAL_RENDERING_BEGIN_INFO_EXT, nullptr,
                                                       parameters, 12};
    vkCmdFillBuffer(commands, parameters, 0, 12, 2);
    commands.barrier();
    commands.bind(counter.pipeline, {counter.set});
    CLIENT_FUNCTION(device, vkCmdBeginConditionalRenderingEXT)(commands, &condition);
    vkCmdDispatchIndirect(commands, parameters, 0);
    CLIENT_FUNCTION(device, vkCmdEndConditionalRenderingEXT)(commands);
    commands.submit();
    CHECK(counter.value() == 0);
    parameters.data<uint32_t>()[3] = 1;
    commands.submit();
    CHECK(counter.value() == 8);
}
