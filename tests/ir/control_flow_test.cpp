// Random structured programs, in every tier, against a plain evaluation of each lane on its own.

#include <catch2/catch.hpp>

#include <array>
#include <random>

#include "base/log.hpp"
#include "ir/passes/passes.hpp"
#include "ir/program.hpp"
#include "ir/routine.hpp"
#include "tests/support/support.hpp"

using namespace extrema::ir;

namespace {

constexpr uint32_t variableCount = 5;

struct Statement {
    enum Form { Assign, Log, Branch, Block, Loop, BreakIf, Break, Call } form = Assign;
    uint32_t target = 0; ///< A variable, or how many breakable constructs to leave.
    uint32_t a = 0;
    uint32_t b = 0;
    uint32_t constant = 0;
    std::vector<Statement> first;
    std::vector<Statement> second;
};

std::vector<Statement> generate(std::mt19937& random, uint32_t depth, uint32_t breakables) {
    const auto below = [&](uint32_t limit) { return static_cast<uint32_t>(random() % limit); };
    std::vector<Statement> body(1 + below(4));
    for (Statement& statement : body) {
        statement = {static_cast<Statement::Form>(below(8)), below(variableCount), below(variableCount),
                     below(variableCount), below(8)};
        const bool nests = statement.form >= Statement::Branch && statement.form <= Statement::Loop;
        const bool leaves = statement.form == Statement::BreakIf || statement.form == Statement::Break;
        if ((nests && depth == 0) || (leaves && breakables == 0))
            statement.form = Statement::Assign;
        else if (leaves)
            statement.target = below(breakables);
        else if (nests)
            statement.first = generate(random, depth - 1, breakables + (statement.form == Statement::Branch ? 0 : 1));
        if (statement.form == Statement::Branch && below(2) == 0)
            statement.second = generate(random, depth - 1, breakables);
    }
    return body;
}

template <class Word>
Word valueOf(const Statement& statement, Word a, Word b) {
    return statement.constant < 3   ? a + statement.constant
           : statement.constant < 6 ? a * 3U + b
                                    : Word(statement.constant);
}

template <class Word>
auto conditionOf(const Statement& statement, Word a) {
    return ((a >> (statement.constant % 3)) & 1U) != 0U;
}

struct Record {
    std::array<uint32_t, maxLanes> log{};
    std::array<uint32_t, maxLanes> result{};
    uint32_t seed = 0;

    bool operator==(const Record&) const = default;
};

/// Returns how many constructs are still to be left.
uint32_t evaluate(const std::vector<Statement>& body, std::array<uint32_t, variableCount>& values, uint32_t& log) {
    for (const Statement& statement : body) {
        const uint32_t a = values[statement.a];
        uint32_t leaving = 0;
        switch (statement.form) {
        case Statement::Assign: values[statement.target] = valueOf(statement, a, values[statement.b]); break;
        case Statement::Call: values[statement.target] = a * 5 + (values[statement.b] & 1); break;
        case Statement::Log: log = log * 31 + a; break;
        case Statement::Branch:
            leaving = evaluate(conditionOf(statement, a) ? statement.first : statement.second, values, log);
            break;
        case Statement::Block:
        case Statement::Loop:
            for (uint32_t turn = 0; leaving == 0 && turn < (statement.form == Statement::Loop ? a % 4 : 1); ++turn)
                leaving = evaluate(statement.first, values, log);
            leaving -= leaving != 0 ? 1 : 0;
            break;
        default: leaving = statement.form == Statement::Break || conditionOf(statement, a) ? statement.target + 1 : 0;
        }
        if (leaving != 0)
            return leaving;
    }
    return 0;
}

const RoutineFamily multiplyAndAdd{
    "multiply and add",
    [](uint64_t detail, uint64_t key, std::span<const Pointer> /*uniforms*/, std::span<const UInt> words) {
        return std::vector{words[0] * static_cast<uint32_t>(detail) + static_cast<uint32_t>(key)};
    }};

struct Emitter {
    std::array<Variable<UInt>, variableCount> values;
    std::vector<Label> labels;
    Pointer memory = arguments();
    bool isSlow = false;

    /// The same number, at the end of a long chain.
    UInt delayed(UInt word) const {
        for (int turn = 0; isSlow && turn < 5; ++turn)
            word = word * 3U * 0xaaaaaaabU;
        return word;
    }

    void emitBreakable(const Statement& statement, UInt a) {
        const Variable<UInt> turn(0U);
        const auto body = [&](Label label) {
            labels.push_back(label);
            breakIf(label, turn.get() >= (statement.form == Statement::Loop ? a % 4U : UInt(1U)));
            emitBody(statement.first);
            turn.set(turn.get() + 1U);
            labels.pop_back();
        };
        statement.form == Statement::Loop ? loop(body) : block(body);
    }

