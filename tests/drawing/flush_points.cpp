// When the tiles are flushed depends on the threads' timing, so no shader may be able to tell. A barrier forces a
// flush.

#include "tests/drawing/canvas.hpp"

using namespace drawing;

namespace {

/// Small triangles that overlap, each at a depth of its own.
std::vector<Vertex> scatteredTriangles() {
    Random random(5);
    std::vector<Vertex> vertices;
    for (int index = 0; index < 1500; ++index) {
        const double x = random.between(0, width);
        const double y = random.between(0, height);
        const double depth = random.between(0.1, 0.9);
        for (int corner = 0; corner < 3; ++corner)
            vertices.push_back(
                at(x + random.between(-8, 8), y + random.between(-8, 8), {float(index), float(corner), 0, 1}, depth));
    }
    return vertices;
}

} // namespace

TEST_CASE("What a fragment shader sees of its subgroup and its coverage does not depend on the flushes") {
    const std::string expression =
        GENERATE("subgroupMax(value.x)", "gl_SubgroupInvocationID", "dFdxFine(float(gl_HelperInvocation))",
                 "dFdyFine(float(gl_SampleMaskIn[0]))", "interpolateAtCentroid(value).y", "atCentroid.y");
    const std::string discard = GENERATE("", "if (value.w < 0) discard;");
    const uint32_t samples = expression.find("entroid") != std::string::npos ? 4 : 1;
    CAPTURE(expression, discard);
    const Pipeline pipeline = makePipeline({.vertex = R"(
        layout(location = 0) in vec4 position;
        layout(location = 1) in vec4 attribute1;
        layout(location = 0) out vec4 value;
        layout(location = 1) out vec4 atCentroid;
        void main() { gl_Position = position; value = atCentroid = attribute1; })",
                                            .fragment = R"(
        #extension GL_KHR_shader_subgroup_arithmetic : require
        layout(location = 0) in vec4 value;
        layout(location = 1) centroid in vec4 atCentroid;
        layout(location = 0) out vec4 color;
        void main() { color = vec4()" + expression + ");" +
                                                        discard + "}",
                                            .depthStencilFormat = VK_FORMAT_D32_SFLOAT,
                                            .multisample = withSamples(samples),
                                            .depthStencil = depthLess});
    const Buffer vertices(test::device(), scatteredTriangles());
    const auto count = uint32_t(vertices.size() / sizeof(Vertex));
    const Image target = makeTarget(floatFormat, samples);
    const Image resolved = makeTarget(floatFormat);
    const Image depth = makeTarget(VK_FORMAT_D32_SFLOAT, samples);
    const auto drawInPiecesOf = [&](uint32_t length) {
        run(test::device(), [&](Commands& commands) {
            commands.beginRendering({{{.image = &target, .resolve = samples > 1 ? resolved.view() : VK_NULL_HANDLE}},
                                     {&depth, clearDepth(1)}});
            commands.bind(pipeline);
            commands.bindVertices(vertices);
            for (uint32_t first = 0; first < count; first += length) {
                vkCmdDraw(commands, length, 1, first, 0);
                commands.barrier();
            }
            commands.endRendering();
        });
        return (samples > 1 ? resolved : target).download<Vec4>();
    };
    const std::vector<Vec4> whole = drawInPiecesOf(count);
    CHECK(std::ranges::count_if(whole, [](const Vec4& pixel) { return pixel[0] != 0; }) > 1000);
    CHECK_PIXELS(drawInPiecesOf(count / 50), [&](int x, int y, Vec4 pixel) { return pixel == whole[y * width + x]; });
}
