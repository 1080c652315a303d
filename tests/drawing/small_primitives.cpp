// Many small primitives at once, which take shorter ways through setup and coverage than large ones do.

#include <cmath>

#include "tests/drawing/canvas.hpp"

namespace drawing {
namespace {

using Place = std::array<double, 2>;

std::vector<Place> standardLocations(uint32_t samples) {
    if (samples == 1)
        return {{0.5, 0.5}};
    return {{0.375, 0.125}, {0.875, 0.375}, {0.125, 0.625}, {0.625, 0.875}};
}

/// On a grid that snapping keeps, and that has the samples on it.
double eighths(Random& random, double low, double high) {
    return std::floor(8 * random.between(low, high)) / 8;
}

/// How many primitives cover each pixel within the scissor, as the mean of its samples.
std::vector<Vec4> countCoverage(VkPrimitiveTopology topology, uint32_t samples, VkRect2D scissor,
                                const std::vector<Vertex>& vertices) {
    const Image target = makeTarget(floatFormat, samples);
    const Image resolved = makeTarget(floatFormat);
    const Pipeline pipeline =
        makePipeline({.fragment = "layout(location = 0) out vec4 color; void main() { color = vec4(1); }",
                      .topology = topology,
                      .multisample = withSamples(samples),
                      .blend = {additiveBlending}});
    const Buffer buffer(test::device(), vertices);
    run(test::device(), [&](Commands& commands) {
        commands.beginRendering({{{.image = &target, .resolve = samples > 1 ? resolved.view() : VK_NULL_HANDLE}}});
        commands.bind(pipeline);
        commands.bindVertices(buffer);
        vkCmdSetScissor(commands, 0, 1, &scissor);
        commands.draw(uint32_t(vertices.size()));
        commands.endRendering();
    });
    return (samples > 1 ? resolved : target).download<Vec4>();
}

/// Adds a primitive to the expected counts. It lies within `reach` of `centre`.
template <class Covers>
void addCoverage(std::vector<double>& counts, uint32_t samples, Place centre, double reach, Covers covers) {
    const std::vector<Place> locations = standardLocations(samples);
    for (int y = std::max(int(centre[1] - reach), 0); y < std::min(int(centre[1] + reach) + 1, height); ++y)
        for (int x = std::max(int(centre[0] - reach), 0); x < std::min(int(centre[0] + reach) + 1, width); ++x)
            for (const Place& location : locations)
                counts[size_t(y) * width + x] += covers(x + location[0], y + location[1]) ? 1.0 / samples : 0;
}

void checkCounts(const std::vector<Vec4>& pixels, const std::vector<double>& counts, VkRect2D scissor) {
    CHECK_PIXELS(pixels, [&](int x, int y, const Vec4& pixel) {
        return pixel[0] == (contains(scissor, x, y) ? counts[size_t(y) * width + x] : 0);
    });
}

/// With the top-left rule, for either winding.
bool isInside(const std::array<Place, 3>& corners, double x, double y) {
    const auto side = [](const Place& a, const Place& b, const Place& p) {
        return (b[0] - a[0]) * (p[1] - a[1]) - (b[1] - a[1]) * (p[0] - a[0]);
    };
    const double area = side(corners[0], corners[1], corners[2]);
    for (size_t edge = 0; edge < 3; ++edge)
        if (side(corners[edge], corners[(edge + 1) % 3], {x + 1e-5, y + 1e-9}) * area <= 0)
            return false;
    return true;
}

constexpr VkRect2D oddScissor{{13, 6}, {101, 61}};

} // namespace

TEST_CASE("Points of mixed sizes cover the samples of their squares, if their centres are in the viewport") {
    const uint32_t samples = GENERATE(1U, 4U);
    const VkRect2D scissor = GENERATE(everything, oddScissor);
    Random random(5);
    std::vector<Vertex> vertices;
    std::vector<double> counts(size_t{width} * height);
    for (int index = 0; index < 900; ++index) {
        const Place centre{eighths(random, -3, width + 3), eighths(random, -3, height + 3)};
        const double radius = eighths(random, 0.5, index < 600 ? 2 : index % 50 == 0 ? 45 : 6);
        vertices.push_back(at(centre[0], centre[1], {0, 0, 0, float(2 * radius)}));
        if (centre[0] >= 0 && centre[0] <= width && centre[1] >= 0 && centre[1] <= height)
            addCoverage(counts, samples, centre, radius, [&](double x, double y) {
                return x >= centre[0] - radius && x < centre[0] + radius && y >= centre[1] - radius &&
                       y < centre[1] + radius;
            });
    }
    checkCounts(countCoverage(VK_PRIMITIVE_TOPOLOGY_POINT_LIST, samples, scissor, vertices), counts, scissor);
}

TEST_CASE("Triangles of mixed sizes cover exactly their samples") {
    const uint32_t samples = GENERATE(1U, 4U);
    const VkRect2D scissor = GENERATE(everything, oddScissor);
    Random random(6);
    std::vector<Vertex> vertices;
    std::vector<double> counts(size_t{width} * height);
    for (int index = 0; index < 1500; ++index) {
        // Runs of tiny ones, of those just under 64 pixels, and of all sizes.
        const double reach = index < 900 ? 2 : index < 1000 ? 31.9 : index % 40 == 0 ? 70 : 1 + index % 5;
        const Place centre{random.between(0, width), random.between(0, height)};
        std::array<Place, 3> corners{};
        for (Place& corner : corners) {
            for (size_t axis = 0; axis < 2; ++axis)
                corner[axis] = eighths(random, centre[axis] - reach, centre[axis] + reach);
            vertices.push_back(at(corner[0], corner[1]));
        }
        addCoverage(counts, samples, centre, reach + 1, [&](double x, double y) { return isInside(corners, x, y); });
    }
    checkCounts(countCoverage(VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST, samples, scissor, vertices), counts, scissor);
}

TEST_CASE("Each index draws its own vertex, whether the indices lie close together or far apart") {
    const uint32_t range = GENERATE(40U, 700U, 3000U, uint32_t{width * height});
    std::vector<Vertex> vertices;
    for (int y = 0; y < height; ++y)
        for (int x = 0; x < width; ++x)
            vertices.push_back(at(x + 0.5, y + 0.5));
    Random random(range);
    std::vector<uint32_t> indices(2500);
    std::vector<double> counts(vertices.size());
    for (uint32_t& index : indices) {
        index = uint32_t(vertices.size()) - 1 - random.below(range);
        ++counts[index];
    }
    checkCounts(render({.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST, .blend = {additiveBlending}}, vertices, indices),
                counts, everything);
}

} // namespace drawing
