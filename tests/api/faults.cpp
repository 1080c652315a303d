// A fault has a name and a VkResult.
#include <atomic>
#include <future>

#include "tests/api/helpers.hpp"

using namespace client;
using Catch::Contains;

namespace {

void setName(const Device& device, VkPipeline pipeline, const char* name) {
    const VkDebugUtilsObjectNameInfoEXT info{VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, nullptr,
                                             VK_OBJECT_TYPE_PIPELINE, reinterpret_cast<uint64_t>(pipeline), name};
    check(CLIENT_FUNCTION(device, vkSetDebugUtilsObjectNameEXT)(device, &info));
}

/// Submits the commands, with one thread waiting for them and another for a value that nothing will signal.
void checkLost(const Device& device, const Commands& commands) {
    const auto timeline = test::makeTimeline(device);
    auto bystander = std::async(std::launch::async, [&] { return test::waitFor(device, timeline, 100); });
    check(test::submitBetween(device.queue(), commands, timeline, 0));
    CHECK(test::waitFor(device, timeline, 1) == VK_ERROR_DEVICE_LOST);
    CHECK(bystander.get() == VK_ERROR_DEVICE_LOST);
    CHECK(vkQueueSubmit(device.queue(), 0, nullptr, VK_NULL_HANDLE) == VK_ERROR_DEVICE_LOST);
    CHECK(vkDeviceWaitIdle(device) == VK_ERROR_DEVICE_LOST);
}

} // namespace

TEST_CASE("Under EXTREMA_TIMEOUT an endless shader loses the device by name, waiters wake, and a new device works") {
    if (!test::inChild()) {
        for (const char* tier : {"EXTREMA_TIER=interpret", "EXTREMA_TIER=quick", "EXTREMA_TIER=compile"}) {
            const std::string messages = test::rerunInChild({"EXTREMA_TIMEOUT=1", tier}).standardError;
            CHECK_THAT(messages, Contains("EXTREMA_TIMEOUT") && Contains("compute shader") && Contains("spin"));
            CHECK_THAT(messages, !Contains("\x1b") && !Contains("twin"));
        }
        return;
    }
    {
        const Device device;
        const char* endless = "layout(binding = 0) buffer B { uint a, b; }; void main() { while (a == 0) b++; }";
        const test::Counter counter(device, endless);
        const test::Counter twin(device, endless);
        setName(device, counter.pipeline, "spin\x1b[2J");
        setName(device, twin.pipeline, "twin");
        Commands commands(device);
        counter.record(commands);
        checkLost(device, commands);
    }
    const Device device;
    const Buffer buffer(device, 4);
    run(device, [&](Commands& commands) { vkCmdFillBuffer(commands, buffer, 0, 4, 7); });
    CHECK(*buffer.data<uint32_t>() == 7);
}

TEST_CASE("Under EXTREMA_TIMEOUT an endless fragment shader, or an event that is never set, loses the device") {
    if (!test::inChild()) {
        // An emulator may take longer than the short limit to reach the shader.
        CHECK_THAT(test::rerunInChild({test::isEmulated() ? "EXTREMA_TIMEOUT=5" : "EXTREMA_TIMEOUT=0.3"}).standardError,
                   Contains("fragment shader") && Contains("sky") && Contains("event"));
        return;
    }
    const Device drawing;
    const Image target(drawing, {.width = 200, .height = 200});
    const Pipeline pipeline = makeGraphicsPipeline(
        drawing,
        {.fragment = "layout(location = 0) out vec4 c; void main() { c = gl_FragCoord; while (c.x > 0) c.y++; }"});
    setName(drawing, pipeline, "sky");
    Commands draw(drawing);
    draw.beginRendering({.colors = {{&target}}});
    draw.bind(pipeline);
    draw.draw(3);
    draw.endRendering();
    checkLost(drawing, draw);

    const Device waiting;
    const auto event =
        create(waiting, VkEventCreateInfo{VK_STRUCTURE_TYPE_EVENT_CREATE_INFO}, vkCreateEvent, vkDestroyEvent);
    const Commands wait(waiting);
    vkCmdWaitEvents(wait, 1, event.address(), VK_PIPELINE_STAGE_HOST_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0,
                    nullptr, 0, nullptr, 0, nullptr);
    checkLost(waiting, wait);
}

