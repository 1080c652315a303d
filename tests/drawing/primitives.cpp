// Points, lines, and the stages that make primitives.

#include <cmath>

#include "tests/drawing/canvas.hpp"

namespace drawing {
namespace {

const char* const countingShader = "layout(location = 0) out vec4 color; void main() { color = vec4(1); }";

std::string controlShader(int vertices, const std::string& levels) {
    return "layout(vertices = " + std::to_string(vertices) + R"() out;
        void main() {
            gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
            float levels[] = float[]()" +
           levels + R"();
            gl_TessLevelOuter = float[](levels[0], levels[1], levels[2], levels[3]);
            gl_TessLevelInner = float[](levels[4], levels[5]);
        })";
}

const char* const bilinearPatch = R"(
    void main() {
        gl_Position = mix(mix(gl_in[0].gl_Position, gl_in[1].gl_Position, gl_TessCoord.x),
                          mix(gl_in[2].gl_Position, gl_in[3].gl_Position, gl_TessCoord.x), gl_TessCoord.y);
    })";

std::vector<Vec4> tessellate(const std::string& levels, const std::string& evaluation,
                             const std::vector<Vertex>& patch) {
    return render({.tessellationControl = controlShader(int(patch.size()), levels),
                   .tessellationEvaluation = evaluation,
                   .fragment = countingShader,
                   .topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST,
                   .patchControlPoints = uint32_t(patch.size()),
                   .blend = {additiveBlending}},
                  patch);
}

} // namespace

TEST_CASE("A point is a square of its size, with coordinates from 0 to 1", "[largePoints]") {
    const float size = GENERATE(1.F, 4.F, 37.F);
    const char* const shader =
        "layout(location = 0) out vec4 color; void main() { color = vec4(gl_PointCoord, 0, 1); }";
    const auto pixels =
        render({.fragment = shader, .topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST}, {at(63.25, 62.75, {0, 0, 0, size})});
    CHECK_PIXELS(pixels, [&](int x, int y, Vec4 pixel) {
        const double s = 0.5 + (x + 0.5 - 63.25) / size;
        const double t = 0.5 + (y + 0.5 - 62.75) / size;
        if (s < 0 || s > 1 || t < 0 || t > 1)
            return pixel[3] == 0;
        return pixel[3] == 1 && std::abs(pixel[0] - s) < 0.01 && std::abs(pixel[1] - t) < 0.01;
    });
}

TEST_CASE("A wide line along an axis is a rectangle, interpolated along its length", "[wideLines]") {
    const auto pixels = render({.topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST, .rasterization = {.lineWidth = 5}},
                               {at(10, 20.5, {0, 0, 0, 1}), at(110, 20.5, {1, 0, 0, 1}, 0.5, 3)});
    CHECK_PIXELS(pixels, [](int x, int y, Vec4 pixel) {
        const double t = (x + 0.5 - 10) / 100;
        if (!contains({{10, 18}, {100, 5}}, x, y))
            return pixel[3] == 0;
        return pixel[3] > 0.99 && std::abs(pixel[0] - t / 3 / (1 - t + t / 3)) < 1e-3;
    });
}

TEST_CASE("A Bresenham strip has one pixel in each column, next to the true line") {
    const VkPipelineRasterizationLineStateCreateInfoEXT bresenham{
        .sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_LINE_STATE_CREATE_INFO_EXT,
        .lineRasterizationMode = VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT};
    Random random(23);
    std::vector<double> rows;
    std::vector<Vertex> vertices;
    for (int x = -30; x <= width + 30; x += 30) {
        rows.push_back(25.5 + random.below(25));
        vertices.push_back(at(x + 0.5, rows.back()));
    }
    const auto pixels = render({.fragment = countingShader,
                                .topology = VK_PRIMITIVE_TOPOLOGY_LINE_STRIP,
                                .rasterization = {.pNext = &bresenham},
                                .blend = {additiveBlending}},
                               vertices);
    std::vector<float> hits(width);
    CHECK_PIXELS(pixels, [&](int x, int y, Vec4 pixel) {
        const auto segment = size_t(x / 30) + 1;
        hits[size_t(x)] += pixel[0];
        return pixel[0] == 0 || std::abs(y + 0.5 - std::lerp(rows[segment], rows[segment + 1], x % 30 / 30.0)) < 0.51;
    });
    CHECK(std::count(hits.begin() + 1, hits.end() - 1, 1.F) == width - 2);
}

