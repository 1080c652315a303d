// Random programs with more live values than registers, in quick code against the interpreter.

#include <catch2/catch.hpp>

#include <algorithm>
#include <random>

#include "ir/program.hpp"
#include "ir/typed.hpp"
#include "ir/typing.hpp"

using namespace extrema::ir;
using extrema::Tier;

namespace {

constexpr Type valueTypes[] = {Type::Bool, Type::I32, Type::I64, Type::F32, Type::F64};
constexpr uint32_t windowBytes = 1024;
constexpr uint32_t valueCount = 64;
constexpr uint32_t slotBytes = defaultLanes * 8;

/// Accesses go to a window at the start, which also holds the inputs. The live values are stored after it.
using Bytes = std::array<uint8_t, 2 * windowBytes + valueCount * slotBytes>;

class RandomProgram {
public:
    explicit RandomProgram(uint32_t seed) : random_(seed) {}

    void emit() {
        for (uint32_t i = 0; i < valueCount; ++i)
            values_.push_back(input(valueTypes[i % 5], i));
        for (const Type type : valueTypes)
            variables_.push_back(builder_.addVariable(type));
        statements(120, 2);
        for (uint32_t i = 0; i < valueCount; ++i)
            emitAccess(Op::StoreRun, Type::Void, arguments(), 2 * windowBytes + i * slotBytes, storable(values_[i]),
                       {});
    }

private:
    uint32_t below(size_t limit) { return static_cast<uint32_t>(random_() % limit); }
    Value anyOf(Type type) { return values_[static_cast<uint32_t>(type) - 1 + 5 * below(valueCount / 5)]; }
    UInt uniformWord() { return readLane(UInt(anyOf(Type::I32)), below(defaultLanes)); }

    /// Values keep their type at each index.
    void keep(Value value) {
        values_[static_cast<uint32_t>(builder_.typeOf(value)) - 1 + 5 * below(valueCount / 5)] = value;
    }

    Value input(Type type, uint32_t index) {
        const UInt offset = (below(3) == 0 ? UInt(0U) : laneIndex() * 4U) + index * 12U;
        const UInt word = below(8) == 0 ? UInt(below(40)) : load<UInt>(arguments(), offset);
        const Float real = to<Float>(as<Int>(word)) * 0x1p-24F;
        switch (type) {
        case Type::Bool: return ((word & 4U) != 0U).value;
        case Type::I32: return word.value;
        case Type::I64: return (to<ULong>(word) * uint64_t{0x100010001}).value;
        case Type::F32: return real.value;
        default: return to<Double>(real).value;
        }
    }

    /// The bits of a NaN may differ, so none is ever seen as bits.
    Value storable(Value value) {
        const Type type = builder_.typeOf(value);
        if (type == Type::Bool)
            return select(Mask(value), UInt(1U), UInt(0U)).value;
        if (type != Type::F32 && type != Type::F64)
            return value;
        return builder_.emit(Op::Select, builder_.emit(Op::FEq, value, value), value, builder_.constant(type, 7));
    }

    void operation() {
        const auto op = static_cast<Op>(static_cast<uint32_t>(Op::Add) +
                                        below(static_cast<uint32_t>(Op::Active) - static_cast<uint32_t>(Op::Add)));
        for (uint32_t attempt = 0; attempt < 400; ++attempt) {
            Instruction form{
                .op = op, .type = valueTypes[below(5)], .immediate = op == Op::PickBytes ? 0x02800001U : 0};
            for (uint32_t i = 0; i < info(op).operandCount; ++i)
                form.operands[i] = anyOf(valueTypes[below(5)]);
            if (!isWellTyped(builder_.function(), form))
                continue;
            if (op == Op::Bitcast || op == Op::FloatToHalf)
                form.operands[0] = storable(form.operands[0]);
            return keep(builder_.emit(form));
        }
    }

    void access() {
        const bool wide = below(4) == 0;
        const Value value = anyOf(wide ? Type::I64 : Type::I32);
        const Access how{.mask = below(2) == 0 ? Mask() : Mask(anyOf(Type::Bool)),
                         .bytes = static_cast<uint8_t>(wide ? 0 : below(3))};
        const uint32_t count = 1U << below(5);
        const Run run{below(defaultLanes / count) * count, count};
        const UInt anywhere = UInt(anyOf(Type::I32)) & (windowBytes - 8);
        const UInt start = below(2) == 0 ? UInt(below(windowBytes)) : uniformWord() % windowBytes;
        const Type type = builder_.typeOf(value);
        switch (below(4)) {
        case 0: return keep(emitAccess(Op::Load, type, arguments(), anywhere, {}, how));
        case 1: return keep(emitAccess(Op::LoadRun, type, arguments(), start, value, how, run));
        case 2: emitAccess(Op::Store, Type::Void, arguments(), anywhere, value, how); return;
        default: emitAccess(Op::StoreRun, Type::Void, arguments(), start, value, how, run);
        }
    }

    /// What a construct computes leaves it in variables and in memory.
    void construct(uint32_t depth) {
        const std::vector<Value> outside = values_;
        const auto body = [&] {
            statements(25, depth - 1);
            values_ = outside;
        };
        if (below(2) == 0)
            forRange(0U, uniformWord() % 4U, [&](UInt /*turn*/) { body(); });
        else
            ifThenElse(below(2) == 0 ? Mask(anyOf(Type::Bool)) : uniformWord() < uniformWord(), body, body);
    }

    void statements(uint32_t count, uint32_t depth) {
        for (uint32_t i = 0; i < count; ++i) {
            const uint32_t choice = below(40);
            const uint32_t variable = below(variables_.size());
            if (choice == 0 && depth != 0)
                construct(depth);
            else if (choice < 4)
                builder_.storeVariable(variables_[variable], anyOf(valueTypes[variable]));
            else if (choice < 7)
                keep(builder_.loadVariable(variables_[variable]));
            else if (choice < 13)
                access();
            else
                operation();
        }
    }

    Builder& builder_ = Builder::current();
    std::mt19937 random_;
    std::vector<Value> values_;
    std::vector<uint32_t> variables_;
};

} // namespace

TEST_CASE("quick code keeps every value when registers run out, across branches, loops and calls") {
    for (uint32_t seed = 0; seed < 500; ++seed) {
        const auto emitter = [&] { RandomProgram(seed).emit(); };
        std::mt19937 random(seed);
        Bytes expected{};
        std::ranges::generate(expected, [&] { return static_cast<uint8_t>(random()); });
        Bytes actual = expected;
        Program("interpreted", emitter, {defaultLanes, Tier::Interpret}).run(expected.data());
        Program("quick", emitter, {defaultLanes, Tier::Quick}).run(actual.data());
        const auto difference = std::ranges::mismatch(actual, expected).in1 - actual.begin();
        CAPTURE(seed);
        REQUIRE(difference == std::ssize(actual));
    }
}
