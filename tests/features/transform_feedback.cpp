#include "tests/features/helpers.hpp"

namespace features {
namespace {

constexpr VkPrimitiveTopology points = VK_PRIMITIVE_TOPOLOGY_POINT_LIST;

Buffer makeFeedbackBuffer(size_t words) {
    return {device(), Words(words, untouched),
            VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_BUFFER_BIT_EXT |
                VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_COUNTER_BUFFER_BIT_EXT};
}

void bindFeedback(Commands& commands, uint32_t binding, VkBuffer buffer, VkDeviceSize offset = 0,
                  VkDeviceSize size = VK_WHOLE_SIZE) {
    CALL(vkCmdBindTransformFeedbackBuffersEXT, commands, binding, 1, &buffer, &offset, &size);
}

/// Either counter may be null.
void drawWithFeedback(Commands& commands, uint32_t vertices, VkBuffer resume = {}, VkBuffer pause = {}) {
    CALL(vkCmdBeginTransformFeedbackEXT, commands, 0, 1, &resume, nullptr);
    commands.draw(vertices);
    CALL(vkCmdEndTransformFeedbackEXT, commands, 0, 1, &pause, nullptr);
}

Words capturedIndices(VkPrimitiveTopology topology, uint32_t vertices, VkProvokingVertexModeEXT mode) {
    const VkPipelineRasterizationProvokingVertexStateCreateInfoEXT provoking{
        VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_PROVOKING_VERTEX_STATE_CREATE_INFO_EXT, nullptr, mode};
    return capture({.vertex = capturing({"gl_VertexIndex"}), .topology = topology, .rasterization = {{}, &provoking}},
                   [&](Commands& commands) { commands.draw(vertices); });
}

} // namespace

TEST_CASE("Transform feedback keeps the order of many vertices and instances",
          "[VK_EXT_transform_feedback][transformFeedback]") {
    CHECK(capture({.vertex = capturing({"gl_InstanceIndex * 2000 + gl_VertexIndex"}), .topology = points},
                  [](Commands& commands) { commands.draw(2000, 2); }) == tabulate(4000, std::identity()));
}

TEST_CASE("Captured strips and fans keep their winding and their provoking vertex",
          "[transformFeedbackPreservesProvokingVertex]") {
    constexpr auto first = VK_PROVOKING_VERTEX_MODE_FIRST_VERTEX_EXT;
    constexpr auto last = VK_PROVOKING_VERTEX_MODE_LAST_VERTEX_EXT;
    CHECK(capturedIndices(VK_PRIMITIVE_TOPOLOGY_LINE_STRIP, 3, first) == Words{0, 1, 1, 2});
    CHECK(capturedIndices(VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST, 5, first) == Words{0, 1, 2});
    CHECK(capturedIndices(VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP, 4, first) == Words{0, 1, 2, 1, 3, 2});
    CHECK(capturedIndices(VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP, 4, last) == Words{0, 1, 2, 2, 1, 3});
    CHECK(capturedIndices(VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN, 4, first) == Words{1, 2, 0, 2, 3, 0});
    CHECK(capturedIndices(VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN, 4, last) == Words{0, 1, 2, 0, 2, 3});
    CHECK(capturedIndices(VK_PRIMITIVE_TOPOLOGY_LINE_STRIP_WITH_ADJACENCY, 5, first) == Words{1, 2, 2, 3});
    CHECK(capturedIndices(VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST_WITH_ADJACENCY, 6, first) == Words{0, 2, 4});
    CHECK(capturedIndices(VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY, 8, first) == Words{0, 2, 4, 2, 6, 4});
}

TEST_CASE("Captured outputs land at their offsets and strides, and leave the gaps") {
    const Buffer first = makeFeedbackBuffer(9);
    const Buffer third = makeFeedbackBuffer(4);
    paint({1, 1},
          {.vertex = R"(
              layout(xfb_buffer = 0, xfb_stride = 16) out;
              layout(location = 0, xfb_buffer = 0, xfb_offset = 8) out uvec2 pair;
              layout(location = 0, component = 3, xfb_buffer = 0, xfb_offset = 0) out uint single;
              layout(location = 1, xfb_buffer = 2, xfb_offset = 0) out double wide;
              void main() {
                  gl_PointSize = 1; pair = uvec2(10, 20) + gl_VertexIndex; single = 7; wide = gl_VertexIndex + 1;
              })",
           .topology = points,
           .rasterization = discarding},
          [&](Commands& commands) {
              bindFeedback(commands, 0, first, 4);
              bindFeedback(commands, 2, third);
              drawWithFeedback(commands, 2);
          });
    CHECK(first.read<uint32_t>() == Words{untouched, 7, untouched, 10, 20, 7, untouched, 11, 21});
    CHECK(third.read<double>() == std::vector{1.0, 2.0});
}

