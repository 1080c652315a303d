// Texel reads: from a window, lane by lane, or by gathering with every wrap. All give the same bits.
#pragma once

#include "sampler/coordinates/footprint.hpp"

namespace extrema::sampler {

struct TexelRead {
    Packed packed;
    Mask isBorder; ///< These two are absent where the state rules them out.
    Mask isCubeCorner;
};

/// Row by row. A 1D image has only the first row.
using Square = std::array<TexelRead, 4>;

/// The first texel of the footprint.
TexelRead readTexel(const Context& context, const Footprint& footprint);

/// The same without a fallback, to keep a shortcut small: `use` runs only if the uniform `wanted` holds and the
/// fastest way of reading succeeds. The footprint notes what a later read of it need not do again.
void tryReadTexel(const Context& context, Footprint& footprint, Mask wanted, FunctionRef<void(const TexelRead&)> use);

/// Locates a square that will be read after another, so that its loads need not wait for their addresses.
void prepareSquare(const Context& context, Footprint& footprint);

/// When filtering, a texel that has no weight is arbitrary.
Square readSquare(const Context& context, const Footprint& footprint);

/// The same. It may emit `use` twice, so that the usual way need not look for borders and corners.
void withSquare(const Context& context, const Footprint& footprint, FunctionRef<void(const Square&)> use);

/// Carries a texel out of a branch.
class PackedVariable {
public:
    explicit PackedVariable(const formats::Format& format) : words_((format.blockBytes + 3U) / 4U) {}

    void set(const Packed& packed) const;
    Packed get() const;

private:
    std::vector<ir::Variable<UInt>> words_;
};

} // namespace extrema::sampler
