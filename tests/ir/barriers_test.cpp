// What the compiler keeps in memory across barriers.

#include <catch2/catch.hpp>

#include <cstring>
#include <random>

#include "ir/passes/passes.hpp"
#include "ir/program.hpp"
#include "ir/typed.hpp"
#include "tests/support/support.hpp"

using namespace extrema::ir;
using extrema::Tier;

namespace {

constexpr uint32_t instances = 3;
constexpr uint32_t kept = 5;

struct Data {
    uint32_t choices;
    uint32_t results[instances][kept][defaultLanes];
};

/// Stores and barriers, in branches and loops that all instances take alike.
void emitRandomSteps(std::mt19937& random, const std::vector<Variable<UInt>>& variables, UInt turn, uint32_t depth) {
    const auto any = [&] { return variables[random() % kept]; };
    const auto choice = [&] {
        return ((loadConstant<UInt>(arguments(), 0) >> (turn + static_cast<uint32_t>(random() % 32))) & 1U) != 0U;
    };
    const auto inner = [&] { emitRandomSteps(random, variables, turn, depth - 1); };
    for (uint32_t step = 0; step < 3; ++step) {
        switch (random() % (depth == 0 ? 2 : 5)) {
        case 0: emit(Op::Barrier); break;
        case 1: {
            const UInt changed = any().get() * 3U + turn;
            any().set(changed);
            break;
        }
        case 2: ifThenElse(choice(), inner, inner); break;
        case 3: forRange(0U, 3U, [&](UInt own) { emitRandomSteps(random, variables, turn + own, depth - 1); }); break;
        default:
            block([&](Label done) {
                inner();
                breakIf(done, choice());
                inner();
            });
        }
    }
}

void emitRandomProgram(uint32_t seed) {
    std::mt19937 random(seed);
    std::vector<Variable<UInt>> variables;
    for (uint32_t index = 0; index < kept; ++index)
        variables.emplace_back(instanceIndex() * 1000U + laneIndex() * (index % 2) + index * 100);
    emitRandomSteps(random, variables, 0U, 3);
    for (uint32_t index = 0; index < kept; ++index)
        storeRun(arguments(), (instanceIndex() * kept + index) * (4 * defaultLanes) + 4U, variables[index].get());
}

} // namespace

TEST_CASE("Variables keep their values across barriers, on whichever paths they change") {
    for (uint32_t seed = 0; seed < 25 && test::hasCompiler(); ++seed) {
        const Program interpreted("barriers", [&] { emitRandomProgram(seed); }, {.tier = Tier::Interpret});
        const Program compiled("barriers", [&] { emitRandomProgram(seed); }, {.tier = Tier::Compile});
        for (const uint32_t choices : {0U, ~0U, 0x55555555U, 0x9e3779b9U, 0x1234abcdU}) {
            Data expected{choices};
            Data actual{choices};
            interpreted.run(&expected, instances);
            compiled.run(&actual, instances);
            CAPTURE(seed, choices);
            REQUIRE(std::memcmp(&actual, &expected, sizeof actual) == 0);
        }
    }
}

TEST_CASE("A variable that no one touches between barriers is saved and restored once") {
    Builder builder;
    const Variable<UInt> held(0U);
    ifThen(loadConstant<UInt>(arguments(), 0) != 0U, [&] { held.set(loadRun(UInt(0U), arguments(), 64U)); });
    for (uint32_t barrier = 0; barrier < 6; ++barrier)
        emit(Op::Barrier);
    storeRun(arguments(), 64U, held.get());
    const Function split = splitAtBarriers(withShapes(builder.finish())).function;
    CHECK(std::ranges::count(split.code, Op::LoadRun, &Instruction::op) == 2);
    CHECK(std::ranges::count(split.code, Op::StoreRun, &Instruction::op) == 2);
}
