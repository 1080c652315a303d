#include <algorithm>
#include <cmath>

#include "tests/sampler/probe.hpp"

namespace sampling {
namespace {

using namespace client;

/// Keys' kernel with a = -1/2, which is the Catmull-Rom spline.
double cubicKernel(double distance) {
    const double x = std::abs(distance);
    return x < 1 ? 1.5 * x * x * x - 2.5 * x * x + 1 : x < 2 ? -0.5 * x * x * x + 2.5 * x * x - 4 * x + 2 : 0;
}

double filteredAt(const Level& level, double u, double v, int layer, int component) {
    double sum = 0;
    for (int j = int(v) - 3; j < v + 3; ++j)
        for (int i = int(u) - 3; i < u + 3; ++i)
            sum += cubicKernel(i + 0.5 - u) * cubicKernel(j + 0.5 - v) *
                   level.at(std::clamp(i, 0, level.size[0] - 1), std::clamp(j, 0, level.size[1] - 1), layer)[component];
    return sum;
}

void blitCubically(const Image& source, const Image& destination, VkOffset3D from, VkOffset3D to) {
    const VkImageBlit region{source.layers(),
                             {from, to},
                             destination.layers(),
                             {{}, {int(destination.info().width), int(destination.info().height), 1}}};
    run(test::device(), [&](Commands& commands) {
        vkCmdBlitImage(commands, source, VK_IMAGE_LAYOUT_GENERAL, destination, VK_IMAGE_LAYOUT_GENERAL, 1, &region,
                       VK_FILTER_CUBIC_EXT);
    });
}

} // namespace

TEST_CASE("A cubic blit enlarges, shrinks and mirrors, and clamps at the image's edge", "[VK_EXT_filter_cubic]") {
    Random random(6);
    const TestFormat format = GENERATE(TestFormat{VK_FORMAT_R8G8B8A8_UNORM, Encoding::Unorm, 8, 4},
                                       TestFormat{VK_FORMAT_R32G32B32_SFLOAT, Encoding::Float, 32, 3});
    const RandomImage source(random, format,
                             {.width = 87, .height = 9, .layers = 2, .type = VK_IMAGE_VIEW_TYPE_2D_ARRAY});
    for (const uint32_t width : {200U, 87U, 50U, 47U, 13U}) {
        for (const auto& [from, to] :
             {std::pair<VkOffset3D, VkOffset3D>{{0, 0, 0}, {87, 9, 1}}, {{86, 8, 0}, {0, 3, 1}}}) {
            CAPTURE(width, from.x);
            constexpr uint32_t height = 7;
            const Image destination(test::device(), {.format = VK_FORMAT_R32G32B32A32_SFLOAT,
                                                     .width = width,
                                                     .height = height,
                                                     .layers = 2,
                                                     .type = VK_IMAGE_VIEW_TYPE_2D_ARRAY});
            blitCubically(source.image, destination, from, to);
            const std::vector<float> texels = destination.download<float>(4);
            double worst = 0;
            for (uint32_t index = 0; index < texels.size(); ++index) {
                const uint32_t row = index / 4 / width;
                const double u = from.x + (index / 4 % width + 0.5) * (to.x - from.x) / width;
                const double v = from.y + (row % height + 0.5) * (to.y - from.y) / height;
                const double error =
                    texels[index] - filteredAt(source.texture.levels[0], u, v, int(row / height), int(index % 4));
                worst = std::isnan(error) ? 1 : std::max(worst, std::abs(error));
            }
            CHECK(worst < 5e-5);
        }
    }
}

TEST_CASE("A cubic blit's overshoot is clamped to a normalized format's range") {
    const Image source(test::device(), {.format = VK_FORMAT_R8_UNORM, .width = 4});
    const Image destination(test::device(), {.format = VK_FORMAT_R8_UNORM, .width = 8});
    source.upload(std::vector<uint8_t>{0, 0, 255, 255});
    blitCubically(source, destination, {}, {4, 1, 1});
    // A quarter of the way across the step, the last two texels weigh 29/128 - 3/128.
    CHECK(destination.download<uint8_t>() == std::vector<uint8_t>{0, 0, 0, 52, 203, 255, 255, 255});
}

} // namespace sampling
