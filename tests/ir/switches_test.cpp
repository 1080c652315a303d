// A large program is compiled without the code that its constants have never turned on.

#include <catch2/catch.hpp>

#include "ir/passes/switches.hpp"

#include "ir/program.hpp"
#include "tests/support/support.hpp"
#include <algorithm>

using namespace extrema::ir;

namespace {

struct SwitchedArguments {
    uint32_t choice;
    uint32_t word;
};

constexpr uint32_t armCount = 4;
constexpr uint32_t armSteps = 200;

/// The arms whose bits are set in the choice each stir the word. So does a last one, if the word is odd.
void emitArms() {
    const auto choice = loadConstant<UInt>(arguments(), offsetof(SwitchedArguments, choice));
    const Variable<UInt> word(load<UInt>(arguments(), offsetof(SwitchedArguments, word)));
    for (uint32_t arm = 0; arm <= armCount; ++arm) {
        ifThen(((arm < armCount ? choice >> arm : word.get()) & 1U) != 0U, [&] {
            for (uint32_t step = 0; step < armSteps; ++step)
                word.set(word.get() * 3U + (arm + 1));
        });
    }
    store(arguments(), offsetof(SwitchedArguments, word), word.get());
}

void checkArms(const Program& program, uint32_t choice) {
    uint32_t expected = 7;
    for (uint32_t arm = 0; arm <= armCount; ++arm)
        if (((arm < armCount ? choice >> arm : expected) & 1) != 0)
            for (uint32_t step = 0; step < armSteps; ++step)
                expected = expected * 3 + arm + 1;
    SwitchedArguments memory{choice, 7};
    program.run(&memory);
    CHECK(memory.word == expected);
}

} // namespace

TEST_CASE("only conditions on constant memory are switches, and assuming them removes their code") {
    Builder builder;
    emitArms();
    const Function function = builder.finish();
    const std::vector<Value> switches = findSwitches(function);
    CHECK(switches.size() == armCount);
    const Function pruned = assumeSwitches(function, switches, {.mask = 0b1011, .bits = 0b0001});
    CHECK(std::ranges::count(pruned.code, Op::Mul, &Instruction::op) == 3 * armSteps);
    CHECK(std::ranges::count(pruned.code, Op::If, &Instruction::op) == 2);
}

TEST_CASE("a program gives the right result after a switch turns, before and after it is compiled again") {
    if (!test::hasCompiler())
        return;
    const Program program("arms", [] { emitArms(); }, {.tier = extrema::Tier::Auto});
    for (const uint32_t choice : {1U, 3U, 2U, 6U, 0U, 15U, 9U, 5U}) {
        checkArms(program, choice);
        REQUIRE(program.compile());
        checkArms(program, choice);
        checkArms(program, 1);
    }
}
