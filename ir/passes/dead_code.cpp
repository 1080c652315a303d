#include "ir/passes/liveness.hpp"
#include "ir/passes/passes.hpp"

namespace extrema::ir {
namespace {

/// Marks what effects depend on. A variable's stores are needed once one of its loads is.
std::vector<uint8_t> findNeeded(const Function& function, const Structure& structure) {
    const Liveness liveness(function, structure);
    const auto size = static_cast<uint32_t>(function.code.size());
    std::vector<uint8_t> needed(size);
    std::vector<uint32_t> firstStore(function.variables.size());
    std::vector<uint32_t> nextStore(size);
    std::vector<uint32_t> work;
    needed[0] = 1;
    const auto need = [&](uint32_t index) {
        if (needed[index] == 0) {
            needed[index] = 1;
            work.push_back(index);
        }
    };
    for (uint32_t index = 1; index < size; ++index) {
        const Instruction& instruction = function.code[index];
        if (instruction.op == Op::StoreVariable) {
            if (!liveness.isDeadStore(index))
                nextStore[index] = std::exchange(firstStore[instruction.immediate], index);
        } else if (instruction.op == Op::Break ||
                   (info(instruction.op).kind == Kind::Effect && instruction.op != Op::Nop)) {
            need(index);
        }
    }
    while (!work.empty()) {
        const uint32_t index = work.back();
        work.pop_back();
        const Instruction& instruction = function.code[index];
        for (const Value operand : instruction.operands)
            need(operand.id);
        if (info(instruction.op).kind != Kind::Leaf)
            need(structure.parent(index));
        if (instruction.op == Op::LoadVariable)
            for (uint32_t at = std::exchange(firstStore[instruction.immediate], 0); at != 0; at = nextStore[at])
                need(at);
    }
    return needed;
}

} // namespace

Function removeDeadCode(const Function& function) {
    const Structure structure(function);
    const std::vector<uint8_t> needed = findNeeded(function, structure);
    Reorderer output(function);
    output.result.variables.clear();
    std::vector<uint32_t> renamed(function.variables.size(), UINT32_MAX);
    for (uint32_t index = 1; index < function.code.size(); ++index) {
        const Op op = function.code[index].op;
        if (needed[op == Op::Else || op == Op::End ? structure.parent(index) : index] == 0)
            continue;
        output.copy(index);
        if (op == Op::LoadVariable || op == Op::StoreVariable) {
            uint64_t& variable = output.result.code.back().immediate;
            if (renamed[variable] == UINT32_MAX) {
                renamed[variable] = static_cast<uint32_t>(output.result.variables.size());
                output.result.variables.push_back(function.variables[variable]);
            }
            variable = renamed[variable];
        }
    }
    return std::move(output.result);
}

} // namespace extrema::ir
