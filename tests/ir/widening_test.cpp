// Bounded accesses at random formulas of the lane, against each lane's own, in memory that ends at a guard page.

#include <catch2/catch.hpp>

#include <cstring>
#include <functional>
#include <random>

#include "ir/passes/passes.hpp"
#include "ir/program.hpp"
#include "ir/typed.hpp"
#include "tests/ir/guarded.hpp"
#include "tests/support/support.hpp"

using namespace extrema::ir;

namespace {

constexpr uint32_t maxMembers = 8;

struct Inputs {
    std::byte* memory;
    uint32_t size;
    uint32_t enabled;
    std::array<uint32_t, 2> scalars;
    uint32_t values[maxMembers][maxLanes];
};

/// One formula, as IR and as plain arithmetic.
struct Formula {
    std::function<UInt()> emit;
    std::function<uint32_t(const Inputs&, uint32_t lane)> evaluate;
};

UInt field(size_t offset) {
    return loadConstant<UInt>(arguments(), offset);
}

Formula constant(uint32_t word) {
    return {[=] { return UInt(word); }, [=](const Inputs&, uint32_t) { return word; }};
}

Formula scalar(uint32_t index) {
    return {[=] { return field(offsetof(Inputs, scalars) + size_t{4} * index); },
            [=](const Inputs& inputs, uint32_t) { return inputs.scalars[index]; }};
}

template <class Operation>
Formula combine(const Formula& a, const Formula& b, Operation operation) {
    return {[=] { return operation(a.emit(), b.emit()); },
            [=](const Inputs& inputs, uint32_t lane) {
                return operation(a.evaluate(inputs, lane), b.evaluate(inputs, lane));
            }};
}

template <class T>
T among(std::mt19937& random, std::initializer_list<T> choices) {
    return choices.begin()[random() % choices.size()];
}

/// As shaders compute indices: rows and columns of an invocation's number, with pitches, halves and limits.
Formula randomIndex(std::mt19937& random, uint32_t depth) {
    const Formula lane{[] { return laneIndex(); }, [](const Inputs&, uint32_t own) { return own; }};
    if (depth == 0) {
        const Formula first = combine(scalar(0), constant(among(random, {0U, 1U, 4U, 32U, 32U})), std::multiplies());
        return combine(first, lane, std::plus());
    }
    const Formula a = randomIndex(random, depth - 1);
    const Formula small = constant(among(random, {1U, 2U, 3U, 4U, 8U, 9U, 16U}));
    const auto lower = [](auto x, auto y) {
        using std::min;
        return min(x, y);
    };
    switch (random() % 11) {
    case 0: return combine(a, small, std::multiplies());
    case 1: return combine(a, small, std::divides());
    case 2: return combine(a, small, std::modulus());
    case 3:
        return combine(a, constant(among(random, {static_cast<uint32_t>(random() % 64), ~3U, ~15U})), std::bit_and());
    case 4: return combine(a, small, std::bit_xor());
    case 5: return combine(a, scalar(1), std::bit_or());
    case 6: return combine(combine(a, constant(8), std::divides()), scalar(1), std::multiplies());
    case 7: return combine(a, scalar(1), lower);
    case 8: return combine(constant(700), a, std::minus());
    default: return combine(a, randomIndex(random, depth - 1), std::plus());
    }
}

struct Member {
    Formula offset;
    uint32_t displacement;
    uint8_t bytes;
};

struct Case {
    uint32_t lanes;
    bool stores;
    bool hasConstantSize;
    std::vector<Member> members;
};

Case randomCase(std::mt19937& random) {
    Case chosen{among(random, {16U, 16U, 32U}), random() % 3 == 0, random() % 3 == 0, {}};
    const auto bytes = among<uint8_t>(random, {1, 2, 4, 4});
    const uint32_t count = among(random, {1U, 1U, 2U, 3U, 4U, 4U, 8U});
    const Formula stride = constant(bytes * (count + among(random, {0U, 0U, 0U, 1U, 5U})));
    const Formula start = combine(randomIndex(random, random() % 4), stride, std::multiplies());
    const bool isVector = random() % 2 == 0;
    for (uint32_t index = 0; index < count; ++index)
        chosen.members.push_back({isVector ? start : combine(start, constant(index * bytes), std::plus()),
                                  isVector ? index * bytes : 0,
                                  chosen.stores || random() % 8 != 0 ? bytes : among<uint8_t>(random, {1, 2, 4})});
    return chosen;
}

void emitCase(const Case& chosen) {
    const auto memory = loadConstant<Pointer>(arguments(), offsetof(Inputs, memory));
    const UInt size = chosen.hasConstantSize ? UInt(uint32_t{Guarded::bytes}) : field(offsetof(Inputs, size));
    const auto slot = [](size_t index) {
        return static_cast<uint32_t>(offsetof(Inputs, values) + index * maxLanes * 4);
    };
    std::vector<UInt> values;
    for (size_t index = 0; index < chosen.members.size(); ++index)
        values.push_back(loadRun(UInt(0U), arguments(), slot(index)));
    ifThen(bitsToMask(field(offsetof(Inputs, enabled))), [&] {
        for (size_t index = 0; index < values.size(); ++index) {
            const Member& member = chosen.members[index];
            values[index] =
                UInt(emitAccessWithin(Type::I32, memory, size, member.offset.emit(), member.displacement,
                                      chosen.stores ? values[index].value : Value{}, {.bytes = member.bytes}));
        }
        for (size_t index = 0; !chosen.stores && index < values.size(); ++index)
            store(arguments(), laneIndex() * 4U + slot(index), values[index]);
    });
}

void accessLaneByLane(const Case& chosen, Inputs& inputs) {
    for (size_t index = 0; index < chosen.members.size(); ++index) {
        const Member& member = chosen.members[index];
        for (uint32_t lane = 0; lane < chosen.lanes; ++lane) {
            if ((inputs.enabled >> lane & 1) == 0)
                continue;
            const uint64_t at = uint64_t{member.offset.evaluate(inputs, lane)} + member.displacement;
            uint32_t& value = inputs.values[index][lane];
            value = chosen.stores ? value : 0;
            if (at + member.bytes <= inputs.size)
                chosen.stores ? std::memcpy(inputs.memory + at, &value, member.bytes)
                              : std::memcpy(&value, inputs.memory + at, member.bytes);
        }
    }
}

void checkCase(uint32_t seed, extrema::Tier tier) {
    std::mt19937 random(seed);
    const Case chosen = randomCase(random);
    const Program program("widening", [&] { emitCase(chosen); }, {chosen.lanes, tier});
    REQUIRE((tier != extrema::Tier::Compile || program.tier() == tier));
    const Guarded guarded;
    std::generate_n(guarded.words(), Guarded::bytes / 4, std::ref(random));
    for (uint32_t run = 0; run < 40; ++run) {
        Inputs actual{nullptr,
                      chosen.hasConstantSize ? uint32_t{Guarded::bytes}
                                             : among(random, {16384U, 16384U, 1022U, 256U, 0U}),
                      among(random, {~0U, ~0U, ~0U, 0xffU, static_cast<uint32_t>(random())})};
        for (uint32_t& each : actual.scalars)
            each = among(random, {0U, 1U, 3U, 16U, 31U, 64U, 127U, 250U, ~0U, 0x7fffffffU, 0x8000000U});
        for (auto& lanes : actual.values)
            std::ranges::generate(lanes, std::ref(random));
        actual.memory = reinterpret_cast<std::byte*>(guarded.words()) + Guarded::bytes - actual.size;
        std::vector<std::byte> copy(actual.memory, actual.memory + actual.size);
        Inputs expected = actual;
        expected.memory = copy.data();
        accessLaneByLane(chosen, expected);
        program.run(&actual);
        if (std::memcmp(actual.values, expected.values, sizeof actual.values) != 0 ||
            !std::equal(copy.begin(), copy.end(), actual.memory))
            FAIL("case " << seed << ", run " << run);
    }
}

Function lowerFully(extrema::FunctionRef<void()> emitter) {
    Builder builder;
    emitter();
    const auto noCalls = [](const Callee&, std::span<const Value>, Value) { return std::vector<Value>(); };
    return lower(builder.finish(), noCalls, Effort::Full).function;
}

size_t countOf(const Function& function, Op op) {
    return static_cast<size_t>(std::ranges::count(function.code, op, &Instruction::op));
}

void addUp(UInt size, UInt offset, uint32_t words) {
    UInt sum = 0U;
    for (uint32_t word = 0; word < words; ++word)
        sum = sum + UInt(emitAccessWithin(Type::I32, arguments(), size, offset, 4 * word, {}, {}));
    storeRun(arguments(), 0U, sum);
}

} // namespace

