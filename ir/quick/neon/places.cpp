#include "ir/quick/neon/places.hpp"

namespace extrema::ir::quick::neon {
namespace {

constexpr RegisterPlan plan{frameBase, poolBase, {0xfff8, 0x11111100, 0xf0}, partLanes};

} // namespace

Places::Places(const Lowered& lowered, const Lifetimes& lifetimes, Encoder& encoder)
    : quick::Places(lowered.function, lifetimes, plan), uniform_(lowered.uniform), encoder_(encoder) {}

void Places::spill(Address home, File file, Register source, bool wide) {
    if (file == File::Vector)
        encoder_.vectors(Store, partCount, source, home);
    else if (file == File::General)
        encoder_.general(Store, wide ? 8 : 4, source, home);
    else
        encoder_.low(Store, 4, source, home);
}

Register Places::general(Value value) {
    if (const Register known = find(File::General, value); known != noRegister)
        return known;
    EXTREMA_ASSERT(isUniform(value) || typeOf(value) == Type::Bool);
    const Register target = take(File::General, value);
    if (form(value) == Form::Constant)
        encoder_.moveImmediate(target, constant(value));
    else if (form(value) == Form::Scratch)
        encoder_.loadAddress(target, home(value));
    else if (isIn(File::Splat, value))
        encoder_.emit(readLane, target, find(File::Splat, value));
    else if (form(value) == Form::Vector && !isUniform(value))
        collectBits(target, vector(value));
    else
        encoder_.general(Load, byteSize(typeOf(value)), target, home(value));
    return target;
}

Register Places::splat(Value value) {
    if (const Register known = find(File::Splat, value); known != noRegister)
        return known;
    const bool isBool = typeOf(value) == Type::Bool;
    // Before the splat is taken, or general() would read the value from it.
    const Register source = form(value) == Form::Bits ? general(value) : find(File::General, value);
    const Register target = take(File::Splat, value);
    if (form(value) == Form::Constant) {
        const auto word = static_cast<uint32_t>(constant(value));
        if (!encoder_.fill(target, isBool ? 0 - (word & 1) : word))
            encoder_.low(Load, vectorBytes, target, home(value));
    } else if (form(value) == Form::Vector) {
        encoder_.low(Load, vectorBytes, target, home(value));
    } else if (isBool) {
        encoder_.emit(spreadLowBit, immediateTemporary, source);
        encoder_.emit(repeatWord, target, immediateTemporary);
    } else if (source != noRegister) {
        encoder_.emit(repeatWord, target, source);
    } else {
        encoder_.low(Load, 4, target, home(value));
        encoder_.emit(repeatLane, target, target);
    }
    return target;
}

Register Places::vector(Value value) {
    if (const Register known = find(File::Vector, value); known != noRegister)
        return known;
    const Lanes target{take(File::Vector, value)};
    if (form(value) == Form::Vector) {
        encoder_.vectors(Load, partCount, target.first, home(value));
    } else if (isUniform(value)) {
        const Register source = splat(value);
        for (uint32_t part = 0; part < partCount; ++part)
            encoder_.moveVector(target[part], source);
    } else {
        EXTREMA_ASSERT(typeOf(value) == Type::Bool);
        expandBits(target.first, general(value));
    }
    return target.first;
}

Lanes Places::lanes(Value value) {
    return isUniform(value) ? Lanes{splat(value), true} : Lanes{vector(value)};
}

void Places::expandBits(Register target, Register bits) {
    encoder_.vectors(Load, partCount, target, laneBits());
    encoder_.emit(repeatWord, V0, bits);
    for (uint32_t part = 0; part < partCount; ++part)
        encoder_.emit(shareBits, Lanes{target}[part], Lanes{target}[part], V0);
}

/// NEON has no instruction for this. Half i of one register gets lane i in its low byte and lane i + 8 in its high one,
/// and keeps bit i of each. The sum of the halves is the mask.
void Places::collectBits(Register target, Register source) {
    if (pairedBits_.base == noRegister) {
        std::array<uint16_t, defaultLanes / 2> halves{};
        for (size_t i = 0; i < halves.size(); ++i)
            halves[i] = static_cast<uint16_t>(0x0101U << i);
        pairedBits_ = addToPool(halves.data(), sizeof halves);
    }
    const Lanes mask{source};
    encoder_.emit(evenHalves, V0, mask[0], mask[1]);
    encoder_.emit(evenHalves, V1, mask[2], mask[3]);
    encoder_.emit(interleaveEvenBytes, V0, V0, V1);
    encoder_.low(Load, vectorBytes, V1, pairedBits_);
    encoder_.emit(andBits, V0, V0, V1);
    encoder_.emit(sumHalves, V0, V0);
    encoder_.emit(readLane, target, V0);
}

Lanes Places::defineLanes(bool isUniform, std::initializer_list<Value> operands) {
    const File file = isUniform ? File::Splat : File::Vector;
    for (const Value operand : operands)
        if (operand && diesHere(operand) && isIn(file, operand))
            return {defineOver(file, operand), isUniform};
    return {define(file), isUniform};
}

Lanes Places::defineFrom(Value operand) {
    const Lanes source = lanes(operand);
    const Lanes target = defineLanes(false, {operand});
    for (uint32_t part = 0; part < partCount; ++part)
        encoder_.moveVector(target[part], source[part]);
    return target;
}

void Places::fill(Register target, uint32_t word) {
    if (!encoder_.fill(target, word))
        encoder_.low(Load, vectorBytes, target, repeatInPool(word));
}

} // namespace extrema::ir::quick::neon
