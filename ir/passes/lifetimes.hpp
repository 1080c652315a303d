#pragma once

#include <vector>

#include "ir/passes/structure.hpp"

namespace extrema::ir {

/// How long each value of a lowered function must be kept, for the tiers that place values themselves.
class Lifetimes {
public:
    Lifetimes(const Function& function, const Structure& structure);

    /// A Bitcast shares the place of its operand, which owns both lifetimes. Any other value owns itself.
    uint32_t owner(Value value) const { return values_[value.id].owner; }

    uint32_t lastUse(uint32_t owner) const { return values_[owner].lastUse; }

    /// A load of a variable that does not change while the value lives, so that it can be read in place.
    bool isBorrowed(uint32_t owner) const { return values_[owner].borrowed; }

    /// Calls `visit` with each value whose last use is the instruction.
    template <class Visitor>
    void forEachDying(uint32_t index, const Visitor& visit) const {
        for (uint32_t value = values_[index].firstDying; value != 0; value = values_[value].nextDying)
            visit(value);
    }

private:
    struct Entry {
        uint32_t owner;
        uint32_t lastUse;
        uint32_t firstDying;
        uint32_t nextDying;
        bool borrowed;
    };

    std::vector<Entry> values_;
};

} // namespace extrema::ir
