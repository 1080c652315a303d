// Shuffles and masked accesses, for which each tier and instruction set has several ways, against plain arithmetic.

#include <catch2/catch.hpp>

#include <numeric>
#include <random>

#include "ir/program.hpp"
#include "ir/shuffle_index.hpp"
#include "ir/typed.hpp"
#include "tests/support/support.hpp"

using namespace extrema::ir;
using extrema::Tier;

namespace {

using Words = std::array<uint32_t, maxLanes>;
constexpr uint32_t rowBytes = sizeof(Words);

Tier eachTier() {
    return GENERATE(filter([](Tier tier) { return tier != Tier::Compile || test::hasCompiler(); },
                           values({Tier::Interpret, Tier::Quick, Tier::Compile})));
}

UInt row(uint32_t index) {
    return loadRun(UInt(0U), arguments(), index * rowBytes);
}

/// The index is `x & open | fixed`, for an x that is known only when the program runs.
struct Shuffle {
    Words fixed{};
    uint32_t open = 0;
    bool hasOneSource = false;
};

std::vector<Shuffle> shufflesToTry(uint32_t lanes) {
    std::mt19937 random(lanes);
    std::vector<Shuffle> shuffles;
    const auto add = [&](uint32_t open, const auto& fixed) {
        for (const bool hasOneSource : {false, true}) {
            Shuffle& added = shuffles.emplace_back(Shuffle{{}, open, hasOneSource});
            for (uint32_t lane = 0; lane < lanes; ++lane)
                added.fixed[lane] = static_cast<uint32_t>(fixed(lane));
        }
    };
    // Each digit is a lane of a quad of the first source or, from 4, of the second.
    for (const char* quad : {"0123", "2345", "1032", "0426", "1537", "0415", "2637", "0145", "2367", "0246", "1357",
                             "0000", "5555", "2222", "3333", "0022", "2301", "4062", "7310"})
        add(0, [&](uint32_t lane) {
            const auto digit = static_cast<uint32_t>(quad[lane % 4] - '0');
            return digit / 4 * lanes + lane / 4 * 4 + digit % 4;
        });
    for (int round = 0; round < 4; ++round)
        add(0, [&](uint32_t /*lane*/) { return random(); });
    for (const uint32_t open : {1U, 3U, 7U, 9U, 15U, 31U, ~0U}) {
        add(open, [&](uint32_t lane) { return lane / 4 * (open + 1); });
        add(open, [&](uint32_t lane) { return lane * 3; });
        add(open, [&](uint32_t /*lane*/) { return 0; });
    }
    return shuffles;
}

} // namespace

TEST_CASE("a shuffle gives the lane that its index names, however much of the index is known", "[isa][quick]") {
    const Tier tier = eachTier();
    const uint32_t lanes = GENERATE(defaultLanes, maxLanes);
    const std::vector<Shuffle> shuffles = shufflesToTry(lanes);
    const auto emitter = [&] {
        const UInt a = row(0);
        const UInt b = row(1);
        const UInt x = row(2);
        uint32_t output = 3;
        for (const Shuffle& each : shuffles) {
            const UInt index = (x & each.open) | laneConstant([&](uint32_t lane) { return each.fixed[lane]; });
            storeRun(arguments(), output++ * rowBytes, shuffle(a, each.hasOneSource ? a : b, index));
        }
    };
    const Program program("shuffles", emitter, {lanes, tier});
    std::mt19937 random(1);
    std::vector<Words> rows(3 + shuffles.size());
    for (int round = 0; round < 8; ++round) {
        for (size_t input = 0; input < 3; ++input)
            std::ranges::generate(rows[input], std::ref(random));
        program.run(rows.data());
        for (size_t i = 0; i < shuffles.size(); ++i) {
            Words expected{};
            for (uint32_t lane = 0; lane < lanes; ++lane) {
                const uint32_t index = (rows[2][lane] & shuffles[i].open) | shuffles[i].fixed[lane];
                expected[lane] = rows[shuffles[i].hasOneSource ? 0 : index / lanes % 2][index % lanes];
            }
            CAPTURE(tier, lanes, i);
            REQUIRE(rows[3 + i] == expected);
        }
    }
}

TEST_CASE("an index that keeps lanes within their group is seen to reach only that group") {
    const Builder builder;
    const UInt index = (row(0) & 7U) | laneConstant([](uint32_t lane) { return lane / 4 * 8; });
    const ShuffleIndex known(builder.function().code.data(), builder.function().laneWords.data(), index.value);
    CHECK(known.constantWords() == nullptr);
    CHECK(known.reach(12, 4, 32).first == 24);
    CHECK(known.reach(12, 4, 32).count == 8);
    CHECK(known.reach(0, 16, 32).count == 32);
}