TEST_CASE("A dispatch without the set that its shader uses loses the device, and says which") {
    if (!test::inChild()) {
        CHECK_THAT(test::rerunInChild({}).standardError, Contains("descriptor set 0") && Contains("counter"));
        return;
    }
    const Device device;
    const test::Counter counter(device);
    setName(device, counter.pipeline, "counter");
    Commands commands(device);
    commands.bind(counter.pipeline);
    commands.dispatch(1);
    checkLost(device, commands);
}

TEST_CASE("When one queue loses the device, the other stops, and every call says so", "[threads]") {
    if (!test::inChild()) {
        const std::string messages = test::rerunInChild({"EXTREMA_TIMEOUT=20"}).standardError;
        CHECK_THAT(messages, Contains("descriptor set 0") && !Contains("EXTREMA_TIMEOUT"));
        CHECK(std::ranges::count(messages, '\n') == 1);
        return;
    }
    const Device device({.queues = 2});
    VkQueue second = VK_NULL_HANDLE;
    vkGetDeviceQueue(device, 0, 1, &second);
    const test::Counter endless(device, "layout(binding = 0) coherent buffer B { uint started, stop; };"
                                        "void main() { started = 1; while (stop == 0) started = 1; }");
    const auto timeline = test::makeTimeline(device);
    const auto fence =
        create(device, VkFenceCreateInfo{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO}, vkCreateFence, vkDestroyFence);
    Commands spinning(device);
    endless.record(spinning);
    check(test::submitBetween(second, spinning, timeline, 0));
    while (std::atomic_ref(*endless.buffer.data<uint32_t>()).load() == 0)
        std::this_thread::yield();

    Commands withoutItsSet(device);
    withoutItsSet.bind(endless.pipeline);
    withoutItsSet.dispatch(1);
    check(test::submitBetween(device.queue(), withoutItsSet, timeline, 0));
    CHECK(vkQueueWaitIdle(device.queue()) == VK_ERROR_DEVICE_LOST);
    *endless.buffer.data<uint32_t>() = 0;
    uint64_t value = 0;
    CHECK(vkGetFenceStatus(device, fence) == VK_ERROR_DEVICE_LOST);
    CHECK(vkWaitForFences(device, 1, fence.address(), VK_TRUE, 1000) == VK_ERROR_DEVICE_LOST);
    CHECK(vkGetSemaphoreCounterValue(device, timeline, &value) == VK_ERROR_DEVICE_LOST);
    CHECK(test::waitFor(device, timeline, 1, 0) == VK_ERROR_DEVICE_LOST);
    CHECK(vkQueueSubmit(second, 0, nullptr, VK_NULL_HANDLE) == VK_ERROR_DEVICE_LOST);
    CHECK(vkQueueWaitIdle(second) == VK_ERROR_DEVICE_LOST);
    CHECK(endless.value() == 0);
}

TEST_CASE("A copy past the end of a buffer fails the recording, and the command buffer can be used again") {
    if (!test::inChild()) {
        CHECK_THAT(test::rerunInChild({}).standardError, Contains("vkCmdCopyImageToBuffer") && Contains("64 bytes"));
        return;
    }
    const Device& device = test::device();
    const Image image(device, {.width = 4, .height = 4});
    const Buffer buffer(device, 60);
    Commands commands(device);
    commands.copy(image, buffer);
    CHECK(vkEndCommandBuffer(commands) == VK_ERROR_UNKNOWN);
    commands.reset();
    vkCmdFillBuffer(commands, buffer, 0, VK_WHOLE_SIZE, 9);
    commands.submit();
    CHECK(buffer.read<uint32_t>() == std::vector<uint32_t>(15, 9));
}
