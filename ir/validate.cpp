#include <algorithm>
#include <iterator>
#include <utility>

#include "base/log.hpp"
#include "ir/typing.hpp"

namespace extrema::ir {
namespace {

class Validator {
public:
    explicit Validator(const Function& function)
        : function_(function), scopeOf_(function.code.size()), open_(function.code.size()) {
        open_[0] = true;
    }

    std::string run() {
        for (uint32_t index = 1; index < function_.code.size(); ++index)
            if (const char* fault = check(index))
                return formatText("instruction %u: %s", index, fault);
        return stack_.size() == 1 ? "" : "a construct has no End";
    }

private:
    const char* check(uint32_t index) {
        const Instruction& instruction = function_.code[index];
        if (static_cast<size_t>(instruction.op) >= std::size(opTable) || instruction.memory > Memory::Constant)
            return "unknown operation";
        const OpInfo& row = info(instruction.op);
        for (uint32_t i = 0; i < std::size(instruction.operands); ++i) {
            const uint32_t operand = instruction.operands[i].id;
            if (i >= row.operandCount ? operand != 0 : operand == 0 || operand >= index || !open_[scopeOf_[operand]])
                return "an operand is missing or out of scope";
            if (function_.code[operand].op == Op::Array && (i != 0 || row.family != Family::Array))
                return "an array is used as a value";
        }
        if (!isWellTyped(function_, instruction))
            return "wrong types";
        scopeOf_[index] = row.kind == Kind::Leaf ? 0 : stack_.back();
        const char* fault = checkCall(instruction);
        return fault != nullptr ? fault : checkStructure(index);
    }

    const char* checkCall(const Instruction& instruction) {
        const bool afterArgument = std::exchange(previous_, instruction.op) == Op::CallArgument;
        if (afterArgument && instruction.op != Op::CallArgument && instruction.op != Op::Call)
            return "arguments without a call";
        if (instruction.op == Op::CallResult)
            return instruction.immediate < results_ ? nullptr : "a result that no call has";
        results_ = 0;
        if (instruction.op != Op::Call)
            return nullptr;
        if (instruction.immediate >= function_.callees.size())
            return "unknown callee";
        results_ = function_.callees[instruction.immediate].resultCount;
        return nullptr;
    }

    const char* checkStructure(uint32_t index) {
        const Instruction& instruction = function_.code[index];
        if (instruction.op == Op::Scratch && instruction.immediate > function_.scratchBytes)
            return "outside the scratch memory";
        if (instruction.op == Op::Break) {
            const uint64_t target = instruction.immediate;
            if (target >= index || !open_[target] ||
                (function_.code[target].op != Op::Block && function_.code[target].op != Op::Loop))
                return "the target is not an enclosing Block or Loop";
        }
        if (instruction.op == Op::Else || instruction.op == Op::End) {
            if (stack_.size() == 1 || (instruction.op == Op::Else && function_.code[stack_.back()].op != Op::If))
                return "nothing to close";
            open_[stack_.back()] = false;
            stack_.pop_back();
        }
        if (opensConstruct(instruction.op) || instruction.op == Op::Else) {
            open_[index] = true;
            stack_.push_back(index);
        }
        return nullptr;
    }

    const Function& function_;
    std::vector<uint32_t> scopeOf_;
    std::vector<bool> open_;
    std::vector<uint32_t> stack_{0};
    Op previous_ = Op::Nop;
    uint32_t results_ = 0;
};

} // namespace

std::string validate(const Function& function) {
    if (function.lanes != defaultLanes && function.lanes != maxLanes)
        return "unsupported lane count";
    if (function.code.empty() || function.code[0] != Instruction{})
        return "the first instruction is not Nop";
    if (std::ranges::any_of(function.variables, [](Type type) { return type == Type::Void || type > Type::F64; }))
        return "a variable has no type";
    return Validator(function).run();
}

} // namespace extrema::ir
