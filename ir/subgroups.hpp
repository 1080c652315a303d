// Operations among the active invocations of a subgroup. They belong to the IR's upper level, and say nothing of how
// many lanes run at once: lowerSubgroups() decides how the invocations reach each other.
#pragma once

#include "ir/typed.hpp"

namespace extrema::ir {

UInt groupBallot(Mask predicate, uint32_t word);
Value groupFirst(Value value);
Value groupBroadcast(Value value, UInt invocation);

/// The invocation is taken modulo the size. It is promised to lie in the same `reach` invocations as the one that asks.
Value groupShuffle(Value value, UInt invocation, uint32_t reach);

/// With a commutative `combiner`, over each cluster. As combiners, FMin and FMax are those of extremeNumber().
Value groupReduce(Op combiner, Value value, Value identity, uint32_t cluster);
Value groupScan(Op combiner, Value value, Value identity, bool isInclusive);

/// The immediate of a shuffle, a reduction or a scan.
struct GroupDetail {
    uint32_t cluster = 0; ///< A power of two that is at most the size. Of a shuffle, its reach.
    Op combiner = Op::Nop;
    bool isInclusive = false;
    uint16_t unused = 0;
};

/// An FMin or FMax that prefers a number to a NaN, and puts -0 below +0.
Value extremeNumber(Op extreme, Value a, Value b);

struct SubgroupLayout {
    uint32_t size = defaultLanes;

    /// Those of a run, which make up subgroups in order, and each of which runs the function once.
    /// With one, a subgroup that is larger than the lanes is partly filled.
    uint32_t instances = 1;
};

struct LoweredSubgroups {
    Function function;
    uint32_t exchangeBytes = 0; ///< Not zero if instances meet, for which the function has gained barriers.
};

/// `exchangeMemory` emits the uniform address, on a cache line, of exchangeBytes that the instances share.
LoweredSubgroups lowerSubgroups(const Function& function, SubgroupLayout layout, FunctionRef<Pointer()> exchangeMemory);

} // namespace extrema::ir