TEST_CASE("A first tier's bounded accesses reach each lane's elements that are inside, and no others") {
    for (uint32_t seed = 0; seed < 150; ++seed)
        checkCase(seed, extrema::settings().tier);
}

TEST_CASE("Widened accesses reach each lane's elements that are inside, and no others", "[isa][slow]") {
    const char* count = std::getenv("EXTREMA_TEST_SEEDS");
    for (uint32_t seed = 0; seed < (count != nullptr ? std::stoul(count) : 150); ++seed)
        if (test::hasCompiler())
            checkCase(seed, extrema::Tier::Compile);
}

TEST_CASE("A tile of shared memory that is indexed by id / 4 and id % 4 is read in runs, with no check") {
    const Function lowered = lowerFully([] {
        const UInt id = instanceIndex() % 4U * 16U + laneIndex();
        addUp(16U * 80U, id / 4U * 80U + id % 4U * 16U, 4);
    });
    CHECK(countOf(lowered, Op::LoadRun) > 0);
    CHECK(countOf(lowered, Op::Load) + countOf(lowered, Op::If) + countOf(lowered, Op::LtU) == 0);
}

TEST_CASE("Vectors in a buffer of unknown size are read behind one check") {
    const Function lowered = lowerFully([] { addUp(field(0), (field(4) + laneIndex()) * 16U, 4); });
    CHECK(countOf(lowered, Op::If) == 1);
    CHECK(countOf(lowered, Op::LoadRun) > 0);
}

