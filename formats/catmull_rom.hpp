// The cubic filter's weights and sum, which samplers and blits share.
#pragma once

#include <array>
#include <optional>

#include "ir/typed.hpp"

namespace extrema::formats {

/// Of four texels in a row, for a place that is `fraction` of the way from the second to the third. Below a fraction
/// of one, a weight is zero only if the fraction is, and the second never is.
std::array<ir::Float, 4> catmullRomWeights(ir::Float fraction);

/// A sum of values whose weights add up to one. It is reckoned from one of them, so equal values give exactly that.
class WeightedSum {
public:
    explicit WeightedSum(bool mayBeInfinite);

    /// `reference` is a value that has weight. It must be added like the others.
    void start(ir::Float reference) const;

    /// A value of zero weight has no effect, whatever its bits.
    void add(ir::Float value, ir::Float weight) const;

    ir::Float result() const;

private:
    ir::Variable<ir::Float> reference_{0.0F};
    ir::Variable<ir::Float> differences_{0.0F};
    std::optional<ir::Variable<ir::Float>> plain_; ///< For where a difference is not finite.
};

} // namespace extrema::formats
