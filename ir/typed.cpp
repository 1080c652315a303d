#include "ir/typed.hpp"

#include "base/settings.hpp"

namespace extrema::ir {

Value emit(Op op, Value a, Value b, Value c) {
    return Builder::current().emit(op, a, b, c);
}

Value emitConstant(Type type, uint64_t bits) {
    return Builder::current().constant(type, bits);
}

Value emitConversion(Op op, Type result, Value operand) {
    return Builder::current().convert(op, result, operand);
}

Int roundToInt(Float value) {
    return Int(emit(Op::RoundToS, value.value));
}

Float halfToFloat(UInt bits) {
    return Float(emit(Op::HalfToFloat, bits.value));
}

UInt floatToHalf(Float value) {
    return UInt(emit(Op::FloatToHalf, value.value));
}

UInt pickBytes(UInt word, uint32_t pattern) {
    return UInt(Builder::current().emit({.op = Op::PickBytes, .operands = {word.value}, .immediate = pattern}));
}

uint32_t laneCount() {
    return Builder::current().lanes();
}

UInt laneIndex() {
    return laneConstant([](uint32_t lane) { return lane; });
}

UInt laneConstant(FunctionRef<uint32_t(uint32_t)> word) {
    return UInt(Builder::current().laneConstant(Type::I32, word));
}

Mask activeLanes() {
    return Mask(emit(Op::Active));
}

UInt maskToBits(Mask mask) {
    return UInt(emit(Op::MaskToBits, mask.value));
}

Mask bitsToMask(UInt uniformBits) {
    return Mask(emit(Op::BitsToMask, uniformBits.value));
}

UInt ballot(Mask mask) {
    return maskToBits(mask & activeLanes());
}

Mask any(Mask mask) {
    return Builder::current().constantBits(mask.value) ? mask : ballot(mask) != 0U;
}

Mask all(Mask mask) {
    return !any(!mask);
}

UInt firstActiveLane() {
    return trailingZeros(maskToBits(activeLanes()));
}

UInt compress(UInt value, Mask keep) {
    return UInt(emit(Op::Compress, value.value, keep.value));
}

bool hasFastShuffle() {
    return abilitiesOf(settings().isa).hasPermutes;
}

namespace {
thread_local uint32_t compilerScopes = 0;
} // namespace

bool isForCompiler() {
    return compilerScopes != 0;
}

CompilerScope::CompilerScope() {
    ++compilerScopes;
}

CompilerScope::~CompilerScope() {
    --compilerScopes;
}

Pointer arguments() {
    return Pointer(Builder::current().arguments());
}

UInt instanceIndex() {
    return UInt(emit(Op::Instance));
}

Pointer hostAddress(const void* address) {
    return reinterpret_cast<uintptr_t>(address);
}

Pointer advance(Pointer base, UInt bytes) {
    return base + to<ULong>(bytes);
}

Value emitAccess(Op op, Type type, Pointer base, UInt offset, Value value, const Access& access, Run run) {
    Builder& builder = Builder::current();
    const Mask mask = access.mask.present() ? access.mask : Mask(true);
    Instruction instruction{op, type, access.memory, access.bytes, {base.value, offset.value, mask.value, value}};
    if (instruction.bytes == 0)
        instruction.bytes = static_cast<uint8_t>(byteSize(value ? builder.typeOf(value) : type));
    if (op == Op::LoadRun || op == Op::StoreRun)
        instruction.immediate = run.first | (run.count != 0 ? run.count : builder.lanes()) << 8;
    return builder.emit(instruction);
}

Value emitAccessWithin(Type type, Pointer base, UInt size, UInt offset, uint32_t displacement, Value value,
                       const Access& access) {
    Builder& builder = Builder::current();
    const Mask mask = access.mask.present() ? access.mask : Mask(true);
    const auto bytes = static_cast<uint8_t>(access.bytes != 0 ? access.bytes : byteSize(type));
    // Most of these are fields of a uniform block, about which there is nothing more to learn.
    if (builder.constantBits(offset.value))
        return emitAccess(value ? Op::Store : Op::Load, type, base, offset + displacement, value,
                          {access.memory, mask & fitsWithin(offset, displacement + bytes, size), bytes});
    return builder.emit(
        {value ? Op::StoreWithin : Op::LoadWithin,
         type,
         access.memory,
         bytes,
         {base.value, offset.value, mask.value, value ? value : size.value, value ? size.value : Value{}},
         displacement});
}

Mask fitsWithin(UInt offset, uint32_t bytes, UInt size) {
    const std::optional<uint64_t> known = Builder::current().constantBits(offset.value);
    if (!known)
        return offset < max(size, bytes - 1) - (bytes - 1);
    return *known + bytes <= 1U << 31 ? static_cast<uint32_t>(*known + bytes) <= size : Mask(false);
}

Value emitAtomic(AtomicOp op, Pointer base, UInt offset, Value value, Value comparator, const Access& access) {
    const Value lanes = access.mask.present() ? access.mask.value : Mask(true).value;
    return Builder::current().emit(
        {.op = Op::Atomic,
         .memory = access.memory,
         .operands = {base.value, offset.value, lanes, value, comparator ? comparator : value},
         .immediate = static_cast<uint64_t>(op)});
}

void prefetch(Pointer base, UInt uniformOffset) {
    emit(Op::Prefetch, base.value, uniformOffset.value);
}

ULong callHost(HostFunction function, ULong a, ULong b, ULong c) {
    return ULong(Builder::current().emit({.op = Op::CallHost,
                                          .operands = {a.value, b.value, c.value},
                                          .immediate = reinterpret_cast<uintptr_t>(function)}));
}

void ifThen(Mask condition, FunctionRef<void()> then) {
    Builder& builder = Builder::current();
    if (builder.constantBits(condition.value) == 0)
        return;
    builder.beginIf(condition.value);
    then();
    builder.end();
}

void ifLikely(Mask condition, FunctionRef<void()> then) {
    Builder& builder = Builder::current();
    builder.beginIf(condition.value, true);
    then();
    builder.end();
}

void ifThenElse(Mask condition, FunctionRef<void()> then, FunctionRef<void()> otherwise) {
    Builder& builder = Builder::current();
    if (const std::optional<uint64_t> bits = builder.constantBits(condition.value))
        return *bits != 0 ? then() : otherwise();
    builder.beginIf(condition.value);
    then();
    builder.beginElse();
    otherwise();
    builder.end();
}

void block(FunctionRef<void(Label)> body) {
    Builder& builder = Builder::current();
    body(builder.beginBlock());
    builder.end();
}

void loop(FunctionRef<void(Label)> body) {
    Builder& builder = Builder::current();
    body(builder.beginLoop());
    builder.end();
}

void breakIf(Label target, Mask condition) {
    Builder::current().breakIf(target, condition.value);
}

void forRange(UInt begin, UInt end, FunctionRef<void(UInt)> body) {
    const Variable<UInt> counter(begin);
    loop([&](Label done) {
        const UInt index = counter.get();
        breakIf(done, index >= end);
        body(index);
        counter.set(index + 1U);
    });
}

void forIndependentTurns(UInt uniformCount, FunctionRef<void(UInt)> body) {
    forRange(0U, uniformCount, [&](UInt index) {
        emit(Op::Independent, index.value, uniformCount.value);
        body(index);
    });
}

void forEachDistinct(UInt value, FunctionRef<void(UInt)> body) {
    if (Builder::current().constantBits(value.value))
        return body(value);
    loop([&](Label done) {
        const UInt chosen = readFirstLane(value);
        ifThen(value == chosen, [&] {
            body(chosen);
            breakIf(done);
        });
    });
}

} // namespace extrema::ir
