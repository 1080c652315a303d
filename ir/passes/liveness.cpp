#include "ir/passes/liveness.hpp"

#include <algorithm>

#include "base/log.hpp"

namespace extrema::ir {

Liveness::Liveness(const Function& function, const Structure& structure)
    : sets_(function.code.size()), deadStores_(function.code.size()) {
    words_.reserve(64);
    while (sweepBackwards(function, structure)) {
    }
}

bool Liveness::isLiveAfter(uint32_t index, uint64_t variable) const {
    const std::span<const Word> set = saved(index);
    const auto word = std::ranges::lower_bound(set, variable / 64, {}, &Word::number);
    return word != set.end() && word->number == variable / 64 && ((word->bits >> (variable % 64)) & 1) != 0;
}

bool Liveness::save(uint32_t index, const Set& live) {
    constexpr size_t maxWords = size_t{1} << 25;
    if (std::ranges::equal(live, saved(index)))
        return false;
    if (words_.size() > maxWords)
        throw Error("the program is over the limit of 2^31 for its branches times the variables that live across them");
    if (live.size() > sets_[index].count) {
        sets_[index].first = static_cast<uint32_t>(words_.size());
        words_.resize(words_.size() + live.size());
    }
    sets_[index].count = static_cast<uint32_t>(live.size());
    std::ranges::copy(live, words_.begin() + sets_[index].first);
    return true;
}

void Liveness::merge(uint32_t index, Set& live) {
    merged_.clear();
    auto own = live.begin();
    for (Word word : saved(index)) {
        for (; own != live.end() && own->number < word.number; ++own)
            merged_.push_back(*own);
        if (own != live.end() && own->number == word.number)
            word.bits |= (own++)->bits;
        merged_.push_back(word);
    }
    merged_.insert(merged_.end(), own, live.end());
    live.swap(merged_);
}

bool Liveness::sweepBackwards(const Function& function, const Structure& structure) {
    Set live;
    const auto restore = [&](uint32_t index) { live.assign(saved(index).begin(), saved(index).end()); };
    // Returns whether the variable was live.
    const auto mark = [&](uint64_t variable, bool isLive) {
        const uint64_t bit = uint64_t{1} << (variable % 64);
        auto word = std::ranges::lower_bound(live, variable / 64, {}, &Word::number);
        if (word == live.end() || word->number != variable / 64) {
            if (isLive)
                live.insert(word, {variable / 64, bit});
            return false;
        }
        const bool wasLive = (std::exchange(word->bits, isLive ? word->bits | bit : word->bits & ~bit) & bit) != 0;
        if (word->bits == 0)
            live.erase(word);
        return wasLive;
    };
    std::vector<uint32_t> otherArms; // For each enclosing If, where the lanes go that skip its first arm.
    bool changed = false;
    for (auto index = static_cast<uint32_t>(function.code.size() - 1); index > 0; --index) {
        const Instruction& instruction = function.code[index];
        switch (instruction.op) {
        case Op::LoadVariable: mark(instruction.immediate, true); break;
        case Op::StoreVariable: deadStores_[index] = !mark(instruction.immediate, false); break;
        case Op::Barrier: save(index, live); break;
        case Op::End:
            save(index, live);
            if (const uint32_t parent = structure.parent(index); function.code[parent].op == Op::Loop)
                restore(parent);
            else if (function.code[parent].op == Op::If)
                otherArms.push_back(index);
            break;
        case Op::Else:
            save(index, live);
            restore(std::exchange(otherArms.back(), index));
            break;
        case Op::If:
            merge(otherArms.back(), live);
            otherArms.pop_back();
            break;
        case Op::Loop: changed = save(index, live) || changed; break;
        case Op::Break: {
            const Instruction& condition = function[instruction.operands[0]];
            if (condition.op == Op::Constant && condition.immediate != 0)
                live.clear();
            merge(structure.end(static_cast<uint32_t>(instruction.immediate)), live);
            break;
        }
        default: break;
        }
    }
    return changed;
}

} // namespace extrema::ir