TEST_CASE("A likely pattern is checked on scalars, and the lanes' offsets are computed only if it fails") {
    const Function lowered = lowerFully([] { addUp(field(0), (field(4) + laneIndex() * 8U) / 32U * 20U, 2); });
    const auto otherArm = std::ranges::find(lowered.code, Op::Else, &Instruction::op);
    REQUIRE(otherArm != lowered.code.end());
    CHECK(std::none_of(lowered.code.begin(), otherArm, [&](const Instruction& each) {
        return each.op == Op::MaskToBits || (each.op == Op::Add && lowered[each.operands[1]].op == Op::LaneConstant);
    }));
}

TEST_CASE("Words are taken apart after the last guard, where their parts are used") {
    const Function lowered = lowerFully([] {
        const auto word = [](size_t start, uint8_t bytes, uint32_t displacement) {
            return UInt(emitAccessWithin(Type::I32, arguments(), field(0), (field(start) + laneIndex()) * 8U,
                                         displacement, {}, {.bytes = bytes}));
        };
        const Float low = halfToFloat(word(4, 2, 0));
        const Float high = halfToFloat(word(4, 2, 2));
        storeRun(arguments(), 0U, as<Float>(word(8, 4, 0)) * low + high);
    });
    REQUIRE(countOf(lowered, Op::If) == 2);
    const auto firstOf = [&](Op op) { return std::ranges::find(lowered.code, op, &Instruction::op); };
    CHECK(std::count_if(firstOf(Op::HalfToFloat), lowered.code.end(),
                        [](const Instruction& each) { return each.op == Op::End; }) == 0);
    CHECK(std::ranges::count(lowered.variables, Type::I32) == 4); // For each guard, a word and the lanes that are left.
}

TEST_CASE("An array that a loop of constant count indexes ends in no memory") {
    const Function lowered = lowerFully([] {
        const Value array = Builder::current().emit({.op = Op::Array, .type = Type::I32, .immediate = 24});
        forRange(0U, 24U, [&](UInt index) { emit(Op::StoreElement, array, index.value, (laneIndex() * index).value); });
        const Variable<UInt> sum(0U);
        forRange(0U, 12U,
                 [&](UInt index) { sum.set(sum.get() + UInt(emit(Op::LoadElement, array, (index * 2U).value))); });
        storeRun(arguments(), 0U, sum.get());
    });
    CHECK(lowered.scratchBytes == 0);
    CHECK(countOf(lowered, Op::Loop) == 0);
    const Instruction& stored = lowered[lowered.code.back().operands[3]];
    REQUIRE(stored.op == Op::LaneConstant);
    CHECK(lowered.laneWords[stored.immediate + 3] == 3 * 132);
}
