#include "formats/catmull_rom.hpp"

#include <limits>

namespace extrema::formats {

using ir::Float;

// The columns of the specification's matrix, as products, which do not cancel near their roots.
std::array<Float, 4> catmullRomWeights(Float fraction) {
    const Float rest = 1.0F - fraction;
    const Float outer = fraction * rest * -0.5F;
    const auto inner = [](Float distance, Float nearness) {
        return nearness * fma(distance, fma(distance, -1.5F, 1.0F), 1.0F);
    };
    return {outer * rest, inner(fraction, rest), inner(rest, fraction), outer * fraction};
}

WeightedSum::WeightedSum(bool mayBeInfinite) {
    if (mayBeInfinite)
        plain_.emplace(0.0F);
}

void WeightedSum::start(Float reference) const {
    reference_.set(reference);
}

void WeightedSum::add(Float value, Float weight) const {
    const auto weighted = [&](Float term) { return plain_ ? select(weight == 0.0F, Float(0.0F), term) : term; };
    differences_.set(fma(weighted(value - reference_.get()), weight, differences_.get()));
    if (plain_)
        plain_->set(fma(weighted(value), weight, plain_->get()));
}

Float WeightedSum::result() const {
    const Float sum = reference_.get() + differences_.get();
    return plain_ ? select(abs(differences_.get()) <= std::numeric_limits<float>::max(), sum, plain_->get()) : sum;
}

} // namespace extrema::formats
