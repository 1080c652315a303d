// Every row of the table of operations gives the same bits in every tier.

#include <catch2/catch.hpp>

#include <cmath>
#include <cstring>
#include <limits>
#include <random>

#include "ir/program.hpp"
#include "ir/typed.hpp"
#include "ir/typing.hpp"
#include "tests/support/support.hpp"

using namespace extrema::ir;
using extrema::Tier;

namespace {

constexpr Type valueTypes[] = {Type::Bool, Type::I32, Type::I64, Type::F32, Type::F64};
constexpr uint32_t slotBytes = maxLanes * 8;

template <class Real>
uint64_t interestingReal(std::mt19937_64& random) {
    using Limits = std::numeric_limits<Real>;
    const double specials[] = {0,
                               0.5,
                               1.5,
                               2.5,
                               1,
                               65504,
                               65520,
                               0x1p-24,
                               0x1p-25,
                               0x1p-14,
                               0x1p31,
                               0x1p32,
                               0x1p63,
                               0x1p64,
                               Limits::infinity(),
                               Limits::quiet_NaN(),
                               Limits::denorm_min(),
                               Limits::max()};
    auto value = static_cast<Real>(
        random() % 3 == 0 ? specials[random() % std::size(specials)]
                          : std::ldexp(static_cast<double>(random() >> 11), static_cast<int>(random() % 70) - 85));
    value = random() % 2 == 0 ? value : -value;
    uint64_t bits = 0;
    std::memcpy(&bits, &value, sizeof value);
    return bits;
}

uint64_t interestingBits(Type type, std::mt19937_64& random) {
    if (type == Type::F32 || type == Type::F64)
        return type == Type::F32 ? interestingReal<float>(random) : interestingReal<double>(random);
    const uint64_t specials[] = {0, 1, ~0ULL, 1ULL << 31, 1ULL << 63, 0x80008000, 0x7f7fffff, 0x7c00, 0x3ff};
    return random() % 3 == 0 ? specials[random() % std::size(specials)] : random() >> (random() % 2 * (random() % 64));
}

/// The inputs are three slots for each type.
uint32_t inputOffset(Type type, uint32_t index) {
    return (static_cast<uint32_t>(type) * 3 + index) * slotBytes;
}

constexpr uint32_t outputOffset = 18 * slotBytes;

Value loadInput(Type type, uint32_t index, bool uniform) {
    const Type stored = type == Type::Bool ? Type::I32 : type;
    const UInt offset = (uniform ? UInt(0U) : laneIndex() * byteSize(type)) + inputOffset(type, index);
    const Value value = emitAccess(Op::Load, stored, arguments(), offset, {}, {});
    return type == Type::Bool ? ((UInt(value) & 1U) != 0U).value : value;
}

/// Emits each well-typed form of the operation, and returns the types of their results.
std::vector<Type> emitForms(Op op) {
    std::vector<Instruction> forms;
    Builder& builder = Builder::current();
    for (const bool uniform : {false, true}) {
        for (uint32_t choice = 0; choice < 625; ++choice) {
            Instruction form{
                .op = op, .type = valueTypes[choice % 5], .immediate = op == Op::PickBytes ? 0x01800302U : 0};
            for (uint32_t i = 0, rest = choice / 5; i < info(op).operandCount; ++i, rest /= 5)
                form.operands[i] = {1 + (uniform || mustBeUniform(op, i) ? 15 : 0) + rest % 5 * 3 + i};
            if (std::ranges::find(forms, form) == forms.end())
                forms.push_back(form);
        }
    }
    std::vector<Value> inputs{{}};
    for (const bool uniform : {false, true})
        for (const Type type : valueTypes)
            for (uint32_t index = 0; index < 3; ++index)
                inputs.push_back(loadInput(type, index, uniform));
    std::vector<Type> results;
    for (Instruction form : forms) {
        for (Value& operand : form.operands)
            operand = inputs[operand.id];
        if (!isWellTyped(builder.function(), form))
            continue;
        Value result = builder.emit(form);
        if (form.type == Type::Bool)
            result = select(Mask(result), UInt(1U), UInt(0U)).value;
        const auto offset = static_cast<uint32_t>(outputOffset + results.size() * slotBytes);
        emitAccess(Op::StoreRun, Type::Void, arguments(), offset, result, {});
        results.push_back(form.type);
    }
    return results;
}

/// NaNs are all alike.
uint64_t canonical(Op op, Type type, const std::byte* at) {
    uint64_t bits = 0;
    std::memcpy(&bits, at, byteSize(type));
    const bool nan = op == Op::FloatToHalf ? (bits & 0x7fff) > 0x7c00
                     : type == Type::F32   ? std::isnan(std::bit_cast<float>(static_cast<uint32_t>(bits)))
                                           : type == Type::F64 && std::isnan(std::bit_cast<double>(bits));
    return nan ? ~0ULL : bits;
}

void compareTiers(Op op, uint32_t lanes, Tier tier) {
    std::vector<Type> results;
    const auto emitter = [&] { results = emitForms(op); };
    const Program interpreted("interpreted", emitter, {lanes, Tier::Interpret});
    const Program compiled("compiled", emitter, {lanes, Tier::Quick});
    REQUIRE((tier == Tier::Quick || compiled.compile()));
    REQUIRE(!results.empty());
    std::mt19937_64 random(static_cast<uint64_t>(op));
    std::vector<std::byte> expected(outputOffset + results.size() * slotBytes);
    for (int round = 0; round < 100; ++round) {
        for (const Type type : valueTypes) {
            for (uint32_t at = inputOffset(type, 0); at < inputOffset(type, 3); at += byteSize(type)) {
                const uint64_t bits = interestingBits(type, random);
                std::memcpy(&expected[at], &bits, byteSize(type));
            }
        }
        std::vector<std::byte> actual = expected;
        interpreted.run(expected.data());
        compiled.run(actual.data());
        for (size_t index = 0; index < results.size() * lanes; ++index) {
            const Type type = results[index / lanes];
            const size_t at = outputOffset + index / lanes * slotBytes + index % lanes * byteSize(type);
            if (canonical(op, type, &actual[at]) != canonical(op, type, &expected[at]))
                FAIL(info(op).name << ", form " << index / lanes << ": compiled " << std::hex
                                   << canonical(op, type, &actual[at]) << ", interpreted "
                                   << canonical(op, type, &expected[at]));
        }
    }
}

template <class Emitter>
uint64_t folded(const Emitter& emitter) {
    const Builder builder;
    return builder.constantBits(emitter().value).value_or(0xbad);
}

} // namespace

