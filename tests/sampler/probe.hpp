// Random images, and shaders that evaluate one expression for each of a list of operands.
#pragma once

#include <random>
#include <string>

#include "tests/sampler/reference.hpp"
#include "tests/support/support.hpp"

namespace sampling {

using Result = std::array<float, 4>;

enum class Encoding { Unorm, Snorm, Srgb, Half, Float };

struct TestFormat {
    VkFormat format;
    Encoding encoding;
    int bits;
    int components = 1;
};

class Random {
public:
    explicit Random(uint32_t seed) : engine_(seed) {}

    uint32_t below(uint32_t count) { return engine_() % count; }
    float between(double low, double high) { return float(low + (high - low) * std::ldexp(engine_(), -32)); }

private:
    std::mt19937 engine_;
};

/// An image of random texels, and their exact values.
struct RandomImage {
    RandomImage(Random& random, const TestFormat& format, client::ImageInfo info);

    client::Image image;
    client::Owned<VkImageView> view;
    Texture texture;
};

/// WideCompute has subgroups of 32.
enum class Stage { Compute, Fragment, WideCompute };

struct ProbeShader {
    /// A vec4, from the sampler `t`, `vec4 p`, `float lod` and `float reference`.
    std::string expression = "textureLod(t, p.xy, lod)";
    std::string samplerType = "sampler2D";
    Stage stage = Stage::Compute;
};

/// The probes lie on a grid this wide, in row order, so that a fragment shader's quads hold neighbours.
constexpr uint32_t gridWidth = 16;

std::vector<Result> evaluate(const ProbeShader& shader, VkImageView view, VkSampler sampler,
                             const std::vector<Probe>& probes);

/// The expression's value for one probe.
Result evaluateAt(VkImageView view, VkSampler sampler, const Probe& probe, const ProbeShader& shader = {});

/// A 2D image of one float component, whose levels each hold one value.
client::Image makeFlatLevels(uint32_t size, const std::vector<float>& values);

std::string samplerTypeOf(VkImageViewType type);

/// The swizzle of `p` that is the coordinate operand.
std::string coordinatesOf(const Texture& texture);

} // namespace sampling
