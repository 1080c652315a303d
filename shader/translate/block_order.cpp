#include "shader/translate/block_order.hpp"

namespace extrema::shader {

namespace {

/// The width of a selector may not be known yet. Literals are one word if that reading makes every target a label.
bool hasWideLiterals(const Module& module, const Function& function, Instruction instruction) {
    if (instruction.size() % 3 != 0)
        return false;
    if (instruction.size() % 2 == 0)
        return true;
    for (uint32_t word = 4; word < instruction.size(); word += 2)
        if (!module.isBlockOf(function, instruction[word]))
            return true;
    return false;
}

void forEachSuccessor(const Module& module, const Function& function, const Block& block,
                      FunctionRef<void(uint32_t label)> visit) {
    const Instruction terminator = block.terminator;
    if (terminator.opcode() == spv::OpBranch) {
        visit(terminator[1]);
    } else if (terminator.opcode() == spv::OpBranchConditional) {
        visit(terminator[2]);
        visit(terminator[3]);
    } else if (terminator.opcode() == spv::OpSwitch) {
        visit(terminator[2]);
        forEachCase(terminator, hasWideLiterals(module, function, terminator) ? 64 : 32,
                    [&](uint64_t, uint32_t label) { visit(label); });
    }
}

} // namespace

void forEachCase(Instruction instruction, uint32_t selectorWidth,
                 FunctionRef<void(uint64_t literal, uint32_t label)> visit) {
    const bool wide = selectorWidth == 64;
    for (uint32_t word = 3; word < instruction.size(); word += wide ? 3 : 2) {
        const uint64_t high = wide ? instruction[word + 1] : 0;
        visit(instruction[word] | high << 32, instruction[word + (wide ? 2 : 1)]);
    }
}

std::vector<uint32_t> postOrder(Context& context, const Function& function) {
    struct Step {
        uint32_t block;
        bool leaving;
    };
    std::vector<uint32_t> order(function.blockCount);
    std::vector<bool> entered(function.blockCount);
    std::vector<Step> steps{{0, false}};
    uint32_t place = 0;
    while (!steps.empty()) {
        const Step step = steps.back();
        steps.pop_back();
        context.charge(1);
        if (step.leaving) {
            order[step.block] = ++place;
        } else if (!entered[step.block]) {
            entered[step.block] = true;
            steps.push_back({step.block, true});
            forEachSuccessor(context.module, function, context.module.block(function, step.block), [&](uint32_t label) {
                steps.push_back({context.module.blockIndex(function, label), false});
            });
        }
    }
    return order;
}

bool returnsOnlyAtEnd(const Module& module, const Function& function) {
    if (function.returnCount != 1)
        return false;
    const Block* block = &module.block(function, 0);
    for (uint32_t step = 0; step < function.blockCount; ++step) {
        const uint32_t opcode = block->terminator.opcode();
        if (!block->merge && opcode != spv::OpBranch)
            return opcode == spv::OpReturn || opcode == spv::OpReturnValue;
        const uint32_t next = block->merge ? block->merge[1] : block->terminator[1];
        block = &module.block(function, module.blockIndex(function, next));
    }
    return false;
}

} // namespace extrema::shader