TEST_CASE("A full feedback buffer takes whole primitives only, and a query counts those left out") {
    const Buffer output = makeFeedbackBuffer(9);
    const Queries queries(VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT);
    paint({1, 1}, {.vertex = capturing({"gl_VertexIndex"}), .rasterization = discarding}, [&](Commands& commands) {
        bindFeedback(commands, 0, output, 0, 32);
        vkCmdBeginQuery(commands, queries, 0, 0);
        drawWithFeedback(commands, 15);
        vkCmdEndQuery(commands, queries, 0);
    });
    CHECK(output.read<uint32_t>() == Words{0, 1, 2, 3, 4, 5, untouched, untouched, untouched});
    CHECK(queries.read(2) == Words{2, 5});
}

TEST_CASE("Feedback resumes at its counter, which can also give the size of a draw") {
    const Buffer output = makeFeedbackBuffer(6);
    const Buffer counter = makeFeedbackBuffer(1);
    const GraphicsInfo info{.vertex = capturing({"gl_VertexIndex"}), .topology = points, .rasterization = discarding};
    for (const uint32_t vertices : {2U, 3U})
        paint({1, 1}, info, [&](Commands& commands) {
            bindFeedback(commands, 0, output);
            commands.draw(6); // Feedback is not active yet.
            drawWithFeedback(commands, vertices, vertices == 2 ? VkBuffer() : counter, counter);
        });
    CHECK(output.read<uint32_t>() == Words{0, 1, 0, 1, 2, untouched});
    REQUIRE(counter.read<uint32_t>() == Words{20});
    // (20 - 4) / 8 vertices, twice.
    CHECK(capture(info, [&](Commands& commands) {
              CALL(vkCmdDrawIndirectByteCountEXT, commands, 2, 0, counter, 0, 4, 8);
          }) == Words{0, 1, 0, 1});
}

TEST_CASE("Each stream of a geometry shader has its own buffer and counts, and the chosen one is rasterized",
          "[geometryStreams][extendedDynamicState3RasterizationStream][VK_EXT_primitives_generated_query]"
          "[primitivesGeneratedQuery][primitivesGeneratedQueryWithNonZeroStreams]") {
    const uint32_t stream = GENERATE(0U, 1U);
    const bool isDynamic = GENERATE(false, true);
    const Buffer buffers[] = {makeFeedbackBuffer(2), makeFeedbackBuffer(4)};
    const Queries generated(VK_QUERY_TYPE_PRIMITIVES_GENERATED_EXT, 2);
    const VkPipelineRasterizationStateStreamCreateInfoEXT choice{
        VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_STREAM_CREATE_INFO_EXT, nullptr, 0, isDynamic ? 0 : stream};
    GraphicsInfo info{.vertex = "void main() {}",
                      .geometry = R"(
        layout(points) in; layout(points, max_vertices = 3) out;
        layout(location = 0, stream = 0, xfb_buffer = 0, xfb_offset = 0) out uint a;
        layout(location = 1, stream = 1, xfb_buffer = 1, xfb_offset = 0) out uint b;
        void place(int column) { gl_Position = vec4((column - 1) / 1.5, 0, 0, 1); gl_PointSize = 1; }
        void main() {
            place(1); b = 20 + gl_PrimitiveIDIn; EmitStreamVertex(1);
            place(0); a = 10 + gl_PrimitiveIDIn; EmitStreamVertex(0);
            place(2); b = 30 + gl_PrimitiveIDIn; EmitStreamVertex(1);
        })",
                      .fragment = writing("1"),
                      .topology = points,
                      .rasterization = {.pNext = &choice}};
    if (isDynamic)
        info.dynamicStates = {VK_DYNAMIC_STATE_RASTERIZATION_STREAM_EXT};
    const Words pixels = paint({3, 1}, info, [&](Commands& commands) {
        if (isDynamic)
            CALL(vkCmdSetRasterizationStreamEXT, commands, stream);
        for (const uint32_t index : {0U, 1U}) {
            bindFeedback(commands, index, buffers[index]);
            CALL(vkCmdBeginQueryIndexedEXT, commands, generated, index, 0, index);
        }
        drawWithFeedback(commands, 2);
        for (const uint32_t index : {0U, 1U})
            CALL(vkCmdEndQueryIndexedEXT, commands, generated, index, index);
    });
    CHECK(buffers[0].read<uint32_t>() == Words{10, 11});
    CHECK(buffers[1].read<uint32_t>() == Words{20, 30, 21, 31});
    CHECK(generated.read() == Words{2, 4});
    CHECK(pixels == (stream == 0 ? Words{1, 0, 0} : Words{0, 1, 1}));
}

} // namespace features