TEST_CASE("every pure operation gives the same bits in every tier", "[isa]") {
    const Tier tier = GENERATE(Tier::Quick, Tier::Compile);
    if (tier == Tier::Compile && !test::hasCompiler())
        return;
    CAPTURE(tier);
    for (size_t index = 0; index < std::size(opTable); ++index) {
        const auto op = static_cast<Op>(index);
        if (info(op).kind == Kind::Lanewise || info(op).kind == Kind::CrossLane)
            compareTiers(op, defaultLanes, tier);
        if (info(op).kind == Kind::CrossLane || op == Op::Select || op == Op::Dot8 || op == Op::FConvert)
            compareTiers(op, maxLanes, tier);
    }
}

TEST_CASE("operations have a defined result where C++ and the hardware have none", "[isa]") {
    constexpr float nan = std::numeric_limits<float>::quiet_NaN();
    CHECK(folded([] { return UInt(7U) / UInt(0U); }) == 7);
    CHECK(folded([] { return Int(INT32_MIN) / Int(-1); }) == 0x80000000);
    CHECK(folded([] { return Int(-7) % Int(2); }) == 0xffffffff);
    CHECK(folded([] { return UInt(1U) << UInt(33U); }) == 2);
    CHECK(folded([] { return to<Int>(Float(3e9F)); }) == 0x80000000);
    CHECK(folded([] { return to<UInt>(Float(5e9F)); }) == 0xffffffff);
    CHECK(folded([] { return to<UInt>(Float(nan)); }) == 0);
    CHECK(folded([] { return roundToInt(2.5F); }) == 2);
    CHECK(folded([] { return as<UInt>(min(Float(nan), Float(1.0F))); }) == 0x3f800000);
    CHECK(folded([] { return floatToHalf(65520.0F); }) == 0x7c00);
    CHECK(folded([] { return floatToHalf(0x1.8p-24F); }) == 2);
    CHECK(folded([] { return as<UInt>(halfToFloat(1U)); }) == 0x33800000);
}
