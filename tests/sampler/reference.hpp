// A plain double-precision reading of the specification's chapter on sampling.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include <vulkan/vulkan.h>

namespace sampling {

using Color = std::array<double, 4>;

struct Level {
    std::array<int, 3> size; ///< The third is the number of slices or layers.
    std::vector<Color> texels;

    const Color& at(int i, int j, int k) const { return texels[(size_t(k) * size[1] + j) * size[0] + i]; }
};

struct Texture {
    VkImageViewType type = VK_IMAGE_VIEW_TYPE_2D;
    int components = 4;
    std::vector<Level> levels;

    bool isCube() const { return type == VK_IMAGE_VIEW_TYPE_CUBE || type == VK_IMAGE_VIEW_TYPE_CUBE_ARRAY; }
    bool isArrayed() const { return type >= VK_IMAGE_VIEW_TYPE_1D_ARRAY; }
    /// The dimensions of one layer.
    int axes() const;
};

/// The operands of one instruction, as the test shaders read them.
struct Probe {
    std::array<float, 4> coordinates{};
    float lod = 0;
    float reference = 0;
    float padding[2] = {};
};

struct Reference {
    const Texture& texture;
    VkSamplerCreateInfo sampler{};
    VkSamplerReductionMode reduction = VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE;
    std::array<int, 3> offset{};

    /// Both give nothing for a probe so near a rounding boundary that either side would be right.
    std::optional<Color> sample(const Probe& probe) const;
    std::optional<Color> gather(const Probe& probe, int component) const;
};

} // namespace sampling
