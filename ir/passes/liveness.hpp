#pragma once

#include <span>
#include <vector>

#include "ir/passes/structure.hpp"

namespace extrema::ir {

/// Where a lane may still load a variable before it stores to it. A set holds only the words that have a bit, so the
/// cost follows what is live, and not how many variables there are.
class Liveness {
public:
    Liveness(const Function& function, const Structure& structure);

    /// `index` is an End, an Else, a Loop or a Barrier.
    bool isLiveAfter(uint32_t index, uint64_t variable) const;

    bool isDeadStore(uint32_t index) const { return deadStores_[index]; }

private:
    /// The bits of 64 variables.
    struct Word {
        uint64_t number;
        uint64_t bits;

        bool operator==(const Word&) const = default;
    };

    /// In order, and without zeros.
    using Set = std::vector<Word>;

    struct Saved {
        uint32_t first = 0;
        uint32_t count = 0;
    };

    std::span<const Word> saved(uint32_t index) const {
        return {words_.data() + sets_[index].first, sets_[index].count};
    }
    /// Returns whether that changed it.
    bool save(uint32_t index, const Set& live);
    void merge(uint32_t index, Set& live);
    bool sweepBackwards(const Function& function, const Structure& structure);

    std::vector<Saved> sets_; ///< By instruction.
    std::vector<Word> words_;
    Set merged_;
    std::vector<bool> deadStores_;
};

} // namespace extrema::ir
