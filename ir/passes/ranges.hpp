// Upper bounds on words, from their arithmetic and from the branches taken. They remove the bounds checks from most
// accesses to shared memory and to tables.
#pragma once

#include <unordered_map>
#include <vector>

#include "ir/passes/structure.hpp"

namespace extrema::ir {

/// A bound holds in the active lanes. In a function with uniform branches, that is all of them.
class Ranges {
public:
    Ranges(const Function& function, const Structure& structure);

    /// The most that a word can be at an instruction.
    uint64_t highest(Value value, uint32_t at) const { return highest(value, at, 0); }

private:
    struct Fact {
        uint32_t highest;
        bool isSigned; ///< The value may also be negative.
        uint32_t from;
        uint32_t until;
    };

    void assume(Value condition, bool holds, uint32_t from, uint32_t until, uint32_t depth);
    const Fact* factAbout(Value value, uint32_t at) const;
    bool staysPositive(const Instruction& store, uint32_t at) const;
    uint64_t highest(Value value, uint32_t at, uint32_t depth) const;
    uint64_t highestResult(const Instruction& instruction, uint32_t at, uint32_t depth) const;

    const Function& function_;
    std::unordered_multimap<uint32_t, Fact> facts_;
    std::vector<bool> mayBeNegative_; ///< By variable.
};

} // namespace extrema::ir
