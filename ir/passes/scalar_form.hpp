// A word as a scalar plus a constant for each lane, under a condition on scalars. (s + (0, 4, 8, 12)) / 8 is
// s / 8 + (0, 0, 1, 1), provided that s % 8 < 4. Asking that is cheaper than computing the lanes and comparing them.
#pragma once

#include <optional>

#include "ir/passes/copier.hpp"
#include "ir/passes/lane_patterns.hpp"
#include "ir/typed.hpp"

namespace extrema::ir {

struct ScalarForm {
    UInt base; ///< Uniform, as is `holds`.
    LaneWords addends{};
    Mask holds = true;
};

/// Emits the form of a word whose operands have been copied. Nothing, if its arithmetic has none.
std::optional<ScalarForm> emitScalarForm(const Function& source, const Shapes& shapes, Copier& copier, Value word);

} // namespace extrema::ir
