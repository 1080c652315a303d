// The wider accesses that the compiler makes of gathers and scatters, against each lane's own.

#include <catch2/catch.hpp>

#include <cstring>
#include <random>

#include "ir/passes/passes.hpp"
#include "ir/program.hpp"
#include "ir/typed.hpp"
#include "tests/ir/guarded.hpp"
#include "tests/support/support.hpp"

using namespace extrema::ir;

namespace {

constexpr uint32_t memoryWords = Guarded::bytes / 4;

/// Lane l accesses the words `elements` from first + l / group * pitch + l % group * step, those that are in range.
struct Accesses {
    uint32_t lanes;
    uint32_t group;
    uint32_t step;
    std::vector<uint32_t> elements;
};

struct Arguments {
    uint32_t* memory;
    uint32_t first;
    uint32_t pitch;
    uint32_t enabled;
    uint32_t values[4][maxLanes];
};

void emitAccesses(const Accesses& accesses, bool stores) {
    const auto word = [](size_t field) { return loadConstant<UInt>(arguments(), field); };
    const UInt index = word(offsetof(Arguments, first)) +
                       laneIndex() / accesses.group * word(offsetof(Arguments, pitch)) +
                       laneIndex() % accesses.group * accesses.step;
    const auto access = [&](uint32_t element) {
        return Access{.mask = bitsToMask(word(offsetof(Arguments, enabled))) & (index < memoryWords - element)};
    };
    const auto memory = loadConstant<Pointer>(arguments(), offsetof(Arguments, memory));
    const auto slot = [](uint32_t element) { return uint32_t{offsetof(Arguments, values)} + element * maxLanes * 4; };
    std::array<UInt, 4> values;
    for (const uint32_t element : accesses.elements)
        values[element] = stores ? loadRun(UInt(0U), arguments(), slot(element))
                                 : as<UInt>(load<Float>(memory, index * 4U + element * 4, access(element)));
    for (const uint32_t element : accesses.elements)
        stores ? store(memory, index * 4U + element * 4, values[element], access(element))
               : storeRun(arguments(), slot(element), values[element]);
}

void checkAccesses(const Accesses& accesses, bool stores, std::mt19937& random) {
    const Program program("accesses", [&] { emitAccesses(accesses, stores); },
                          {accesses.lanes, extrema::Tier::Compile});
    REQUIRE(program.tier() == extrema::Tier::Compile);
    const Guarded memory;
    const uint32_t pitch = accesses.group * accesses.step + 5;
    for (const uint32_t first : {100U, 0U - 2 * accesses.step, memoryWords - 21, 0x12345678U}) {
        for (const uint32_t enabled : {~0U, 0U, static_cast<uint32_t>(random())}) {
            Arguments arguments{memory.words(), first, pitch, enabled};
            std::generate_n(memory.words(), memoryWords, std::ref(random));
            for (auto& lanes : arguments.values)
                std::ranges::generate(lanes, std::ref(random));
            Arguments expected = arguments;
            std::vector<uint32_t> expectedMemory(memory.words(), memory.words() + memoryWords);
            for (uint32_t lane = 0; lane < accesses.lanes; ++lane) {
                const uint32_t index = first + lane / accesses.group * pitch + lane % accesses.group * accesses.step;
                for (const uint32_t element : accesses.elements) {
                    const bool isMade = (enabled >> lane & 1) != 0 && index < memoryWords - element;
                    if (!stores)
                        expected.values[element][lane] = isMade ? expectedMemory[index + element] : 0;
                    else if (isMade)
                        expectedMemory[index + element] = arguments.values[element][lane];
                }
            }
            program.run(&arguments);
            CAPTURE(accesses.lanes, accesses.group, accesses.step, accesses.elements, stores, first, enabled);
            REQUIRE(std::memcmp(arguments.values, expected.values, sizeof arguments.values) == 0);
            REQUIRE(std::ranges::equal(expectedMemory, std::span(memory.words(), memoryWords)));
        }
    }
}

} // namespace

TEST_CASE("Wider accesses reach each selected lane's words, and no others", "[isa]") {
    if (!test::hasCompiler())
        return;
    const std::pair<uint32_t, std::vector<uint32_t>> vectors[] = {
        {0, {0}},    {0, {0, 1, 3}},    {1, {0}},    {2, {0}},       {2, {0, 1}},      {3, {0, 1, 2}},
        {4, {1, 3}}, {4, {0, 1, 2, 3}}, {8, {0, 1}}, {8, {0, 1, 2}}, {9, {0, 1, 2, 3}}};
    std::mt19937 random(1);
    for (const auto& [lanes, group] : {std::pair{16U, 4U}, {16, 8}, {16, 16}, {32, 8}, {32, 32}})
        for (const auto& [step, elements] : vectors)
            for (const bool stores : {false, true})
                if (step != 0 || !stores)
                    checkAccesses({lanes, group, step, elements}, stores, random);
}

TEST_CASE("Vectors in rows or far apart need no gather or scatter") {
    for (const bool stores : {false, true}) {
        for (const Accesses& accesses : {Accesses{16, 8, 4, {0, 1, 2, 3}}, Accesses{16, 16, 9, {0, 1, 2}}}) {
            Builder builder;
            emitAccesses(accesses, stores);
            const auto noCalls = [](const Callee&, std::span<const Value>, Value) { return std::vector<Value>(); };
            const Lowered lowered = lower(builder.finish(), noCalls, Effort::Full);
            for (const Instruction& each : lowered.function.code)
                if (each.op == Op::Load || each.op == Op::Store)
                    CHECK(lowered.uniform[each.operands[1].id] != 0);
        }
    }
}
