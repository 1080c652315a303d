#include <bit>
#include <cinttypes>

#include "base/log.hpp"
#include "ir/typing.hpp"

namespace extrema::ir {
namespace {

const char* typeName(Type type) {
    constexpr const char* names[] = {"void", "bool", "i32", "i64", "f32", "f64"};
    return type <= Type::F64 ? names[static_cast<uint32_t>(type)] : "?";
}

std::string printConstant(Type type, uint64_t bits) {
    switch (type) {
    case Type::Bool: return bits != 0 ? "true" : "false";
    case Type::F32: return formatText("%#.9g", static_cast<double>(std::bit_cast<float>(static_cast<uint32_t>(bits))));
    case Type::F64: return formatText("%#.17g", std::bit_cast<double>(bits));
    default: return formatText(bits < 4096 ? "%" PRIu64 : "0x%" PRIx64, bits);
    }
}

std::string printOperand(const Function& function, Value operand) {
    const Instruction& definition = function[operand];
    return definition.op == Op::Constant ? printConstant(definition.type, definition.immediate)
                                         : formatText("%%%u:%s", operand.id, typeName(definition.type));
}

std::string printImmediate(const Function& function, const Instruction& instruction) {
    switch (instruction.op) {
    case Op::LaneConstant: {
        std::string text;
        for (uint32_t lane = 0; lane < function.lanes; ++lane)
            text += " " + printConstant(instruction.type, function.laneWords.at(instruction.immediate + lane));
        return text;
    }
    case Op::LoadVariable:
    case Op::StoreVariable: return formatText(" v%" PRIu64, instruction.immediate);
    case Op::LoadRun:
    case Op::StoreRun: return formatText(" lanes %u+%u", instruction.firstLane(), instruction.laneCount());
    case Op::Break: return formatText(" out of %%%" PRIu64, instruction.immediate);
    default: return instruction.immediate != 0 ? " #" + printConstant(Type::I64, instruction.immediate) : "";
    }
}

} // namespace

std::string print(const Function& function, const Instruction& instruction) {
    constexpr const char* memoryNames[] = {"", " coherent", " opaque", " invariant", " constant"};
    std::string text = info(instruction.op).name;
    if (instruction.type != Type::Void)
        text += formatText(".%s", typeName(instruction.type));
    for (uint32_t i = 0; i < info(instruction.op).operandCount; ++i)
        text += (i == 0 ? " " : ", ") + printOperand(function, instruction.operands[i]);
    text += printImmediate(function, instruction);
    if (instruction.bytes != 0)
        text += formatText(" (%u bytes%s)", instruction.bytes,
                           memoryNames[static_cast<size_t>(instruction.memory) % std::size(memoryNames)]);
    return text;
}

std::string print(const Function& function) {
    std::string text;
    int depth = 0;
    for (uint32_t index = 0; index < function.code.size(); ++index) {
        const Instruction& instruction = function.code[index];
        if (instruction.op == Op::Nop || instruction.op == Op::Constant)
            continue;
        depth -= instruction.op == Op::End || instruction.op == Op::Else ? 1 : 0;
        text += formatText("%%%-6u%*s%s\n", index, 2 * depth, "", print(function, instruction).c_str());
        depth += opensConstruct(instruction.op) || instruction.op == Op::Else ? 1 : 0;
    }
    return text;
}

} // namespace extrema::ir
