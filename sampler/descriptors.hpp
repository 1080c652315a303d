// What routines read of a view and a sampler as they run.
#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>

#include "sampler/description.hpp"

namespace extrema::sampler {

/// Texel coordinates are fixed-point numbers, in which this is one texel.
constexpr int32_t texelUnit = 1 << subTexelPrecisionBits;

/// A table has an entry for every index, the last level's being repeated, so no index needs a check.
constexpr uint32_t levelTableSize = 16;
static_assert(formats::maxLevels < levelTableSize);

template <class T>
using LevelTable = std::array<T, levelTableSize>;

/// The mip chain of one aspect. A pair holds x in its low 16 bits and y in its high ones.
struct Plane {
    LevelTable<float> scales[3]{};     ///< Width, height and depth, times texelUnit.
    LevelTable<uint32_t> lastTexel{};  ///< A pair.
    LevelTable<uint32_t> lastLayer{};  ///< Or slice.
    LevelTable<uint32_t> texelSteps{}; ///< A pair: one, and the row pitch in texels.
    LevelTable<uint32_t> rowPitch{};
    LevelTable<uint32_t> layerPitch{};
    LevelTable<uint32_t> offset{};

    // For a partially resident image, whose data, offsets and pitches are those of its table of blocks.
    LevelTable<uint32_t> blockColumn{}; ///< Where the level starts in its first block.
    uint32_t blockShape[3]{};           ///< Base-2 logarithms.
    uint32_t firstLayer = 0;

    uint32_t samplePitch = 0; ///< A multisampled image has one level.
    std::byte* data = nullptr;
};

/// Every kind of view has every field readable, because loads may be hoisted above the test of the key.
struct alignas(64) View {
    // An operation on a texel buffer reads nothing outside plane.data to `zero`, so a descriptor in the application's
    // memory can be those 32 bytes alone: see shader/stored_descriptor.hpp.
    Plane plane;
    uint32_t bufferTexels = 0;
    uint64_t key = 0;
    uint64_t zero = 0;

    const Plane* chromaPlanes[2] = {&plane, &plane};
    const Plane* slices = &plane; ///< What a storage image shows of a sliced view.
    uint32_t levels = 0;
    uint32_t samples = 0;
    uint32_t minLevel = 0; ///< This and the two below are relative to the base level.
    float minLod = 0;
    float maxLod = 0;
    mutable std::atomic<uint32_t> written = 0; ///< Set by writes, if the state asks for it.

    View() = default;
    View(const View&) = delete;
    View& operator=(const View&) = delete;
};

/// Plain bytes, so that a shader can carry one.
struct Sampler {
    uint64_t zero = 0;
    uint64_t key = 0;
    float mipLodBias = 0;
    float minLod = 0;
    float maxLod = 0;
    float maxAnisotropy = 1;
    uint32_t customBorderColor[4] = {};
};

} // namespace extrema::sampler
