// Bit fields, arithmetic with two results, and integer dot products.
#include "shader/operations/componentwise.hpp"
#include "shader/operations/operations.hpp"

namespace extrema::shader {

namespace {

using ir::Op;

/// The lowest `count` bits, where the count may be the whole width.
Integer lowBits(Integer count) {
    const Integer all = count.constant(~uint64_t{0});
    const Integer some = ~(all << count);
    return choose(count.is(Op::LtU, count.constant(count.bits())), some, all);
}

Integer reverseBits(Integer value, uint32_t width) {
    for (uint32_t span = 1; span < width; span *= 2) {
        const uint64_t pattern = ~uint64_t{0} / ((uint64_t{1} << span) + 1);
        const Integer raised = (value & pattern) << span;
        value = raised | ((value >> span) & pattern);
    }
    return value;
}

Integer highProductOfLongs(Integer a, Integer b, bool isSigned) {
    const std::array left{a & 0xffffffff, a >> 32};
    const std::array right{b & 0xffffffff, b >> 32};
    const Integer carry = (left[0] * right[0]) >> 32;
    const Integer first = left[1] * right[0] + carry;
    const Integer firstLow = first & 0xffffffff;
    const Integer second = left[0] * right[1] + firstLow;
    Integer high = left[1] * right[1];
    for (const Integer part : {first, second})
        high = high + (part >> 32);
    if (isSigned) {
        high = high - (a.with(Op::ShrS, a.constant(63)) & b);
        high = high - (b.with(Op::ShrS, b.constant(63)) & a);
    }
    return high;
}

Integer highProduct(Integer a, Integer b, uint32_t width, bool isSigned) {
    if (width == 64)
        return highProductOfLongs(a, b, isSigned);
    if (width == 32)
        return a.with(isSigned ? Op::MulHighS : Op::MulHighU, b);
    if (isSigned) {
        a = Integer(signedValue(a.value, width));
        b = Integer(signedValue(b.value, width));
    }
    return (a * b) >> width;
}

/// The result is a structure of all the low parts and then all the high parts.
void translateTwoResults(Context& context, Instruction instruction) {
    const uint32_t opcode = instruction.opcode();
    const Type& type = context.typeOf(instruction[3]).component();
    const Values left = context.values(instruction[3]);
    const Values right = context.values(instruction[4]);
    const Values result = context.allocate(left.size() * 2);
    for (uint32_t index = 0; index < left.size(); ++index) {
        const Integer a(left[index]);
        const Integer b(right[index]);
        const Integer wide = opcode == spv::OpIAddCarry ? a + b : opcode == spv::OpISubBorrow ? a - b : a * b;
        const Integer low(narrow(type, wide.value));
        result[index] = low.value;
        if (opcode == spv::OpUMulExtended || opcode == spv::OpSMulExtended) {
            result[left.size() + index] =
                narrow(type, highProduct(a, b, type.width, opcode == spv::OpSMulExtended).value);
            continue;
        }
        const ir::Mask carries = opcode == spv::OpIAddCarry ? low.is(Op::LtU, a) : a.is(Op::LtU, b);
        const Integer one = a.constant(1);
        result[left.size() + index] = choose(carries, one, a.constant(0)).value;
    }
    context.defineResult(instruction, result);
}

/// The components of a dot product's operand, extended to `type`.
Values dotOperand(Context& context, uint32_t id, bool isSigned, ir::Type type) {
    const Values given = context.values(id);
    const Values result = context.allocate(given.size());
    for (uint32_t index = 0; index < result.size(); ++index)
        result[index] =
            resize(isSigned ? signedValue(given[index], context.typeOf(id).width) : given[index], type, isSigned);
    return result;
}

Integer addSaturating(Integer a, Integer b, uint32_t width, bool isSigned) {
    const uint64_t highest = ~uint64_t{0} >> (64 - width + (isSigned ? 1 : 0));
    const Integer top = a.constant(highest);
    if (width < 32) {
        const Integer sum = a + (isSigned ? Integer(signedValue(b.value, width)) : b);
        const Integer capped = sum.with(Op::MinS, top);
        return capped.with(Op::MaxS, ~top);
    }
    const Integer sum = a + b;
    if (!isSigned)
        return choose(sum.is(Op::LtU, a), top, sum);
    const Integer flipped = sum ^ a;
    const ir::Mask overflows = (flipped & (sum ^ b)).isNegative();
    return choose(overflows, a.with(Op::ShrS, a.constant(width - 1)) ^ top, sum);
}

/// An operand of four bytes, as one word.
std::optional<ir::UInt> packedBytes(Context& context, uint32_t id) {
    const Values given = context.values(id);
    if (context.typeOf(id).width * given.size() != 32 || given.size() == 2)
        return std::nullopt;
    ir::UInt word = 0U;
    for (uint32_t index = 0; index < given.size(); ++index)
        word = word | ir::UInt(given[index]) << index * 8;
    return word;
}

/// The even or the odd bytes of a word, each extended to 16 bits.
ir::UInt widenBytes(ir::UInt word, uint32_t odd, bool isSigned) {
    if (isSigned)
        return ir::UInt::apply(Op::Dot8, 0x00010001U << 8 * odd, word);
    return word >> 8 * odd & 0x00ff00ffU;
}

Integer dotProduct(Context& context, Instruction instruction, bool leftSigned, bool rightSigned, ir::Type type) {
    const std::optional<ir::UInt> a = packedBytes(context, instruction[3]);
    const std::optional<ir::UInt> b = packedBytes(context, instruction[4]);
    if (a && b) {
        ir::UInt sum = 0U;
        for (uint32_t odd = 0; odd < 2; ++odd)
            sum = sum + ir::UInt::apply(Op::Dot16, widenBytes(*a, odd, leftSigned), widenBytes(*b, odd, rightSigned));
        return Integer(resize(sum.value, type, true));
    }
    const Values left = dotOperand(context, instruction[3], leftSigned, type);
    const Values right = dotOperand(context, instruction[4], rightSigned, type);
    Integer sum = Integer(left[0]) * Integer(right[0]);
    for (uint32_t index = 1; index < left.size(); ++index)
        sum = sum + Integer(left[index]) * Integer(right[index]);
    return sum;
}

void translateDotProduct(Context& context, Instruction instruction) {
    const uint32_t opcode = instruction.opcode();
    const Type& type = context.type(instruction[1]);
    const bool leftSigned = opcode != spv::OpUDot && opcode != spv::OpUDotAccSat;
    const bool rightSigned = opcode == spv::OpSDot || opcode == spv::OpSDotAccSat;
    require(type.is(Type::Kind::Int), "the result is not an integer");
    Integer sum = dotProduct(context, instruction, leftSigned, rightSigned, type.irType());
    if (opcode >= spv::OpSDotAccSat)
        sum = addSaturating(sum, Integer(context.scalar(instruction[5])), type.width, leftSigned);
    context.defineResult(instruction, {narrow(type, sum.value)});
}

} // namespace

ir::Value bitFieldOperation(uint32_t opcode, const Components& in) {
    const Integer base = in.integer(0);
    if (opcode == spv::OpBitReverse)
        return reverseBits(base, in.operand.width).value;
    if (opcode == spv::OpBitCount)
        return resize(ir::emit(Op::PopCount, base.value), in.result.irType(), false);

    const size_t first = opcode == spv::OpBitFieldInsert ? 2 : 1;
    const Integer offset(resize(in.values[first], irTypeOf(base.value), false));
    const Integer count(resize(in.values[first + 1], irTypeOf(base.value), false));
    if (opcode == spv::OpBitFieldSExtract) {
        const Integer spare = base.constant(base.bits()) - count;
        const Integer field = (base << (spare - offset)).with(Op::ShrS, spare);
        return choose(count.isZero(), count, field).value;
    }
    const Integer mask = lowBits(count);
    if (opcode == spv::OpBitFieldUExtract)
        return ((base >> offset) & mask).value;
    const Integer field = mask << offset;
    return ((base & ~field) | ((in.integer(1) << offset) & field)).value;
}

bool translateExtendedInteger(Context& context, Instruction instruction) {
    const uint32_t opcode = instruction.opcode();
    if (opcode >= spv::OpIAddCarry && opcode <= spv::OpSMulExtended)
        translateTwoResults(context, instruction);
    else if (opcode >= spv::OpSDot && opcode <= spv::OpSUDotAccSat)
        translateDotProduct(context, instruction);
    else
        return false;
    return true;
}

} // namespace extrema::shader
