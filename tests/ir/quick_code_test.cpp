// Quick code: random programs with more live values than registers, the limits of its encodings, and its callers'
// registers.

#include <catch2/catch.hpp>

#include <algorithm>
#include <numeric>
#include <random>

#include "base/arena.hpp"
#include "ir/program.hpp"
#include "ir/quick/quick_code.hpp"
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
        // Scratch memory comes first in a frame, so it moves the values' homes beyond each size of displacement.
        constexpr uint32_t distances[] = {64, 900, 4000, 70'000, 17 << 20};
        store(Pointer(builder_.allocateScratch(distances[below(50) == 0 ? 4 : below(4)])), 0U, UInt(1U));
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

    Mask anyMask() {
        return Mask(below(4) != 0 ? anyOf(Type::Bool)
                                  : builder_.laneConstant(Type::Bool, [&](uint32_t) { return below(2); }));
    }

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
            if (op == Op::Shuffle && below(2) == 0)
                form.operands[2] = laneConstant([&](uint32_t) { return below(64); }).value;
            if (op >= Op::Shl && op <= Op::ShrU && below(2) == 0)
                form.operands[1] = builder_.constant(form.type, below(70));
            if (op == Op::Bitcast || op == Op::FloatToHalf)
                form.operands[0] = storable(form.operands[0]);
            return keep(builder_.emit(form));
        }
    }

    void access() {
        const bool wide = below(4) == 0;
        const Value value = anyOf(wide ? Type::I64 : Type::I32);
        const Access how{.mask = below(2) == 0 ? Mask() : anyMask(),
                         .bytes = static_cast<uint8_t>(wide ? 0 : below(3))};
        const uint32_t count = 1U << below(5);
        const Run run{below(defaultLanes / count) * count, count};
        const UInt anywhere = UInt(anyOf(Type::I32)) & (windowBytes - 8);
        const UInt start = below(2) == 0 ? UInt(below(windowBytes)) : uniformWord() % windowBytes;
        const Type type = builder_.typeOf(value);
        const Pointer base = advance(arguments(), below(4) == 0 ? UInt(anyOf(Type::I32)) & 8U : UInt(0U));
        switch (below(4)) {
        case 0: return keep(emitAccess(Op::Load, type, base, anywhere, {}, how));
        case 1: return keep(emitAccess(Op::LoadRun, type, arguments(), start, value, how, run));
        case 2: emitAccess(Op::Store, Type::Void, base, anywhere, value, how); return;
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

void compareRandomPrograms(uint32_t firstSeed, uint32_t endSeed) {
    for (uint32_t seed = firstSeed; seed < endSeed; ++seed) {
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

Lowered lowered(extrema::FunctionRef<void()> emitter) {
    Builder builder;
    emitter();
    const auto noCalls = [](const Callee&, std::span<const Value>, Value) { return std::vector<Value>(); };
    return lower(builder.finish(), noCalls, Effort::Quick);
}

bool hasQuickCode() {
    return abilitiesOf(extrema::settings().isa).hasQuickCode;
}

/// Runs a function as quick code, which it must get, and returns the work that it counts.
uint64_t runQuickly(extrema::FunctionRef<void()> emitter, void* memory) {
    const std::unique_ptr<QuickCode> code = QuickCode::make("test", lowered(emitter));
    REQUIRE(code != nullptr);
    return code->runThrough(memory, extrema::AlignedBytes(code->frameBytes(1)).data());
}

/// It needs more registers than any target has, of each kind.
void emitCrowd(HostFunction host) {
    std::vector<UInt> values;
    for (uint32_t i = 0; i < 40; ++i) {
        values.push_back(load<UInt>(arguments(), 4 * i));
        values.push_back(loadRun(UInt(0U), arguments(), 4 * i));
    }
    storeRun(arguments(), 320U, std::accumulate(values.begin(), values.end(), UInt(0U), std::bit_or()));
    store(arguments(), 264U, callHost(host, uint64_t{1}, uint64_t{2}, uint64_t{3}));
}

} // namespace

TEST_CASE("quick code keeps every value when registers run out, across branches, loops and calls", "[quick]") {
    compareRandomPrograms(0, 40);
}

TEST_CASE("quick code agrees with the interpreter on many more random programs", "[quick][slow]") {
    compareRandomPrograms(40, 500);
}

TEST_CASE("quick code has instructions of its own for the operations that programs spend their time in", "[quick]") {
    if (!hasQuickCode())
        return;
    constexpr Op common[] = {Op::Add,   Op::Mul,     Op::And,         Op::ShrU,       Op::MinS,       Op::LtU,
                             Op::FAdd,  Op::FMul,    Op::FDiv,        Op::Fma,        Op::Sqrt,       Op::FMin,
                             Op::Floor, Op::FLt,     Op::RoundToS,    Op::Select,     Op::MulRound16, Op::Dot16,
                             Op::Dot8,  Op::Shuffle, Op::HalfToFloat, Op::FloatToHalf};
    std::array<uint32_t, 64> memory{};
    for (const Op op : common) {
        const auto emitter = [&] {
            Value operands[3];
            for (uint32_t i = 0; i < info(op).operandCount; ++i) {
                const UInt words = loadRun(UInt(0U), arguments(), 4 * i);
                const char type = info(op).operands[i];
                operands[i] = type == 'b'                  ? (words != 0U).value
                              : type == 'f' || type == 's' ? as<Float>(words).value
                                                           : words.value;
            }
            Value result = Builder::current().emit(op, operands[0], operands[1], operands[2]);
            if (Builder::current().typeOf(result) == Type::Bool)
                result = maskToBits(Mask(result)).value;
            emitAccess(Op::StoreRun, Type::Void, arguments(), 0U, result, {});
        };
        // Each instruction counts as one, but the call of a handler as dozens.
        CAPTURE(info(op).name);
        CHECK(runQuickly(emitter, memory.data()) <= 6);
    }
}

TEST_CASE("quick code can branch over more than a megabyte", "[quick][slow]") {
    if (!hasQuickCode())
        return;
    constexpr uint32_t steps = 5'000;
    const auto emitter = [] {
        ifThen(load<UInt>(arguments(), 0U) != 0U, [] {
            const Mask isEven = (laneIndex() & 1U) == load<UInt>(arguments(), 8U);
            for (uint32_t step = 0; step < steps; ++step) {
                const UInt offset = laneIndex() * 8U + 16U;
                store(arguments(), offset, load<UInt>(arguments(), offset, {.mask = isEven}) + 1U, {.mask = isEven});
            }
        });
        store(arguments(), 4U, UInt(9U));
    };
    for (const uint32_t isTaken : {0, 1}) {
        std::array<uint32_t, 64> memory{isTaken};
        runQuickly(emitter, memory.data());
        CHECK(memory[1] == 9);
        CHECK(memory[4] == isTaken * steps);
    }
}

#if defined(__aarch64__)
TEST_CASE("quick code keeps the registers that AArch64's callers rely on", "[quick]") {
    if (!hasQuickCode())
        return;
    const auto host = [](uint64_t a, uint64_t b, uint64_t c) { return 100 * a + 10 * b + c; };
    const std::unique_ptr<QuickCode> code = QuickCode::make("test", lowered([&] { emitCrowd(host); }));
    const extrema::AlignedBytes frame(code->frameBytes(1));
    std::array<uint64_t, 64> memory{};
    register uint64_t first asm("x19") = 19;
    register uint64_t last asm("x21") = 21;
    register double low asm("d8") = 8;
    register double high asm("d15") = 15;
    asm volatile("" : "+r"(first), "+r"(last), "+w"(low), "+w"(high));
    code->runThrough(memory.data(), frame.data());
    asm volatile("" : "+r"(first), "+r"(last), "+w"(low), "+w"(high));
    const bool areKept = first == 19 && last == 21 && low == 8 && high == 15;
    CHECK(areKept);
    CHECK(memory[33] == 123);
}
#else
namespace {

using Win64Entry = uint64_t(__attribute__((ms_abi)) *)(std::byte*, const std::byte*, const void*);

[[gnu::ms_abi]] uint64_t win64Host(uint64_t a, uint64_t b, uint64_t c) {
    return 100 * a + 10 * b + c;
}

__attribute__((noinline, no_sanitize("address", "thread", "undefined"))) bool
keepsRegisters(Win64Entry entry, std::byte* frame, const std::byte* pool, const void* start) {
    register uint64_t first asm("rsi") = 1;
    register uint64_t second asm("rdi") = 2;
    register double low asm("xmm6") = 6;
    register double high asm("xmm15") = 15;
    asm volatile("" : "+r"(first), "+r"(second), "+x"(low), "+x"(high));
    entry(frame, pool, start);
    asm volatile("" : "+r"(first), "+r"(second), "+x"(low), "+x"(high));
    return first == 1 && second == 2 && low == 6 && high == 15;
}

} // namespace

TEST_CASE("quick code keeps the registers that Win64's callers rely on, and calls as they do", "[quick]") {
    if (!hasQuickCode())
        return;
    const auto host = reinterpret_cast<HostFunction>(reinterpret_cast<uintptr_t>(win64Host));
    const quick::MachineCode made =
        quick::x86::generate(lowered([&] { emitCrowd(host); }), extrema::settings().isa == extrema::Isa::Avx512,
                             quick::x86::Convention::Win64);
    const quick::CodePages pages(made.code.size());
    std::ranges::copy(std::as_bytes(std::span(made.code)), pages.data());
    pages.seal();
    const extrema::AlignedBytes frame(made.frame.bytes);
    std::array<uint64_t, 64> memory{};
    new (frame.data()) FrameHeader{memory.data()};
    CHECK(keepsRegisters(reinterpret_cast<Win64Entry>(pages.data()), frame.data(), made.pool.data(),
                         pages.data() + made.start));
    CHECK(memory[33] == 123);
}
#endif