    void emitBody(const std::vector<Statement>& body) {
        for (const Statement& statement : body) {
            const UInt a = values[statement.a].get();
            const UInt b = values[statement.b].get();
            const UInt own = laneIndex() * 4U;
            switch (statement.form) {
            case Statement::Assign: values[statement.target].set(valueOf(statement, delayed(a), b)); break;
            case Statement::Call: {
                UInt result; // Used after the loop that defines it.
                forEachDistinct(b & 1U, [&](UInt key) {
                    result = callRoutine(multiplyAndAdd, 5, to<ULong>(key), {}, {&a, 1}, 1)[0];
                });
                values[statement.target].set(result);
                break;
            }
            case Statement::Log: store(memory, own, load<UInt>(memory, own) * 31U + a); break;
            case Statement::Branch:
                if (statement.second.empty())
                    ifThen(conditionOf(statement, a), [&] { emitBody(statement.first); });
                else
                    ifThenElse(
                        conditionOf(statement, a), [&] { emitBody(statement.first); },
                        [&] { emitBody(statement.second); });
                break;
            case Statement::Block:
            case Statement::Loop: emitBreakable(statement, a); break;
            default:
                breakIf(labels[labels.size() - 1 - statement.target],
                        statement.form == Statement::Break ? Mask(true) : conditionOf(statement, a));
            }
        }
    }
};

template <class Word>
std::array<Word, variableCount> initialValues(Word lane, Word seed) {
    return {lane + seed, seed, (lane * seed) >> 2U, seed * 7U, Word(3U)};
}

void checkProgram(uint32_t seed, bool compile) {
    std::mt19937 random(seed);
    const std::vector<Statement> body = generate(random, 5, 0);
    const uint32_t lanes = seed % 4 == 0 ? maxLanes : defaultLanes;
    const Program program("random",
                          [&] {
                              Emitter emitter;
                              const auto initial =
                                  initialValues(laneIndex(), loadConstant<UInt>(arguments(), offsetof(Record, seed)));
                              for (uint32_t i = 0; i < variableCount; ++i)
                                  emitter.values[i].set(initial[i]);
                              emitter.emitBody(body);
                              const UInt first = emitter.values[1].get();
                              storeRun(arguments(), offsetof(Record, result), first + emitter.values[2].get() * 9U);
                          },
                          {lanes});
    for (uint32_t input = 0; input < 8; ++input) {
        if (compile && input == 2)
            REQUIRE(program.compile());
        Record actual{.seed = static_cast<uint32_t>(random())};
        Record expected = actual;
        for (uint32_t lane = 0; lane < lanes; ++lane) {
            auto values = initialValues(lane, expected.seed);
            evaluate(body, values, expected.log[lane]);
            expected.result[lane] = values[1] + values[2] * 9;
        }
        program.run(&actual);
        if (actual != expected)
            FAIL("program " << seed << ", input " << input);
    }
}

/// Each turn has a Record, and the first one's seed says how many turns there are.
void emitTurns(const std::vector<Statement>& body) {
    const UInt count = loadConstant<UInt>(arguments(), offsetof(Record, seed)) % (maxIndependentTurns + 1);
    forIndependentTurns(count, [&](UInt turn) {
        Emitter emitter{.memory = advance(arguments(), turn * uint32_t{sizeof(Record)}), .isSlow = true};
        const auto initial = initialValues(laneIndex(), loadConstant<UInt>(emitter.memory, offsetof(Record, seed)));
        for (uint32_t i = 0; i < variableCount; ++i)
            emitter.values[i].set(initial[i]);
        const Mask early = (initial[0] & 2U) != 0U;
        const ULong wide = to<ULong>(initial[2]) << 8U;
        emitter.emitBody(body);
        const UInt result = emitter.delayed(emitter.delayed(emitter.values[1].get()) + emitter.values[2].get() * 9U);
        storeRun(emitter.memory, offsetof(Record, result), result + select(early, to<UInt>(wide >> 8U), UInt(0U)));
    });
}

size_t loopsAfterLowering(const Function& function, Effort effort) {
    const auto call = [](const Callee&, std::span<const Value> arguments, Value) { return std::vector{arguments[1]}; };
    return std::ranges::count(lower(function, call, effort).function.code, Op::Loop, &Instruction::op);
}

void runInBothTiers(const Program& program, const std::function<void()>& check) {
    check();
    if (!test::hasCompiler())
        return;
    REQUIRE(program.compile());
    check();
}

} // namespace

TEST_CASE("divergent control flow gives each lane the result it would have alone") {
    for (uint32_t seed = 0; seed < 4000; ++seed)
        REQUIRE_NOTHROW(checkProgram(seed, false));
}

TEST_CASE("compiled control flow gives each lane the result it would have alone", "[isa]") {
    if (!test::hasCompiler())
        return;
    for (uint32_t seed = 0; seed < 60; ++seed)
        REQUIRE_NOTHROW(checkProgram(seed, true));
}

