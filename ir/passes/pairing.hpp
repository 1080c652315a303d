// A long chain of dependent arithmetic leaves most of an AVX-512 core idle. Two instances in one function of twice the
// lanes give it two chains to overlap.
//
//     16 lanes, instance i               32 lanes, instance i
//     a = Instance                       a = 2 * Instance + lane / 16
//     b = Shuffle x, x, n         =>     b = Shuffle x, x, n % 16 + (lane & 16)
//     Call f, b                          If lane < 16: Call f, b   If lane >= 16: Call f', b
//
// It is sound because each half sees only its own lanes and scratch memory, and because a function that could tell the
// order of its instances (by a barrier, an atomic or a host call) is never paired. What was uniform may now differ
// between the halves, and the shape analysis that follows finds that out afresh.
#pragma once

#include "ir/function.hpp"

namespace extrema::ir {

enum class Pairing : uint8_t {
    Unsuitable,
    Possible, ///< It has a loop of plain arithmetic, which may or may not be where the time goes.
    Likely,   ///< That loop is divergent.
};

Pairing assessPairing(const Function& function);

/// Instance i of the result is the function's instances 2i and 2i + 1, in the lower and the upper lanes. Each Call
/// becomes one for each, and that of the upper lanes has `upperImport` added to its import.
Function pairInstances(const Function& function, uint32_t upperImport);

} // namespace extrema::ir
