#include <catch2/catch.hpp>

#include <atomic>
#include <thread>

#include "ir/program_cache.hpp"
#include "ir/routine.hpp"
#include "ir/runtime/key_counts.hpp"

using namespace extrema::ir;

namespace {

constexpr extrema::Tier quick = extrema::Tier::Quick;

/// Programs that store their key, with a count of how many were made.
struct CountingCache {
    explicit CountingCache(size_t budget) : cache(budget) {}

    std::shared_ptr<const Program> operator[](uint32_t key) {
        const auto emitter = [&] {
            ++made;
            store(arguments(), 0U, UInt(key));
        };
        return cache.share(key, "store", emitter, {.tier = quick});
    }

    ProgramCache cache;
    uint32_t made = 0;
};

uint32_t resultOf(const Program& program) {
    uint32_t result = 0;
    program.run(&result);
    return result;
}

const RoutineFamily timesThree{
    "times three", [](uint64_t /*detail*/, uint64_t key, std::span<const Pointer> /*uniforms*/,
                      std::span<const UInt> /*words*/) { return std::vector{UInt(static_cast<uint32_t>(key * 3))}; }};

uint32_t partsEmitted = 0;

void emitStore(const uint32_t& key, std::span<const ULong> /*uniforms*/, std::span<const UInt> /*words*/) {
    ++partsEmitted;
    store(arguments(), 0U, UInt(key));
}

} // namespace

TEST_CASE("a cache keeps to its budget, and lets go of the programs that were used longest ago") {
    const size_t each = CountingCache(0)[0]->bytes();
    CountingCache programs(100 * each);
    std::vector<std::weak_ptr<const Program>> all;
    for (uint32_t key = 0; key < 1000; ++key) {
        all.push_back(programs[key]);
        programs[0];
    }
    CHECK(programs.made == 1000);
    const auto expired = std::ranges::count_if(all, [](const auto& program) { return program.expired(); });
    CHECK((expired >= 900 && expired <= 905));
    CHECK((!all[0].expired() && all[1].expired() && !all[999].expired()));
    CHECK(resultOf(*programs[1]) == 1);
}

TEST_CASE("a cache without room still keeps a few programs, and a shared one outlives the cache") {
    std::shared_ptr<const Program> kept;
    {
        CountingCache programs(0);
        for (uint32_t turn = 0; turn < 100; ++turn)
            kept = programs[turn % ProgramCache::fewestPrograms];
        CHECK(programs.made == ProgramCache::fewestPrograms);
    }
    CHECK(resultOf(*kept) == 99 % ProgramCache::fewestPrograms);
}

TEST_CASE("programs share a part by its key's value, also once the first of them is gone") {
    const auto make = [](uint32_t key) {
        return Program("caller", [&] { callSharedPart<uint32_t, emitStore>("store", key, {}); }, {.tier = quick});
    };
    CHECK(resultOf(make(5)) == 5);
    const uint32_t emitted = partsEmitted;
    CHECK(resultOf(make(5)) == 5);
    CHECK(partsEmitted == emitted);
    CHECK(resultOf(make(6)) == 6);
}

TEST_CASE("threads call the right routines while others drive them out of the cache", "[threads]") {
    if (extrema::settings().tier == extrema::Tier::Compile) {
        SUCCEED("it would compile thousands of routines");
        return;
    }
    const Program program("caller",
                          [] {
                              const auto key = load<ULong>(arguments(), 0U);
                              store(arguments(), 8U, readFirstLane(callRoutine(timesThree, 0, key, {}, {}, 1)[0]));
                          },
                          {.tier = quick});
    std::atomic<uint32_t> wrong = 0;
    const auto call = [&](uint64_t first) {
        for (uint64_t turn = 0; turn < 6000; ++turn) {
            uint64_t memory[2] = {turn % 2 == 0 ? first + turn : turn % 7, 0};
            program.run(memory);
            wrong += memory[1] != 3 * memory[0] ? 1 : 0;
        }
    };
    {
        const std::jthread second(call, 10'000);
        const std::jthread third(call, 20'000);
        call(30'000);
    }
    CHECK(wrong == 0);
}

TEST_CASE("a site with many keys inlines its commonest general routines, for the keys that they serve") {
    // A general routine serves the keys with the same low byte. Inlined, it sees its caller's arguments.
    constexpr uint64_t general = uint64_t{1} << 60;
    static const RoutineFamily family{
        .name = "low byte",
        .emit =
            [](uint64_t /*detail*/, uint64_t key, std::span<const Pointer> uniforms, std::span<const UInt> /*words*/) {
                const Mask isInlined = (uniforms[0] == arguments()) & (key >= general);
                return std::vector{UInt(key % 256), select(isInlined, UInt(1U), UInt(0U))};
            },
        .generalize =
            [](uint64_t /*detail*/, uint64_t key) {
                return GeneralKey{key % 256 | general, 255};
            }};
    const auto emitter = [] {
        const auto key = load<ULong>(arguments(), 0U);
        const std::vector<UInt> results = callRoutine(family, 0, key, std::array{arguments()}, {}, 2);
        store(arguments(), 8U, readFirstLane(results[0]));
        store(arguments(), 16U, readFirstLane(results[1]));
    };
    const Program program("caller", emitter, {.tier = quick});
    const auto call = [&](uint64_t key) {
        std::array<uint64_t, 3> memory{key};
        program.run(memory.data());
        return std::pair<uint64_t, bool>(memory[1], memory[2] != 0);
    };
    for (uint64_t turn = 0; turn < 4000; ++turn)
        call(turn % 97 << 8 | (turn % 20 == 0 ? 3 : 1 + turn % 2));
    const bool isCompiled = program.compile();
    CHECK(call(0x7701) == std::pair<uint64_t, bool>(1, isCompiled));
    CHECK(call(0x8802) == std::pair<uint64_t, bool>(2, isCompiled));
    CHECK(call(0x9903) == std::pair<uint64_t, bool>(3, false));
}

TEST_CASE("the commonest keys are found among any number of rare ones, and the past fades") {
    KeyCounts counts;
    for (uint64_t turn = 0; turn < 12'000; ++turn)
        counts.count(turn % 2 == 0 ? 100 + turn : turn % 6 == 1 ? 0 : 9);
    CHECK(counts.takeCommonest(3) == std::vector<uint64_t>{9, 0});
    CHECK(counts.takeCommonest(1) == std::vector<uint64_t>{9});
    for (uint64_t turn = 0; turn < 6000; ++turn)
        counts.count(4);
    CHECK(counts.takeCommonest(3) == std::vector<uint64_t>{4});
}
