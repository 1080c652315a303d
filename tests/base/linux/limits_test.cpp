#include <catch2/catch.hpp>

#include <pthread.h>
#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <thread>

#include "base/log.hpp"
#include "base/os/linux/cgroup.hpp"
#include "base/thread.hpp"
#include "tests/support/support.hpp"

using namespace extrema;

namespace {

struct FakeCgroups {
    FakeCgroups(std::initializer_list<std::pair<const char*, const char*>> files) {
        for (const auto& [path, text] : files) {
            std::filesystem::create_directories((root / path).parent_path());
            std::ofstream(root / path) << text;
        }
    }
    ~FakeCgroups() { std::filesystem::remove_all(root); }

    os::Cgroups of(const char* membership) const { return {membership, root}; }

    std::filesystem::path root =
        std::filesystem::temp_directory_path() / ("extrema-cgroup-" + std::to_string(getpid()));
};

std::pair<uint64_t, uint64_t> asPair(const os::MemoryFigures& figures) {
    return {figures.limit, figures.available};
}

/// Takes a kibibyte of stack for each level.
uint32_t descend(uint32_t levels) {
    volatile char room[1024] = {1};
    return levels == 0 ? 0 : descend(levels - 1) + room[0];
}

} // namespace

TEST_CASE("the CPU quota is the tightest of a cgroup and its ancestors, rounded up") {
    const FakeCgroups groups{{"jobs/cpu.max", "250000 100000\n"},     {"jobs/one/cpu.max", "max 100000\n"},
                             {"cpu/old/cpu.cfs_quota_us", "50000\n"}, {"cpu/old/cpu.cfs_period_us", "100000\n"},
                             {"cpu/cpu.cfs_quota_us", "-1\n"},        {"cpu/cpu.cfs_period_us", "100000\n"}};
    CHECK(groups.of("0::/jobs/one\n").quota() == 3);
    CHECK(groups.of("4:cpuset:/jobs\n3:cpu,cpuacct:/old\n").quota() == 1);
    CHECK(groups.of("3:cpu:/\n0::/\n").quota() == 0);
}

TEST_CASE("the memory that cgroups allow is the tightest of a group and its ancestors, cached files aside") {
    const FakeCgroups groups{{"memory.max", "9000\n"},
                             {"memory.current", "8500\n"},
                             {"jobs/memory.max", "5000\n"},
                             {"jobs/memory.current", "4900\n"},
                             {"jobs/memory.stat", "anon 4600\ninactive_file 200\nactive_file 100\n"},
                             {"jobs/one/memory.max", "max\n"},
                             {"memory/memory.limit_in_bytes", "9223372036854771712\n"},
                             {"memory/old/memory.limit_in_bytes", "3000\n"},
                             {"memory/old/memory.usage_in_bytes", "2000\n"},
                             {"memory/old/memory.stat", "inactive_file 1\ntotal_inactive_file 50\n"}};
    using Pair = std::pair<uint64_t, uint64_t>;
    CHECK(asPair(groups.of("0::/jobs/one\n").memory()) == Pair(5000, 400));
    CHECK(asPair(groups.of("0::/\n").memory()) == Pair(9000, 500));
    CHECK(asPair(groups.of("5:memory:/old\n3:cpu:/jobs\n").memory()) == Pair(3000, 1050));
    CHECK(asPair(groups.of("5:memory:/\n").memory()) == Pair(UINT64_MAX, UINT64_MAX));
}

TEST_CASE("the memory figures follow RLIMIT_AS and RLIMIT_DATA") {
    if (test::sanitizerReservesMemory || test::isEmulated()) {
        SUCCEED("the limits cannot be set");
        return;
    }
    if (test::delegatedToChild({}))
        return;
    constexpr uint64_t mebibyte = 1 << 20;
    for (const auto& [resource, bytes] : {std::pair{RLIMIT_AS, 400 * mebibyte}, {RLIMIT_DATA, 200 * mebibyte}}) {
        const rlimit limit{bytes, bytes};
        REQUIRE(setrlimit(resource, &limit) == 0);
        const os::MemoryFigures before = os::memoryFigures();
        const os::Pages pages = os::Pages::allocate(50 * mebibyte);
        CHECK(before.limit == bytes);
        CHECK((before.available - os::memoryFigures().available + mebibyte / 2) / mebibyte == 50);
    }
}

TEST_CASE("a thread that pins itself does not narrow the count of cores") {
    cpu_set_t all;
    REQUIRE(sched_getaffinity(0, sizeof all, &all) == 0);
    int counted = 0;
    std::thread([&] {
        cpu_set_t one{};
        CPU_SET(sched_getcpu(), &one);
        sched_setaffinity(0, sizeof one, &one);
        counted = static_cast<int>(os::coreLimits().affinity);
    }).join();
    CHECK(counted == CPU_COUNT(&all));
}

TEST_CASE("deep work that starts on a small stack moves to a large one, and its exception comes back", "[threads]") {
    static std::string outcome;
    const auto body = [](void* /*unused*/) {
        try {
            runOnLargeStack([] { throw Error(std::to_string(descend(1000))); });
        } catch (const Error& error) {
            outcome = error.what();
        }
    };
    os::joinThread(os::startThread(test::sanitizerReservesMemory ? 1 << 20 : 128 << 10, body, nullptr));
    CHECK(outcome == "1000");
}
