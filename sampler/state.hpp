// The state of a view and a sampler that routines are specialised on. Sizes, addresses and other numbers stay out of
// it, so that few routines exist.
#pragma once

#include <bit>
#include <cstdint>

#include "formats/format.hpp"

namespace extrema::sampler {

/// Where a component of the result comes from. A component that the format lacks is already Zero or One.
enum class Source : uint8_t { R, G, B, A, Zero, One };

enum class Border : uint8_t { TransparentBlack, OpaqueBlack, OpaqueWhite, Custom };

/// A view and a sampler each fill their own fields, so the key of a pair is the OR of their keys.
struct State {
    uint64_t format : 9 = 0; ///< One more than the index in formats::allFormats(). Zero for a null descriptor.
    uint64_t swizzle : 12 = 0;
    uint64_t hasLevels : 1 = 0;
    uint64_t baseLevelIsHidden : 1 = 0; ///< By the view's minimum LOD.

    uint64_t convertsYcbcr : 1 = 0;
    uint64_t ycbcrModel : 3 = 0;
    uint64_t ycbcrRange : 1 = 0;
    uint64_t xChromaOffset : 1 = 0;
    uint64_t yChromaOffset : 1 = 0;
    uint64_t linearChroma : 1 = 0;
    uint64_t explicitReconstruction : 1 = 0;

    uint64_t linearMagnification : 1 = 0;
    uint64_t linearMinification : 1 = 0;
    uint64_t linearMipmaps : 1 = 0;
    uint64_t anisotropic : 1 = 0;
    uint64_t reductionMode : 2 = 0;
    uint64_t addressModes : 9 = 0;
    uint64_t border : 2 = 0;
    uint64_t compareOp : 3 = 0;
    uint64_t unnormalized : 1 = 0;
    uint64_t nonSeamless : 1 = 0;

    uint64_t marksWrites : 1 = 0;
    uint64_t isLarge : 1 = 0;  ///< An offset in the image may not fit a signed word.
    uint64_t isSparse : 1 = 0; ///< Partially resident.
    uint64_t isSliced : 1 = 0; ///< As a storage image, the view shows only some slices.
    uint64_t cubicMagnification : 1 = 0;
    uint64_t cubicMinification : 1 = 0;
    uint64_t isGeneral : 1 = 0; ///< In the key of a routine alone: see general.hpp.
    uint64_t isBgra : 1 = 0;    ///< `format` is the RGBA one with the same bytes, so that general routines serve both.
    uint64_t unused : 2 = 0;

    /// The width of one entry of `swizzle` and of `addressModes`.
    static constexpr uint32_t entryBits = 3;

    static State fromKey(uint64_t key) { return std::bit_cast<State>(key); }
    uint64_t key() const { return std::bit_cast<uint64_t>(*this); }

    Source source(uint32_t component) const { return static_cast<Source>(entry(swizzle, component)); }
    uint32_t addressMode(uint32_t axis) const { return entry(addressModes, axis); }

private:
    static uint32_t entry(uint32_t field, uint32_t index) { return (field >> (index * entryBits)) & 7U; }
};

/// Of a view that is not null.
const formats::Format& formatOf(const State& state);

} // namespace extrema::sampler