TEST_CASE("a masked run moves the lanes of its mask and no others, whether the mask is full or not", "[isa][quick]") {
    struct Memory {
        uint32_t mask;
        std::array<uint8_t, 4 * defaultLanes> source, stored;
        std::array<uint32_t, defaultLanes> loaded;
    };
    const Tier tier = eachTier();
    const uint32_t bytes = GENERATE(1, 2, 4);
    const Run run = GENERATE(Run{0, 16}, Run{8, 8}, Run{4, 4}, Run{6, 2});
    const auto emitter = [&] {
        const Access access{.mask = bitsToMask(load<UInt>(arguments(), 0U)), .bytes = static_cast<uint8_t>(bytes)};
        const UInt loaded = loadRun(UInt(7U), arguments(), uint32_t{offsetof(Memory, source)}, run, access);
        storeRun(arguments(), uint32_t{offsetof(Memory, loaded)}, loaded);
        storeRun(arguments(), uint32_t{offsetof(Memory, stored)}, loaded, run, access);
    };
    const Program program("runs", emitter, {defaultLanes, tier});
    for (const uint32_t mask : {0xffffU, 0U, 0xff00U, 0x00f0U, 0x7f7fU, 0xa55aU}) {
        Memory actual{mask};
        std::iota(actual.source.begin(), actual.source.end(), 200);
        Memory expected = actual;
        expected.loaded.fill(7);
        for (uint32_t element = 0; element < run.count; ++element) {
            if ((mask >> (run.first + element) & 1) == 0)
                continue;
            uint32_t& word = expected.loaded[run.first + element] = 0;
            for (uint32_t byte = 0, at = element * bytes; byte < bytes; ++byte, ++at)
                word |= uint32_t{expected.stored[at] = actual.source[at]} << (8 * byte);
        }
        program.run(&actual);
        CAPTURE(tier, bytes, run.first, mask);
        CHECK(actual.loaded == expected.loaded);
        CHECK(actual.stored == expected.stored);
    }
}

TEST_CASE("a gather or a narrow run without a mask moves every lane", "[isa][quick]") {
    struct Memory {
        std::array<int32_t, defaultLanes> offsets;
        std::array<uint8_t, 256> source;
        std::array<uint32_t, defaultLanes> words, highWords, run;
        std::array<uint8_t, 2 * defaultLanes + 1> narrowed;
    };
    const Tier tier = eachTier();
    const auto bytes = static_cast<uint8_t>(GENERATE(1, 2));
    const auto emitter = [&] {
        const Pointer middle = advance(arguments(), uint32_t{offsetof(Memory, source) + 128});
        const UInt words = load<UInt>(middle, row(0));
        storeRun(arguments(), uint32_t{offsetof(Memory, words)}, words);
        storeRun(arguments(), uint32_t{offsetof(Memory, highWords)}, to<UInt>(load<ULong>(middle, row(0)) >> 32U));
        storeRun(arguments(), uint32_t{offsetof(Memory, run)}, loadRun(UInt(7U), middle, 1U, {}, {.bytes = bytes}));
        storeRun(arguments(), uint32_t{offsetof(Memory, narrowed)}, words, {}, {.bytes = bytes});
    };
    Memory actual{};
    std::iota(actual.source.begin(), actual.source.end(), 0);
    for (uint32_t lane = 0; lane < defaultLanes; ++lane)
        actual.offsets[lane] = static_cast<int32_t>(lane * 77 % 240) - 128;
    Program("gather", emitter, {defaultLanes, tier}).run(&actual);
    const auto wordAt = [](uint32_t first) { return first * 0x01010101 + 0x03020100; };
    for (uint32_t lane = 0; lane < defaultLanes; ++lane) {
        CAPTURE(tier, bytes, lane);
        const uint32_t first = lane * 77 % 240;
        CHECK(actual.words[lane] == wordAt(first));
        CHECK(actual.highWords[lane] == wordAt(first + 4));
        CHECK(actual.run[lane] == (wordAt(129 + lane * bytes) & ((1U << 8 * bytes) - 1)));
        for (uint32_t byte = 0; byte < bytes; ++byte)
            CHECK(actual.narrowed[lane * bytes + byte] == first + byte);
    }
    CHECK(actual.narrowed[size_t{defaultLanes} * bytes] == 0);
}

TEST_CASE("a masked lane of a gather or scatter does not touch its address", "[isa][quick]") {
    const Tier tier = eachTier();
    const auto emitter = [&] {
        const Mask isOdd = (row(0) & 1U) != 0U;
        const Pointer base = select(isOdd, arguments(), Pointer(uint64_t{0}));
        const UInt value = load<UInt>(base, row(0) * 4U, {.mask = isOdd});
        store(base, row(0) * 4U + rowBytes, value + 100U, {.mask = isOdd});
        storeRun(arguments(), 2 * rowBytes, value);
    };
    std::array<Words, 3> rows{};
    std::iota(rows[0].begin(), rows[0].end(), 0);
    Program("gather", emitter, {defaultLanes, tier}).run(rows.data());
    for (uint32_t lane = 0; lane < defaultLanes; ++lane) {
        CHECK(rows[1][lane] == lane % 2 * (lane + 100));
        CHECK(rows[2][lane] == lane % 2 * lane);
    }
}