TEST_CASE("A wide stippled Bresenham line repeats the fragments of the thin line along its first side") {
    constexpr uint16_t pattern = 0x3c55;
    const VkPipelineRasterizationLineStateCreateInfoEXT stippled{
        VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_LINE_STATE_CREATE_INFO_EXT,
        nullptr,
        VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT,
        VK_TRUE,
        1,
        pattern};
    // The thin line lies at y = 20.4, where it starts inside the diamond of pixel 10 and ends inside that of pixel 60.
    const auto pixels =
        render({.topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST, .rasterization = {.pNext = &stippled, .lineWidth = 2}},
               {at(10.75, 20.9), at(60.75, 20.9)});
    CHECK_PIXELS(pixels, [](int x, int y, Vec4 pixel) {
        return (pixel[0] > 0) == (contains({{10, 20}, {50, 2}}, x, y) && (pattern >> (x - 10) % 16 & 1) != 0);
    });
}

TEST_CASE("Polygon modes draw a triangle's edges or its corners", "[fillModeNonSolid]") {
    const std::vector<Vertex> triangle = {at(10.5, 10.5), at(10.5, 50.5), at(90.5, 10.5)};
    const auto corners = render({.rasterization = {.polygonMode = VK_POLYGON_MODE_POINT}}, triangle);
    CHECK_PIXELS(corners, [](int x, int y, Vec4 pixel) {
        return (pixel[0] > 0) == ((x == 10 && (y == 10 || y == 50)) || (x == 90 && y == 10));
    });
    const auto edges = render({.rasterization = {.polygonMode = VK_POLYGON_MODE_LINE}}, triangle);
    const auto drawn = [&](size_t x, size_t y) { return edges[y * width + x][0] > 0; };
    CHECK((drawn(40, 10) && drawn(10, 30) && drawn(50, 30)));
    CHECK_FALSE(drawn(25, 25));
}

TEST_CASE("A geometry shader's invocations emit their strips in order") {
    const char* const geometry = R"(
        layout(points, invocations = 3) in;
        layout(triangle_strip, max_vertices = 8) out;
        layout(location = 0) out vec4 value;
        void main() {
            for (int strip = 0; strip <= gl_PrimitiveIDIn % 2; ++strip) {
                for (int corner = 0; corner < 4; ++corner) {
                    vec2 offset = vec2(10 * (corner & 1) + 3 * gl_InvocationID, 10 * (corner >> 1) + 20 * strip);
                    gl_Position = gl_in[0].gl_Position + vec4(offset * 2.0 / vec2(150, 75), 0.0, 0.0);
                    value = vec4(1 + gl_PrimitiveIDIn * 3 + gl_InvocationID);
                    EmitVertex();
                }
                EndPrimitive();
            }
        })";
    constexpr int count = 18;
    std::vector<Vertex> points(count);
    for (size_t index = 0; index < count; ++index)
        points[index] = at(7.0 * double(index), 5);
    CHECK_PIXELS(render({.geometry = geometry, .topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST}, points),
                 [](int x, int y, Vec4 pixel) {
                     int last = 0;
                     for (int index = 0; index < 3 * count; ++index)
                         for (int strip = 0; strip <= index / 3 % 2; ++strip)
                             if (contains({{index / 3 * 7 + index % 3 * 3, 5 + 20 * strip}, {10, 10}}, x, y))
                                 last = index + 1;
                     return std::lround(pixel[0]) == last;
                 });
}

TEST_CASE("A geometry shader sees adjacent vertices and chooses the layer") {
    const char* const geometry = R"(
        layout(lines_adjacency) in;
        layout(triangle_strip, max_vertices = 3) out;
        layout(location = 0) in vec4 inputs[];
        layout(location = 0) out vec4 value;
        void main() {
            for (int corner = 0; corner < 3; ++corner) {
                gl_Position = vec4(vec2(corner & 1, corner >> 1) * 4.0 - 1.0, 0.0, 1.0);
                gl_Layer = 1 - gl_PrimitiveIDIn;
                value = vec4(inputs[0].x, inputs[1].x, inputs[2].x, inputs[3].x);
                EmitVertex();
            }
        })";
    const Image target(test::device(), {.format = floatFormat, .layers = 2, .type = VK_IMAGE_VIEW_TYPE_2D_ARRAY});
    drawInto({.colors = {{&target}}, .layers = 2},
             makePipeline({.geometry = geometry, .topology = VK_PRIMITIVE_TOPOLOGY_LINE_STRIP_WITH_ADJACENCY}),
             {at(0, 0, {1}), at(0, 0, {2}), at(0, 0, {3}), at(0, 0, {4}), at(0, 0, {5})});
    CHECK_THAT(target.download<float>(4), Catch::Approx(std::vector<float>{2, 3, 4, 5, 1, 2, 3, 4}));
}

