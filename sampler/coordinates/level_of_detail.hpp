// Derivatives, the scale factor operation, the LOD operation and image level selection.
#pragma once

#include "sampler/coordinates/position.hpp"

namespace extrema::sampler {

/// The line along which anisotropic filtering spreads its taps. Absent for an isotropic sampler.
struct Anisotropy {
    Float taps;   ///< The sampling rate: a whole number.
    Float length; ///< In texels of the base level.
    Vector majorAxis;
};

struct ScaleFactor {
    Float baseLod;
    Anisotropy anisotropy;
};

struct LevelOfDetail {
    UInt level;    ///< The only level, or the finer of two.
    UInt fraction; ///< The coarser level's weight is in the low mipmapPrecisionBits. Absent for one level.
    Mask linear;   ///< Whether the filter within a level is linear.
    Anisotropy anisotropy;
};

ScaleFactor scaleFactor(const Context& context);

/// The specification's λ′, λ and d_l, the last counted from the base level.
Float biasedLod(const Context& context, const ScaleFactor& factor);
Float clampLod(const Context& context, Float biased);
Float levelParameter(const Context& context, Float biased);

LevelOfDetail selectLevels(const Context& context);

} // namespace extrema::sampler
