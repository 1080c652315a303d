#include "examples/scenery/depth_pyramid.hpp"

#include <algorithm>

namespace scenery {
namespace {

using namespace client;

constexpr uint32_t groupSize = 16;

const char* const reduceShader = R"(
layout(local_size_x = 16, local_size_y = 16) in;
layout(binding = 0) uniform sampler2D source;
layout(binding = 1, r32f) uniform writeonly image2D destination;
layout(push_constant) uniform Level { uvec2 size; };
void main() {
    uvec2 texel = gl_GlobalInvocationID.xy;
    if (all(lessThan(texel, size)))
        imageStore(destination, ivec2(texel), textureLod(source, (vec2(texel) + 0.5) / vec2(size), 0.0));
})";

ImageInfo pyramidOver(const ImageInfo& depth) {
    return {.format = VK_FORMAT_R32_SFLOAT,
            .width = depth.width / 2,
            .height = depth.height / 2,
            .levels = fullLevelCount(depth.width / 2, depth.height / 2),
            .usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT};
}

} // namespace

DepthPyramid::DepthPyramid(const Device& device, const Image& depth)
    : image_(device, pyramidOver(depth.info())),
      sampler_(makeSampler(device, {.mipmapMode = VK_SAMPLER_MIPMAP_MODE_NEAREST,
                                    .addressMode = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE,
                                    .reduction = VK_SAMPLER_REDUCTION_MODE_MIN})) {
    VkImageView source = depth.view();
    for (uint32_t level = 0; level < image_.info().levels; ++level) {
        views_.push_back(image_.makeView({.baseLevel = level, .levels = 1}));
        sets_.push_back({device, {combinedSampler(source, sampler_), storageImage(views_.back())}});
        source = views_.back();
    }
}

ComputeInfo DepthPyramid::pipelineInfo() const {
    return {.shader = reduceShader, .layouts = {sets_.front().layout()}};
}

void DepthPyramid::record(Commands& commands, const Pipeline& pipeline) const {
    for (uint32_t level = 0; level < image_.info().levels; ++level) {
        const VkExtent3D size = image_.extent(level);
        commands.barrier();
        commands.bind(pipeline, {sets_[level]});
        commands.push(VkExtent2D{size.width, size.height});
        commands.dispatch((size.width + groupSize - 1) / groupSize, (size.height + groupSize - 1) / groupSize);
    }
}

Picture DepthPyramid::picture() const {
    const ImageInfo& info = image_.info();
    Picture picture{info.width * 3 / 2, info.height + 1};
    picture.rgba.resize(size_t{4} * picture.width * picture.height);
    const float nearest = image_.download<float>(1, {info.levels - 1}).front();
    size_t left = 0;
    size_t top = 0;
    for (uint32_t level = 0; level < info.levels && top < picture.height; ++level) {
        const VkExtent3D size = image_.extent(level);
        const std::vector<float> depths = image_.download<float>(1, {level});
        for (size_t index = 0; index < depths.size(); ++index) {
            const float closeness = nearest < 1 ? (1 - depths[index]) / (1 - nearest) : 0;
            uint8_t* pixel =
                &picture.rgba[4 * ((top + index / size.width) * picture.width + left + index % size.width)];
            std::fill_n(pixel, 3, static_cast<uint8_t>(255 * std::clamp(closeness, 0.F, 1.F)));
            pixel[3] = 255;
        }
        if (level == 0)
            left = size.width;
        else
            top += size.height;
    }
    return picture;
}

} // namespace scenery