TEST_CASE("Tessellation fills its domain without gaps or overlaps") {
    const std::string spacing = GENERATE("equal_spacing", "fractional_even_spacing", "fractional_odd_spacing");
    const std::string levels = GENERATE("1, 1, 1, 1, 1, 1", "1.0, 3.4, 7.7, 2.0, 5.2, 1.0", "64, 9, 20, 33, 40, 17");
    CAPTURE(spacing, levels);
    CHECK_PIXELS(tessellate(levels, "layout(quads, " + spacing + ") in;" + bilinearPatch,
                            {at(10, 5), at(140, 5), at(10, 70), at(140, 70)}),
                 [](int x, int y, Vec4 pixel) {
                     return pixel[0] == float(contains({{10, 5}, {130, 65}}, x, y));
                 });
    const std::string triangle = "layout(triangles, " + spacing + R"() in;
        void main() {
            gl_Position = mat3x4(gl_in[0].gl_Position, gl_in[1].gl_Position, gl_in[2].gl_Position) * gl_TessCoord;
        })";
    CHECK_PIXELS(tessellate(levels, triangle, {at(0, 0), at(0, 70), at(140, 0)}),
                 [](int x, int y, Vec4 pixel) { return pixel[0] == float(x + 0.5 + 2 * (y + 0.5) < 140); });
}

TEST_CASE("Tessellation levels set the number of isolines, and zero discards a patch") {
    const std::string isolines = std::string("layout(isolines) in;") + bilinearPatch;
    const std::vector<Vertex> patch = {at(0, 10.5), at(width, 10.5), at(0, 70.5), at(width, 70.5)};
    CHECK_PIXELS(tessellate("6, 5, 0, 0, 0, 0", isolines, patch), [](int x, int y, Vec4 pixel) {
        return x != 40 || pixel[0] == float(y % 10 == 0 && y >= 10 && y < 70);
    });
    CHECK_PIXELS(tessellate("6, 0, 1, 1, 1, 1", isolines, patch), [](int, int, Vec4 pixel) { return pixel[0] == 0; });
}

TEST_CASE("A fractional level puts points between their places for the two nearest whole subdivisions") {
    // Level 2 is half way from one segment to three, so a third becomes a sixth.
    const std::string points = std::string("layout(isolines, fractional_odd_spacing, point_mode) in;") + bilinearPatch;
    const std::vector<Vertex> patch = {at(0.5, 10.5), at(120.5, 10.5), at(0.5, 70.5), at(120.5, 70.5)};
    CHECK_PIXELS(tessellate("1, 2, 0, 0, 0, 0", points, patch), [](int x, int y, Vec4 pixel) {
        return pixel[0] == float(y == 10 && (x == 0 || x == 20 || x == 100 || x == 120));
    });
}

TEST_CASE("The two short segments of a fractional edge are where GPUs have them") {
    const std::vector<Vertex> patch = {at(0.5, 10.5), at(120.5, 10.5), at(0.5, 70.5), at(120.5, 70.5)};
    const auto check = [&](const std::string& spacing, const std::string& level, std::vector<int> columns) {
        const std::string points = "layout(isolines, " + spacing + ", point_mode) in;" + bilinearPatch;
        CHECK_PIXELS(tessellate("1, " + level + ", 0, 0, 0, 0", points, patch), [&](int x, int y, Vec4 pixel) {
            return pixel[0] == float(y == 10 && std::ranges::count(columns, std::min(x, 120 - x)) != 0);
        });
    };
    // Half way between 2 and 4 segments, the new points have come from the middle; between 3 and 5, from the thirds.
    check("fractional_even_spacing", "3", {0, 45, 60});
    check("fractional_odd_spacing", "4", {0, 32, 44});
}

} // namespace drawing
