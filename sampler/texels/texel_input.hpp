// The sampling operations on each texel: border replacement, depth comparison, cube corners and the swizzle.
#pragma once

#include "sampler/texels/texel_reads.hpp"

namespace extrema::sampler {

/// A Texel here has only the components that the swizzle reads; the others are absent.
Texel decodeTexel(const Context& context, const TexelRead& read);
std::array<Texel, 4> decodeSquare(const Context& context, const Square& square);

Texel swizzleComponents(const Context& context, const Texel& texel);

/// Carries a texel's present components out of a branch or round a loop.
class TexelVariable {
public:
    void set(const Texel& texel);
    Texel get() const;

private:
    std::array<std::optional<ir::Variable<UInt>>, 4> components_;
};

} // namespace extrema::sampler
