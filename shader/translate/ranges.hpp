// Upper bounds on words, from their arithmetic and from the branches taken. They remove the bounds checks from most
// accesses to shared memory and private arrays.
#pragma once

#include <unordered_map>

#include "shader/translate/flow.hpp"

namespace extrema::shader {

class Ranges {
public:
    Ranges(const ir::Builder& builder, const Flow& flow) : builder_(builder), flow_(flow) {}

    /// Notes that `condition` holds in the active lanes, for the rest of the current scope.
    void assume(ir::Mask condition);

    /// `value < limit`, in a form that folds where it can. `everywhere` asks that it be right in inactive lanes too.
    ir::Mask isBelow(ir::UInt value, ir::UInt limit, bool everywhere) const;

private:
    struct Fact {
        uint32_t highest = 0;
        bool isSigned = false; ///< The value may also be negative.
        Scope scope;
    };

    struct Query;

    void assume(ir::Value condition, bool holds, uint32_t depth);
    uint64_t highest(ir::Value value, Query& query, uint32_t depth) const;
    uint64_t highestResult(const ir::Instruction& instruction, Query& query, uint32_t depth) const;

    const ir::Builder& builder_;
    const Flow& flow_;
    std::unordered_map<uint32_t, Fact> facts_;
};

} // namespace extrema::shader
