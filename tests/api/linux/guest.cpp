// The driver as a guest in an application's process.
#include <csignal>
#include <future>
#include <malloc.h>
#include <thread>

#include "tests/api/linux/process.hpp"

using namespace client;
using test::drawsCorrectly;
using test::libraryPath;

namespace {

/// A thread that has been joined can stay listed for a moment, so this waits for the count to fall to `expected`.
size_t driverThreads(size_t expected) {
    size_t count = 0;
    for (int attempt = 0; attempt < 1000; attempt++) {
        count = test::threadsNamed("extrema").size();
        if (count <= expected)
            break;
        std::this_thread::sleep_for(std::chrono::milliseconds(2));
    }
    return count;
}

std::vector<sighandler_t> signalHandlers() {
    std::vector<sighandler_t> handlers;
    for (int number = 1; number < 32; number++) {
        struct sigaction action {};
        sigaction(number, nullptr, &action);
        handlers.push_back(action.sa_handler);
    }
    return handlers;
}

} // namespace

TEST_CASE("The library exports only the loader's entry points") {
    std::istringstream lines(test::runProgram({"nm", "-D", "--defined-only", libraryPath()}).standardOutput);
    std::vector<std::string> names;
    for (std::string address, kind, name; lines >> address >> kind >> name;)
        names.push_back(name);
    CHECK(names == std::vector<std::string>{"vk_icdGetInstanceProcAddr", "vk_icdGetPhysicalDeviceProcAddr",
                                            "vk_icdNegotiateLoaderICDInterfaceVersion"});
}

TEST_CASE("There are no threads before the first work or after the last device, no signal handlers, and no output") {
    if (!test::inChild()) {
        for (const char* tier : {"EXTREMA_TIER=auto", "EXTREMA_TIER=compile"})
            CHECK(test::rerunInChild({"EXTREMA_THREADS=3", "EXTREMA_TIMEOUT=100", tier}).standardError.empty());
        return;
    }
    const std::vector<sighandler_t> handlers = signalHandlers();
    {
        const Device device;
        const test::Counter counter(device);
        CHECK(driverThreads(0) == 0);
        CHECK(drawsCorrectly(device, 1));
        CHECK(driverThreads(SIZE_MAX) >= 3);
        CHECK(signalHandlers() == handlers);
    }
    CHECK(driverThreads(0) == 0);
}

TEST_CASE("The library unloads with its last instance, and works when loaded again") {
    if (!test::inChild()) {
        for (const char* tier : {"EXTREMA_TIER=auto", "EXTREMA_TIER=compile"})
            CHECK(test::rerunInChild({tier}).standardError.empty());
        return;
    }
    for (uint32_t round = 1; round <= 3; round++) {
        CHECK(drawsCorrectly(Device(), round));
        CHECK(dlopen(libraryPath().c_str(), RTLD_NOW | RTLD_NOLOAD) == nullptr);
    }
}

TEST_CASE("A thousand devices come and go with flat memory", "[slow]") {
    if (test::delegatedToChild({}))
        return;
    const auto heapInUse = [] { return mallinfo2().uordblks + mallinfo2().hblkhd; };
    // Keeps the library loaded, since unloading would hide what it had kept.
    REQUIRE(dlopen(libraryPath().c_str(), RTLD_NOW) != nullptr);
    size_t early = 0;
    for (uint32_t cycle = 0; cycle < 1000; cycle++) {
        REQUIRE(drawsCorrectly(Device({.extensions = false}), cycle, 8));
        early = cycle == 100 ? heapInUse() : early;
    }
    CHECK(heapInUse() < early + (64 << 10));
}

TEST_CASE("Several devices work from several threads at once", "[threads]") {
    std::vector<std::future<bool>> results;
    REQUIRE(drawsCorrectly(test::device(), 0, 8));
    for (uint32_t thread = 0; thread < 4; thread++)
        results.push_back(std::async(std::launch::async, [thread] {
            const Device device;
            bool correct = true;
            for (uint32_t frame = 0; frame < 5; frame++)
                correct = drawsCorrectly(device, 100 * thread + frame) && correct;
            return correct;
        }));
    for (std::future<bool>& result : results)
        CHECK(result.get());
}

TEST_CASE("A process can exit without teardown while the queue is busy and a shader is being compiled") {
    if (!test::inChild()) {
        for (const char* tier : {"EXTREMA_TIER=auto", "EXTREMA_TIER=compile"})
            for (const char* delay : {"DELAY=0", "DELAY=15", "DELAY=60"})
                CHECK(test::rerunInChild({tier, delay}).standardError.empty());
        return;
    }
    const Device device;
    const test::Counter counter(device, "layout(local_size_x = 64) in; layout(binding = 0) buffer B { float v; };"
                                        "void main() { float x = gl_GlobalInvocationID.x;"
                                        "for (int i = 0; i < 20; i++) x = sin(x) + exp(cos(x)); if (x < -9) v = x; }");
    const auto timeline = test::makeTimeline(device);
    Commands commands(device);
    commands.bind(counter.pipeline, {counter.set});
    for (int i = 0; i < 2000; i++)
        commands.dispatch(1 + i);
    check(test::submitBetween(device.queue(), commands, timeline, 0));
    const uint64_t milliseconds = std::stoul(std::getenv("DELAY"));
    std::exit(test::waitFor(device, timeline, 1, milliseconds * 1'000'000) == VK_TIMEOUT ? 0 : 1);
}
