// Hosts that fork, work during exit, have small stacks, or pin their threads.
#include <malloc.h>
#include <pthread.h>
#include <sched.h>
#include <sys/wait.h>
#include <thread>
#include <unistd.h>

#include "tests/api/linux/process.hpp"

using namespace client;

namespace {

/// The sanitizers and the emulator do not support a fork in a process with threads.
bool canFork() {
    return !test::sanitizerReservesMemory && !test::isEmulated();
}

/// Runs `body` in a forked child, which then calls exit(). True if it returned true, and the child ended in good order.
template <class Body>
bool succeedsAfterFork(const Body& body) {
    std::fflush(nullptr);
    const pid_t child = fork();
    if (child == 0) {
        alarm(30);
        std::exit(body() ? 0 : 1);
    }
    int status = -1;
    return waitpid(child, &status, 0) == child && status == 0;
}

/// Draws until a program is hot, so that there is a compiler's thread as well as a queue's and the workers.
void startEveryThread(const Device& device) {
    for (uint32_t frame = 0; frame < 2000 && (frame == 0 || test::hasCompiler()); frame++) {
        REQUIRE(test::drawsCorrectly(device, frame));
        if (!test::threadsNamed("extrema-compile").empty())
            return;
    }
}

} // namespace

TEST_CASE("A forked child can exit, destroy the device that it inherited, and draw on a new one", "[slow]") {
    if (!canFork()) {
        SUCCEED("no fork here");
        return;
    }
    if (!test::inChild()) {
        CHECK_THAT(test::rerunInChild({"EXTREMA_THREADS=3", "EXTREMA_TIER=auto", "EXTREMA_TIMEOUT=100"}).standardError,
                   Catch::Contains("device lost") && Catch::Contains("fork"));
        return;
    }
    static std::unique_ptr<Device> inherited;
    inherited = std::make_unique<Device>();
    startEveryThread(*inherited);
    const auto timeline = test::makeTimeline(*inherited);

    REQUIRE(succeedsAfterFork([] { return true; }));
    REQUIRE(succeedsAfterFork([] { return test::drawsCorrectly(Device(), 7); }));
    REQUIRE(succeedsAfterFork([&] {
        return vkQueueSubmit(inherited->queue(), 0, nullptr, VK_NULL_HANDLE) == VK_ERROR_DEVICE_LOST &&
               test::waitFor(*inherited, timeline, 1) == VK_ERROR_DEVICE_LOST &&
               vkDeviceWaitIdle(*inherited) == VK_ERROR_DEVICE_LOST;
    }));
    CHECK(test::drawsCorrectly(*inherited, 8));
}

TEST_CASE("A child that is forked while another thread draws can draw on a new device", "[slow]") {
    if (!canFork()) {
        SUCCEED("no fork here");
        return;
    }
    if (test::delegatedToChild({"EXTREMA_THREADS=3", "EXTREMA_TIER=auto"}))
        return;
    const Device device;
    startEveryThread(device);
    const test::Counter counter(device);
    const auto timeline = test::makeTimeline(device);
    Commands commands(device);
    for (int i = 0; i < 100'000; i++)
        counter.record(commands);
    check(test::submitBetween(device.queue(), commands, timeline, 0));
    for (uint32_t round = 0; round < 5; round++)
        REQUIRE(succeedsAfterFork([&] { return test::drawsCorrectly(Device(), round); }));
    check(test::waitFor(device, timeline, 1));
    CHECK(counter.value() == 100'000);
}

TEST_CASE("A device that has done no work can be used on both sides of a fork") {
    if (!canFork()) {
        SUCCEED("no fork here");
        return;
    }
    if (test::delegatedToChild({"EXTREMA_THREADS=3"}))
        return;
    const Device device;
    CHECK(succeedsAfterFork([&] { return test::drawsCorrectly(device, 1); }));
    CHECK(test::drawsCorrectly(device, 2));
}

TEST_CASE("A device can be made in a static destructor that runs after the driver's own") {
    if (test::delegatedToChild({"EXTREMA_THREADS=3"}))
        return;
    alarm(60);
    mallopt(M_PERTURB, 0xa5); // So that freed memory does not go on working.
    std::atexit([] { _exit(test::drawsCorrectly(Device(), 2) ? 0 : 1); });
    REQUIRE(dlopen(test::libraryPath().c_str(), RTLD_NOW) != nullptr);
    REQUIRE(test::drawsCorrectly(Device(), 1));
    std::exit(2);
}

TEST_CASE("The driver's threads have room for a shader's arrays when the default stack is 128 KiB") {
    if (test::delegatedToChild({"EXTREMA_THREADS=3"}))
        return;
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, 128 << 10);
    REQUIRE(pthread_setattr_default_np(&attributes) == 0);
    pthread_attr_destroy(&attributes);
    const Device device;
    const test::Counter counter(device, R"(layout(local_size_x = 16) in; layout(binding = 0) buffer B { uint sum, at; };
        void main() {
            uint own[3000];
            for (uint i = 0; i < 3000; i++) own[i] = i + gl_LocalInvocationID.x;
            atomicAdd(sum, own[at + 2999]);
        })");
    run(device, [&](Commands& commands) {
        commands.bind(counter.pipeline, {counter.set});
        commands.dispatch(64);
    });
    CHECK(counter.value() == 64 * (16 * 2999 + 15 * 16 / 2));
}

TEST_CASE("The driver's threads have the process's cores, though a pinned thread loads it and submits first") {
    if (test::delegatedToChild({"EXTREMA_THREADS=3"}))
        return;
    cpu_set_t all;
    REQUIRE(sched_getaffinity(0, sizeof all, &all) == 0);
    std::unique_ptr<Device> device;
    bool drew = false;
    std::thread([&] {
        cpu_set_t one{};
        CPU_SET(sched_getcpu(), &one);
        sched_setaffinity(0, sizeof one, &one);
        device = std::make_unique<Device>();
        drew = test::drawsCorrectly(*device, 1);
    }).join();
    CHECK(drew);
    const std::vector<pid_t> threads = test::threadsNamed("extrema");
    CHECK_FALSE(threads.empty());
    for (const pid_t thread : threads) {
        cpu_set_t own;
        REQUIRE(sched_getaffinity(thread, sizeof own, &own) == 0);
        CHECK(CPU_EQUAL(&own, &all));
    }
}
