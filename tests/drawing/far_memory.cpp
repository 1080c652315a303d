// Draws at offsets from 2 to 4 GiB. They touch few pages, so the memory is mostly addresses.

#include <numeric>

#include "tests/drawing/canvas.hpp"

using namespace drawing;

TEST_CASE("Vertices and indices more than 2 GiB into their buffers are drawn", "[slow]") {
    const Device& device = test::device();
    constexpr uint32_t capacity = (uint64_t{1} << 32) / sizeof(Vertex);
    const Buffer buffer(device, uint64_t{capacity} * sizeof(Vertex));
    const Pipeline pipeline = makePipeline({});
    const Image target = makeTarget(floatFormat);
    const auto drawsValue = [&](float value, auto draw) {
        run(device, [&](Commands& commands) {
            commands.beginRendering({{{&target}}});
            commands.bind(pipeline);
            commands.bindVertices(buffer);
            commands.bindIndices(buffer);
            draw(commands);
            commands.endRendering();
        });
        CHECK_PIXELS(target.download<Vec4>(), [&](int, int, Vec4 pixel) { return pixel[0] == value; });
    };
    for (const uint32_t first : {0U, capacity / 2 - 3, 90'000'000U, capacity - 6}) {
        CAPTURE(first);
        const auto value = float(1 + first % 1000);
        std::ranges::copy(fullScreen({value}), buffer.data<Vertex>() + first);
        drawsValue(value, [&](Commands& commands) { vkCmdDraw(commands, 6, 1, first, 0); });

        constexpr uint32_t firstIndex = 1'000'000'000;
        std::iota(buffer.data<uint32_t>() + firstIndex, buffer.data<uint32_t>() + firstIndex + 6, first);
        drawsValue(value, [&](Commands& commands) { vkCmdDrawIndexed(commands, 6, 1, firstIndex, 0, 0); });
    }
    // These are past the end, although their offsets modulo 2^32 are not.
    drawsValue(0, [&](Commands& commands) { vkCmdDraw(commands, 6, 1, capacity, 0); });
}

TEST_CASE("A layer more than 2 GiB into an attachment is drawn, blended and resolved", "[slow]") {
    const Device& device = test::device();
    constexpr uint32_t layers = 15;
    const Image samples(device, {.format = floatFormat,
                                 .width = 2048,
                                 .height = 2048,
                                 .layers = layers,
                                 .samples = 4,
                                 .type = VK_IMAGE_VIEW_TYPE_2D_ARRAY});
    const Image resolved(device, {.format = floatFormat,
                                  .width = width,
                                  .height = height,
                                  .layers = layers,
                                  .type = VK_IMAGE_VIEW_TYPE_2D_ARRAY});
    const Pipeline pipeline = makePipeline({.vertex = R"(
        #extension GL_ARB_shader_viewport_layer_array : require
        layout(location = 0) in vec4 position;
        layout(location = 0) out vec4 value;
        void main() { gl_Position = position; gl_Layer = gl_InstanceIndex; value = vec4(gl_InstanceIndex); })",
                                            .multisample = withSamples(4),
                                            .blend = {additiveBlending}});
    const Buffer vertices(device, fullScreen());
    run(device, [&](Commands& commands) {
        commands.beginRendering(
            {.colors = {{.image = &samples, .clear = clearColor(100, 0, 0, 0), .resolve = resolved.view()}},
             .area = everything,
             .layers = layers});
        commands.bind(pipeline);
        commands.bindVertices(vertices);
        commands.draw(6, layers);
        commands.endRendering();
    });
    CHECK_PIXELS(resolved.download<Vec4>(), [](int, int y, Vec4 pixel) { return int(pixel[0]) == 100 + y / height; });
}
