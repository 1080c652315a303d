#include "ir/passes/liveness.hpp"

#include <algorithm>

#include "base/arena.hpp"
#include "base/log.hpp"

namespace extrema::ir {

Liveness::Liveness(const Function& function, const Structure& structure)
    : words_(divideRoundingUp(function.variables.size() + 1, 64)), setOf_(function.code.size()),
      deadStores_(function.code.size()) {
    constexpr size_t maxWords = size_t{1} << 26;
    size_t size = 0;
    for (uint32_t index = 1; index < function.code.size(); ++index) {
        const Op op = function.code[index].op;
        if (op == Op::End || op == Op::Else || op == Op::Loop || op == Op::Barrier) {
            setOf_[index] = static_cast<uint32_t>(size);
            size += words_;
            if (size > maxWords)
                throw Error("the program is over the limit of 2^32 for its branches times its variables");
        }
    }
    sets_.resize(size);
    while (sweepBackwards(function, structure)) {
    }
}

bool Liveness::sweepBackwards(const Function& function, const Structure& structure) {
    std::vector<uint64_t> live(words_);
    const auto save = [&](uint32_t index) { std::ranges::copy(live, &sets_[setOf_[index]]); };
    const auto restore = [&](uint32_t index) { std::copy_n(&sets_[setOf_[index]], words_, live.begin()); };
    const auto merge = [&](uint32_t index) {
        for (size_t word = 0; word < words_; ++word)
            live[word] |= sets_[setOf_[index] + word];
    };
    std::vector<uint32_t> otherArms; // For each enclosing If, where the lanes go that skip its first arm.
    bool changed = false;
    for (auto index = static_cast<uint32_t>(function.code.size() - 1); index > 0; --index) {
        const Instruction& instruction = function.code[index];
        const uint64_t bit = uint64_t{1} << (instruction.immediate % 64);
        const uint32_t parent = structure.parent(index);
        switch (instruction.op) {
        case Op::LoadVariable: live[instruction.immediate / 64] |= bit; break;
        case Op::StoreVariable:
            deadStores_[index] = (live[instruction.immediate / 64] & bit) == 0;
            live[instruction.immediate / 64] &= ~bit;
            break;
        case Op::Barrier: save(index); break;
        case Op::End:
            save(index);
            if (function.code[parent].op == Op::Loop)
                restore(parent);
            else if (function.code[parent].op == Op::If)
                otherArms.push_back(index);
            break;
        case Op::Else:
            save(index);
            restore(std::exchange(otherArms.back(), index));
            break;
        case Op::If:
            merge(otherArms.back());
            otherArms.pop_back();
            break;
        case Op::Loop:
            changed = changed || !std::equal(live.begin(), live.end(), &sets_[setOf_[index]]);
            save(index);
            break;
        case Op::Break: {
            const Instruction& condition = function[instruction.operands[0]];
            if (condition.op == Op::Constant && condition.immediate != 0)
                std::ranges::fill(live, 0);
            merge(structure.end(static_cast<uint32_t>(instruction.immediate)));
            break;
        }
        default: break;
        }
    }
    return changed;
}

} // namespace extrema::ir
