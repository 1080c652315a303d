#include <bit>

#include "tests/rasterization/helpers.hpp"

namespace drawing {
namespace {

TEST_CASE("A custom restart index holds until an index buffer is bound",
          "[VK_EXT_primitive_restart_index][primitiveRestartIndex]") {
    const Pipeline pipeline = makePipeline({.topology = VK_PRIMITIVE_TOPOLOGY_LINE_STRIP, .primitiveRestart = true});
    std::vector<Vertex> points;
    points.reserve(256);
    for (int index = 0; index < 256; ++index)
        points.push_back(at(index / 2.0, 0.5));
    const Buffer vertices(test::device(), points);
    const Buffer indices(test::device(), std::vector<uint8_t>{0, 20, 40, 60, 80, 255, 200, 220});
    const bool bindsAgain = GENERATE(false, true);
    const Image target = makeTarget(floatFormat);
    run(test::device(), [&](Commands& commands) {
        commands.beginRendering({{{&target}}});
        commands.bind(pipeline);
        commands.bindVertices(vertices);
        commands.bindIndices(indices, VK_INDEX_TYPE_UINT8_EXT);
        CALL(vkCmdSetPrimitiveRestartIndexEXT, commands, 40);
        if (bindsAgain)
            commands.bindIndices(indices, VK_INDEX_TYPE_UINT8_EXT);
        commands.drawIndexed(8);
        commands.endRendering();
    });
    CHECK_PIXELS(target.download<Vec4>(), [&](int x, int y, const Vec4& pixel) {
        const bool drawn = bindsAgain ? x < 40 || (x >= 100 && x < 110) : x < 10 || (x >= 30 && x < 127);
        return x == 127 || pixel[0] == (y == 0 && drawn ? 1 : 0);
    });
}

TEST_CASE("Vertex attributes may have any alignment and stride, and another type than the shader's",
          "[VK_EXT_legacy_vertex_attributes][legacyVertexAttributes]") {
    constexpr uint32_t stride = 23;
    constexpr uint32_t count = 100;
    std::vector<std::byte> bytes(1 + stride * count);
    for (uint32_t index = 0; index < count; ++index) {
        const Vec4 position = at(index + 0.5, 0.5).position;
        const auto value = std::bit_cast<uint32_t>(float(index) + 0.25F);
        std::memcpy(&bytes[1 + stride * index], &position, sizeof position);
        std::memcpy(&bytes[1 + stride * index + 17], &value, sizeof value);
    }
    const Buffer vertices(test::device(), bytes);
    const VkVertexInputBindingDescription2EXT binding{
        VK_STRUCTURE_TYPE_VERTEX_INPUT_BINDING_DESCRIPTION_2_EXT, nullptr, 0, stride, VK_VERTEX_INPUT_RATE_VERTEX, 1};
    constexpr VkStructureType type = VK_STRUCTURE_TYPE_VERTEX_INPUT_ATTRIBUTE_DESCRIPTION_2_EXT;
    const VkVertexInputAttributeDescription2EXT attributes[] = {{type, nullptr, 0, 0, floatFormat, 1},
                                                                {type, nullptr, 1, 0, VK_FORMAT_R32_UINT, 18}};
    const Pipeline pipeline = makePipeline(
        {.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST, .dynamicStates = {VK_DYNAMIC_STATE_VERTEX_INPUT_EXT}});
    const Image target = makeTarget(floatFormat);
    run(test::device(), [&](Commands& commands) {
        commands.beginRendering({{{&target}}});
        commands.bind(pipeline);
        commands.bindVertices(vertices);
        CALL(vkCmdSetVertexInputEXT, commands, 1, &binding, 2, attributes);
        commands.draw(count);
        commands.endRendering();
    });
    CHECK_PIXELS(target.download<Vec4>(), [](int x, int y, const Vec4& pixel) {
        return pixel[0] == (y == 0 && x < int{count} ? float(x) + 0.25F : 0);
    });
}

} // namespace
} // namespace drawing
