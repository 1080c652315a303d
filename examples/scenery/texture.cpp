#include "examples/scenery/texture.hpp"

#include <algorithm>
#include <cmath>

#include "examples/scenery/math.hpp"

namespace scenery {
namespace {

using Color = std::array<float, 4>;

template <class Pattern>
client::Picture paint(uint32_t size, Pattern pattern) {
    client::Picture picture{size, size, std::vector<uint8_t>(size_t{4} * size * size)};
    uint8_t* next = picture.rgba.data();
    const float step = 1 / static_cast<float>(size);
    for (uint32_t y = 0; y < size; ++y)
        for (uint32_t x = 0; x < size; ++x)
            for (const float component : pattern(static_cast<float>(x) * step, static_cast<float>(y) * step))
                *next++ = static_cast<uint8_t>(std::clamp(component * 256, 0.F, 255.F));
    return picture;
}

} // namespace

client::Picture tilePattern(uint32_t size, uint32_t seed) {
    constexpr Color glazes[] = {
        {0.93F, 0.90F, 0.82F, 1}, {0.25F, 0.52F, 0.70F, 1}, {0.90F, 0.55F, 0.28F, 1}, {0.80F, 0.86F, 0.88F, 1}};
    return paint(size, [&](float u, float v) {
        const auto x = static_cast<uint32_t>(u * 128);
        const auto y = static_cast<uint32_t>(v * 128);
        Color color = glazes[hash(seed * 64 + y / 16 * 8 + x / 16) % std::size(glazes)];
        if (x % 16 == 0 || y % 16 == 0)
            color = {0.3F, 0.28F, 0.27F, 0.2F};
        const float grain = 0.85F + 0.15F * noise(u, v, 96, seed);
        return Color{color[0] * grain, color[1] * grain, color[2] * grain, color[3]};
    });
}

client::Picture cloudPattern(uint32_t size, uint32_t seed) {
    return paint(size, [=](float u, float v) {
        return Color{noise(u, v, 7, seed), noise(u, v, 19, seed + 1), noise(u, v, 61, seed + 2),
                     noise(u, v, 5, seed + 3)};
    });
}

client::Picture bumpPattern(uint32_t size, uint32_t seed) {
    return paint(size, [=](float u, float v) {
        const float x = 0.6F * (noise(u, v, 48, seed) - 0.5F);
        const float y = 0.6F * (noise(u, v, 48, seed + 1) - 0.5F);
        return Color{0.5F + 0.5F * x, 0.5F + 0.5F * y, 0.5F + 0.5F * std::sqrt(1 - x * x - y * y), 1};
    });
}

client::Picture halved(const client::Picture& picture) {
    client::Picture half{picture.width / 2, picture.height / 2};
    half.rgba.reserve(picture.rgba.size() / 4);
    const size_t pitch = size_t{4} * picture.width;
    for (size_t y = 0; y < half.height; ++y) {
        for (size_t byte = 0; byte < pitch / 2; ++byte) {
            const uint8_t* source = &picture.rgba[2 * y * pitch + byte / 4 * 8 + byte % 4];
            half.rgba.push_back(
                static_cast<uint8_t>((source[0] + source[4] + source[pitch] + source[pitch + 4] + 2) / 4));
        }
    }
    return half;
}

client::Image makeTexture(const client::Device& device, const client::Picture& picture, VkFormat format) {
    client::Image image(device, {.format = format,
                                 .width = picture.width,
                                 .height = picture.height,
                                 .levels = client::fullLevelCount(picture.width, picture.height),
                                 .usage = VK_IMAGE_USAGE_SAMPLED_BIT});
    client::Picture contents = picture;
    for (uint32_t level = 0; level < image.info().levels; ++level) {
        image.upload(contents.rgba, {level});
        contents = halved(contents);
    }
    return image;
}

client::Picture pictureOf(const client::Image& image) {
    return {image.info().width, image.info().height, image.download<uint8_t>(4)};
}

} // namespace scenery
