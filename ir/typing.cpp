#include "ir/typing.hpp"

#include <array>
#include <bit>

namespace extrema::ir {
namespace {

constexpr uint32_t bit(Type type) {
    return 1U << static_cast<uint32_t>(type);
}

constexpr uint32_t integers = bit(Type::I32) | bit(Type::I64);
constexpr uint32_t floats = bit(Type::F32) | bit(Type::F64);
constexpr uint32_t anyType = bit(Type::Bool) | integers | floats;

constexpr uint32_t allowedTypes(char letter) {
    switch (letter | 0x20) {
    case 'b': return bit(Type::Bool);
    case 'w': return bit(Type::I32);
    case 'p': return bit(Type::I64);
    case 's': return bit(Type::F32);
    case 'i': return integers;
    case 'f': return floats;
    case 'l': return bit(Type::Bool) | integers;
    case 'a': return anyType;
    default: return bit(Type::Void);
    }
}

constexpr bool isGeneric(char letter) {
    return letter == 'i' || letter == 'f' || letter == 'l' || letter == 'a';
}

/// A row of the table of operations, with its letters decoded.
struct Typing {
    std::array<uint8_t, 5> allowed{};
    uint8_t genericOperands = 0; ///< A bit for each.
    Type result = Type::Void;    ///< If its letter names one.
};

constexpr auto typings = [] {
    std::array<Typing, std::size(opTable)> table{};
    for (size_t op = 0; op < table.size(); ++op) {
        const OpInfo& row = opTable[op];
        for (uint32_t i = 0; i < row.operandCount; ++i) {
            table[op].allowed[i] = static_cast<uint8_t>(allowedTypes(row.operands[i]));
            table[op].genericOperands |= isGeneric(row.operands[i]) ? 1U << i : 0;
        }
        table[op].result = static_cast<Type>(std::countr_zero(allowedTypes(row.result)));
    }
    return table;
}();

const Typing& typingOf(const Instruction& instruction) {
    return typings[static_cast<size_t>(instruction.op)];
}

Type genericType(const Function& function, const Instruction& instruction) {
    const uint32_t generic = typingOf(instruction).genericOperands;
    return generic != 0 ? function[instruction.operands[std::countr_zero(generic)]].type : Type::Void;
}

bool isWellSized(const Instruction& instruction, Type element) {
    const bool narrow = element == Type::I32 && (instruction.bytes == 1 || instruction.bytes == 2);
    return element != Type::Bool && (narrow || instruction.bytes == byteSize(element));
}

bool isWellFormedRun(const Function& function, const Instruction& instruction) {
    const uint32_t count = instruction.laneCount();
    return std::has_single_bit(count) && instruction.firstLane() % count == 0 &&
           instruction.firstLane() + count <= function.lanes;
}

bool meetsOwnRules(const Function& function, const Instruction& instruction, Type generic) {
    const uint32_t result = bit(instruction.type);
    switch (instruction.op) {
    case Op::LaneConstant:
        return byteSize(instruction.type) == 4 && instruction.immediate <= function.laneWords.size() &&
               function.laneWords.size() - instruction.immediate >= function.lanes;
    case Op::SToF:
    case Op::UToF: return (result & floats) != 0;
    case Op::FConvert: return (result & floats) != 0 && instruction.type != generic;
    case Op::FToS:
    case Op::FToU: return (result & integers) != 0;
    case Op::Bitcast:
        return generic != Type::Bool && instruction.type != Type::Bool &&
               byteSize(generic) == byteSize(instruction.type);
    case Op::LoadVariable:
    case Op::StoreVariable:
        return instruction.immediate < function.variables.size() &&
               function.variables[instruction.immediate] ==
                   (instruction.op == Op::LoadVariable ? instruction.type : generic);
    case Op::Load: return isWellSized(instruction, instruction.type);
    case Op::Store: return isWellSized(instruction, generic);
    case Op::LoadRun:
    case Op::StoreRun: return isWellSized(instruction, generic) && isWellFormedRun(function, instruction);
    case Op::LoadWithin: return isWellSized(instruction, instruction.type) && instruction.immediate <= maxDisplacement;
    case Op::StoreWithin: return isWellSized(instruction, generic) && instruction.immediate <= maxDisplacement;
    case Op::Array:
        return instruction.type != Type::Bool && instruction.immediate != 0 && instruction.immediate <= maxArrayLength;
    case Op::LoadElement:
    case Op::StoreElement: return function[instruction.operands[0]].op == Op::Array;
    case Op::Atomic: return generic != Type::Bool && instruction.immediate <= static_cast<uint64_t>(AtomicOp::FMax);
    default: return true;
    }
}

} // namespace

Type resultType(const Function& function, const Instruction& instruction) {
    const char letter = info(instruction.op).result;
    if (letter == '*')
        return instruction.type;
    if (letter == '=')
        return genericType(function, instruction);
    return typingOf(instruction).result;
}

bool isWellTyped(const Function& function, const Instruction& instruction) {
    const OpInfo& row = info(instruction.op);
    const Type generic = genericType(function, instruction);
    const Typing& typing = typingOf(instruction);
    uint32_t misfits = 0;
    for (uint32_t i = 0; i < row.operandCount; ++i) {
        const uint32_t allowed = typing.allowed[i] & (((typing.genericOperands >> i) & 1) != 0 ? bit(generic) : ~0U);
        misfits |= bit(function[instruction.operands[i]].type) & ~allowed;
    }
    const bool resultFits = row.result == '*' ? instruction.type != Type::Void && instruction.type <= Type::F64
                                              : instruction.type == resultType(function, instruction);
    return misfits == 0 && resultFits && meetsOwnRules(function, instruction, generic);
}

} // namespace extrema::ir