TEST_CASE("independent turns that are interleaved give the results that they would in order", "[isa]") {
    uint32_t interleaved = 0;
    for (uint32_t seed = 0; seed < 60; ++seed) {
        CAPTURE(seed);
        std::mt19937 random(seed);
        const std::vector<Statement> body = generate(random, 4, 0);
        {
            Builder builder;
            emitTurns(body);
            const Function function = builder.finish();
            interleaved += loopsAfterLowering(function, Effort::Full) > loopsAfterLowering(function, Effort::Quick);
        }
        const Program program("turns", [&] { emitTurns(body); });
        runInBothTiers(program, [&] {
            for (int input = 0; input < 6; ++input) {
                std::array<Record, maxIndependentTurns> actual;
                for (Record& memory : actual)
                    memory.seed = static_cast<uint32_t>(random());
                std::array expected = actual;
                for (Record& memory : std::span(expected).first(actual[0].seed % (maxIndependentTurns + 1))) {
                    for (uint32_t lane = 0; lane < defaultLanes; ++lane) {
                        const auto initial = initialValues(lane, memory.seed);
                        auto values = initial;
                        evaluate(body, values, memory.log[lane]);
                        memory.result[lane] = values[1] + values[2] * 9 + ((initial[0] & 2) != 0 ? initial[2] : 0);
                    }
                }
                program.run(actual.data());
                REQUIRE(actual == expected);
            }
        });
    }
    CHECK(interleaved > 30);
}

TEST_CASE("turns that share scratch memory are not interleaved") {
    std::array<uint32_t, 2 * defaultLanes> results{};
    const Program program("shared scratch", [] {
        const Pointer scratch(Builder::current().allocateScratch(4 * defaultLanes));
        forIndependentTurns(loadConstant<UInt>(arguments(), 0) % 2U + 2U, [&](UInt turn) {
            storeRun(scratch, 0U, laneIndex() + turn * 100U);
            const Emitter slow{.isSlow = true};
            const UInt lane = slow.delayed(slow.delayed(slow.delayed(laneIndex() + turn))) - turn;
            storeRun(advance(arguments(), turn * 4U * defaultLanes), 0U, load<UInt>(scratch, lane * 4U));
        });
    });
    runInBothTiers(program, [&] {
        program.run(results.data());
        CHECK(results[5] == 5);
        CHECK(results[defaultLanes + 5] == 105);
    });
}

TEST_CASE("instances keep their values across barriers, and see each other's stores", "[isa]") {
    std::array<uint32_t, 64> shared{};
    const Program program("rotate", [] {
        const UInt index = instanceIndex() * 16U + laneIndex();
        const Mask odd = (index & 1U) != 0U;
        const Variable<UInt> value(index);
        forRange(0U, 3U, [&](UInt /*turn*/) {
            store(arguments(), index * 4U, value.get());
            emit(Op::Barrier);
            ifThen(odd, [&] { value.set(load<UInt>(arguments(), ((index + 18U) % 64U) * 4U)); });
            emit(Op::Barrier);
        });
        store(arguments(), index * 4U, value.get());
    });
    runInBothTiers(program, [&] {
        REQUIRE(program.run(shared.data(), 4));
        for (uint32_t index = 0; index < 64; ++index)
            REQUIRE(shared[index] == (index % 2 != 0 ? (index + 54) % 64 : index));
    });
}

TEST_CASE("masked and inactive lanes touch no memory", "[isa]") {
    const Program program("scatter", [] {
        const UInt lane = laneIndex();
        const UInt wild = select(lane < 8U, (7U - lane) * 2U, UInt(0x7ff00000U));
        ifThen(lane < 12U, [&] {
            const UInt half = load<UInt>(arguments(), wild, {.mask = lane < 8U, .bytes = 2});
            store(arguments(), wild + 16U, half + 1U, {.mask = lane < 8U, .bytes = 2});
            emitAtomic(AtomicOp::Add, arguments(), 32U, half.value);
        });
    });
    runInBothTiers(program, [&] {
        alignas(4) std::array<uint16_t, 18> memory{1, 2, 3, 4, 5, 6, 7, 8};
        program.run(memory.data());
        CHECK(memory == std::array<uint16_t, 18>{1, 2, 3, 4, 5, 6, 7, 8, 2, 3, 4, 5, 6, 7, 8, 9, 36, 0});
    });
}

TEST_CASE("an abandoned run says so") {
    const Program program("endless", [] { loop([](Label /*never*/) { emit(Op::Abandon); }); });
    runInBothTiers(program, [&] { CHECK(!program.run(nullptr)); });
}

TEST_CASE("the builder refuses operands of the wrong type, and the validator finds them") {
    Builder builder;
    CHECK_THROWS_AS(builder.emit(Op::FAdd, laneIndex().value, laneIndex().value), extrema::Error);
    store(arguments(), 0U, instanceIndex() + 1U);
    Function function = builder.finish();
    CHECK(validate(function).empty());
    std::ranges::find(function.code, Op::Add, &Instruction::op)->op = Op::FAdd;
    CHECK_THAT(validate(function), Catch::Contains("wrong types"));
}
