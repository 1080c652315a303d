#include "ir/passes/switches.hpp"

#include <algorithm>

#include "ir/passes/copier.hpp"
#include "ir/passes/passes.hpp"

namespace extrema::ir {
namespace {

/// Less code costs LLVM too little for a wrong assumption to be worth the risk. A routine is some hundred instructions.
constexpr uint32_t minGuarded = 250;
constexpr uint32_t sizeOfCall = 100;

/// Constant memory can be read wherever a load of it stands, and so ahead of the run too.
bool isKnownBeforeRun(const Instruction& instruction) {
    const Op op = instruction.op;
    return op == Op::Constant || op == Op::Arguments || info(op).kind == Kind::Lanewise ||
           ((op == Op::Load || op == Op::LoadWithin) && instruction.memory == Memory::Constant);
}

} // namespace

std::vector<Value> findSwitches(const Function& function) {
    const Structure structure(function);
    const auto size = static_cast<uint32_t>(function.code.size());
    std::vector<uint32_t> sizeUpTo(size);
    for (uint32_t index = 1; index < size; ++index)
        sizeUpTo[index] = sizeUpTo[index - 1] + (function.code[index].op == Op::Call ? sizeOfCall : 1);
    std::vector<bool> isKnown(size);
    isKnown[0] = true;
    std::vector<uint32_t> guarded(size);
    for (uint32_t index = 1; index < size; ++index) {
        const Instruction& each = function.code[index];
        isKnown[index] = isKnownBeforeRun(each) &&
                         std::ranges::all_of(each.operands, [&](Value operand) { return isKnown[operand.id]; });
        const Value condition = each.operands[0];
        if ((each.op == Op::If || each.op == Op::Break) && isKnown[condition.id] &&
            function[condition].op != Op::Constant) {
            const uint32_t end = structure.end(each.op == Op::If ? index : static_cast<uint32_t>(each.immediate));
            guarded[condition.id] += sizeUpTo[end] - sizeUpTo[index];
        }
    }
    std::vector<Value> switches;
    for (uint32_t index = 1; index < size; ++index)
        if (guarded[index] >= minGuarded)
            switches.push_back({index});
    std::ranges::stable_sort(switches, std::greater(), [&](Value each) { return guarded[each.id]; });
    switches.resize(std::min(switches.size(), maxSwitches));
    std::ranges::sort(switches, {}, &Value::id);
    return switches;
}

ULong emitSwitches(const Function& function, std::span<const Value> switches) {
    std::vector<bool> isNeeded(function.code.size());
    for (const Value each : switches)
        isNeeded[each.id] = true;
    for (size_t index = isNeeded.size(); index-- > 1;)
        for (const Value operand : function.code[index].operands)
            isNeeded[operand.id] = isNeeded[operand.id] || isNeeded[index];
    std::vector<Value> copies(isNeeded.size());
    for (size_t index = 1; index < isNeeded.size(); ++index) {
        if (!isNeeded[index])
            continue;
        Instruction instruction = function.code[index];
        for (Value& operand : instruction.operands)
            operand = copies[operand.id];
        copies[index] = Builder::current().emit(instruction);
    }
    ULong bits = 0U;
    for (size_t bit = 0; bit < switches.size(); ++bit)
        bits = bits | select(Mask(copies[switches[bit].id]), ULong(uint64_t{1} << bit), ULong(0U));
    return bits;
}

Function assumeSwitches(const Function& function, std::span<const Value> switches, Assumption assumption) {
    Builder builder(function.lanes);
    Copier copier(function);
    for (uint32_t index = 1, next = 0; index < function.code.size(); ++index) {
        copier.copy(index);
        if (next == switches.size() || switches[next].id != index)
            continue;
        if (((assumption.mask >> next) & 1) != 0)
            copier[{index}] = builder.constant(Type::Bool, (assumption.bits >> next) & 1);
        ++next;
    }
    return removeDeadCode(builder.finish());
}

} // namespace extrema::ir
