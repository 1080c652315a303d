
#include "base/log.hpp"
#include "ir/program.hpp"
#include "ir/routine.hpp"
#include "tests/support/support.hpp"

using namespace extrema::ir;
using extrema::Tier;

namespace {

/// Adds up the numbers below the first word, and stores the sum in the second.
void emitSum() {
    const Variable<UInt> sum(0U);
    const Variable<UInt> next(0U);
    loop([&](Label done) {
        breakIf(done, next.get() >= load<UInt>(arguments(), 0U));
        sum.set(sum.get() + next.get());
        next.set(next.get() + 1U);
    });
    store(arguments(), 4U, sum.get());
}

void runSum(const Program& program) {
    uint32_t memory[2] = {60'000, 0};
    program.run(memory);
    if (memory[1] != 60'000U * 59'999 / 2)
        FAIL("the sum is " << memory[1]);
}

bool isCompiledInTheEnd(const Program& program) {
    for (int run = 0; run < 200'000 && program.tier() != Tier::Compile; ++run)
        runSum(program);
    runSum(program);
    return program.tier() == Tier::Compile;
}

bool refusesToEmit = false;

const RoutineFamily fragile{"fragile", [](uint64_t /*detail*/, uint64_t /*key*/, std::span<const Pointer> /*uniforms*/,
                                          std::span<const UInt> /*words*/) {
                                if (refusesToEmit)
                                    throw extrema::Error("a pass went wrong");
                                return std::vector{UInt(7U)};
                            }};

} // namespace

TEST_CASE("a hot program is compiled in the background, even if it first ran hot without a device", "[threads]") {
    if (!test::hasCompiler()) {
        SUCCEED("no compiler");
        return;
    }
    const Program program("sum", [] { emitSum(); }, {.tier = Tier::Auto});
    for (int run = 0; run < 500; ++run)
        runSum(program);
    CHECK(program.tier() != Tier::Compile);
    const RuntimeScope scope;
    CHECK(isCompiledInTheEnd(program));
    CHECK(Program("sum", [] { emitSum(); }, {.tier = Tier::Interpret}).tier() == Tier::Interpret);
}

TEST_CASE("a failure while compiling is fatal under assertions, and else a warning that leaves the first tier") {
    if (!test::inChild()) {
        CHECK_THAT(test::rerunInChild({"EXTREMA_ASSERTIONS=off", "EXTREMA_TIER=auto"}).standardError,
                   Catch::Contains("caller cannot be compiled") && Catch::Contains("a pass went wrong"));
        std::vector<std::string> command = test::commandFor(test::ownExecutable());
        command.emplace_back("a failure while compiling*");
        const test::ChildResult child =
            test::runProgram(command, {"EXTREMA_TEST_CHILD=1", "EXTREMA_ASSERTIONS=on", "EXTREMA_TIER=auto"});
        CHECK(child.status != 0);
        CHECK_THAT(child.standardError, Catch::Contains("a pass went wrong") && Catch::Contains("assertion failed"));
        return;
    }
    const Program program("caller",
                          [] { store(arguments(), 0U, readFirstLane(callRoutine(fragile, 0, 1U, {}, {}, 1)[0])); });
    uint32_t result = 0;
    program.run(&result);
    refusesToEmit = true;
    CHECK_FALSE(program.compile());
    result = 0;
    program.run(&result);
    CHECK(result == 7);
}

TEST_CASE("a long run asks for the compiler before it ends", "[threads]") {
    if (!test::hasCompiler() || !extrema::abilitiesOf(extrema::settings().isa).hasQuickCode) {
        SUCCEED("no compiler, or no quick code");
        return;
    }
    static const Program* running = nullptr;
    const HostFunction isCompiled = [](uint64_t, uint64_t, uint64_t) -> uint64_t {
        return running->tier() == Tier::Compile ? 1 : 0;
    };
    const Program program("waits",
                          [&] {
                              loop([&](Label done) {
                                  emitSum();
                                  emit(Op::Barrier);
                                  store(arguments(), 8U, load<UInt>(arguments(), 8U) + 1U);
                                  breakIf(done,
                                          (callHost(isCompiled, 0U) != 0U) | (load<UInt>(arguments(), 8U) == 200'000U));
                              });
                          },
                          {.tier = Tier::Auto});
    running = &program;
    const RuntimeScope scope;
    uint32_t memory[3] = {60'000, 0, 0};
    program.run(memory);
    CHECK(memory[2] < 200'000);
}

TEST_CASE("a program of 32 lanes starts as quick code wherever one of 16 does") {
    const auto tierWith = [](uint32_t lanes) { return Program("sum", [] { emitSum(); }, {lanes, Tier::Quick}).tier(); };
    CHECK(tierWith(maxLanes) == tierWith(defaultLanes));
}

TEST_CASE("a program of 50,000 loops in a row is within the limits") {
    const Program program("loops",
                          [] {
                              const Variable<UInt> sum(0U);
                              for (uint32_t index = 0; index < 50'000; ++index)
                                  forRange(0U, load<UInt>(arguments(), 0U),
                                           [&](UInt turn) { sum.set(sum.get() + turn); });
                              store(arguments(), 4U, sum.get());
                          },
                          {.tier = Tier::Interpret});
    uint32_t memory[2] = {3, 0};
    program.run(memory);
    CHECK(memory[1] == 150'000);
}
