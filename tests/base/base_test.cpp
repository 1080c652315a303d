#include <catch2/catch.hpp>

#include <atomic>
#include <cfenv>
#include <cstring>
#include <thread>

#include "base/arena.hpp"
#include "base/cpu.hpp"
#include "base/log.hpp"
#include "base/os/thread.hpp"
#include "base/thread_pool.hpp"

using namespace extrema;

TEST_CASE("a job runs each index once, and never two at a time on one worker", "[threads]") {
    ThreadPool pool(4);
    for (uint32_t count = 0; count < 200; ++count) {
        std::vector<int> runs(count);
        std::vector<uint32_t> perWorker(pool.workerCount());
        pool.run(count, [&](uint32_t index, uint32_t worker) {
            ++runs[index];
            ++perWorker.at(worker);
        });
        REQUIRE(runs == std::vector<int>(count, 1));
        REQUIRE(perWorker[0] + perWorker[1] + perWorker[2] + perWorker[3] == count);
    }
}

TEST_CASE("a pool with more workers than cores holds the extra ones back for another thread", "[threads]") {
    ThreadPool pool(os::availableCores() + 6);
    const ThreadPool::Courtesy courtesy;
    std::atomic<uint32_t> highestWorker = 0;
    pool.run(200, [&](uint32_t /*index*/, uint32_t worker) {
        std::this_thread::sleep_for(std::chrono::microseconds(100));
        if (worker >= os::availableCores())
            highestWorker = worker;
    });
    CHECK(highestWorker == 0);
}

TEST_CASE("several threads can use one pool at once", "[threads]") {
    ThreadPool pool(3);
    std::atomic<uint32_t> total = 0;
    const auto use = [&] {
        for (int round = 0; round < 100; ++round)
            pool.run(10, [&](uint32_t index, uint32_t /*worker*/) { total += index; });
    };
    std::thread other(use);
    use();
    other.join();
    CHECK(total == 2 * 100 * 45);
}

TEST_CASE("a job's exception reaches its caller, and the pool carries on", "[threads]") {
    ThreadPool pool(3);
    const auto failing = [](uint32_t index, uint32_t /*worker*/) {
        if (index == 17)
            throw Error("seventeen");
    };
    CHECK_THROWS_WITH(pool.run(50, failing), "seventeen");
    std::atomic<uint32_t> runs = 0;
    pool.run(50, [&](uint32_t /*index*/, uint32_t /*worker*/) { ++runs; });
    CHECK(runs == 50);
}

TEST_CASE("an arena's allocations are aligned and apart, also past its chunk size") {
    Arena arena(256);
    for (int round = 0; round < 2; ++round) {
        std::vector<unsigned char*> blocks;
        for (size_t size = 1; size < 600; size += 7) {
            blocks.push_back(static_cast<unsigned char*>(arena.allocate(size, 16)));
            REQUIRE(reinterpret_cast<uintptr_t>(blocks.back()) % 16 == 0);
            std::memset(blocks.back(), static_cast<int>(blocks.size()), size);
        }
        for (size_t i = 0; i < blocks.size(); ++i)
            REQUIRE((blocks[i][0] == i + 1 && blocks[i][7 * i] == i + 1));
        arena.reset();
        CHECK(arena.bytesInUse() == 0);
    }
}

TEST_CASE("a job's messages have its caller's audience on every worker", "[threads]") {
    ThreadPool pool(4);
    const AudienceScope scope(&pool);
    std::atomic<uint32_t> arrived = 0;
    std::atomic<uint32_t> right = 0;
    pool.run(4, [&](uint32_t /*index*/, uint32_t /*worker*/) {
        right += AudienceScope::current() == &pool ? 1 : 0;
        for (++arrived; arrived < 4;)
            std::this_thread::yield();
    });
    CHECK(right == 4);
}

TEST_CASE("the driver rounds to nearest whatever the application has set, and restores its mode") {
    volatile float one = 1;
    volatile float tiny = 0x1p-30F;
    volatile float inside = 0;
    std::fesetround(FE_UPWARD);
    {
        const FloatModeScope scope;
        inside = one + tiny;
    }
    volatile const float after = one + tiny;
    std::fesetround(FE_TONEAREST);
    CHECK(float{inside} == 1);
    CHECK(float{after} > 1);
}

TEST_CASE("names from the application are printed with control characters escaped") {
    CHECK(printable("a\x1b[2J\n\xc2\x9b\xc3\xa9") == "a\\x1b[2J\\x0a\\u009b\xc3\xa9");
}
