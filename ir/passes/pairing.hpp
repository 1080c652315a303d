// A long chain of dependent arithmetic leaves most of an AVX-512 core idle. Two instances in one function of twice the
// lanes give it two chains to overlap.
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
