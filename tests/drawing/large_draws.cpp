// Draws that make more than the vertex store holds, and so are drawn in several flushes.

#include <deque>

#include "tests/drawing/canvas.hpp"
#include "tests/drawing/query_pool.hpp"

using namespace drawing;

namespace {

constexpr size_t mebibyte = size_t{1} << 20;

/// Room for the smallest store, but not for a larger one.
constexpr size_t littleMemory = 60 * mebibyte;

/// Runs the test case in a child for each of a few thread counts.
bool delegatedToThreadCounts(std::initializer_list<int> counts) {
    if (test::inChild())
        return false;
    for (const int count : counts)
        test::rerunInChild({"EXTREMA_THREADS=" + std::to_string(count)});
    return true;
}

/// Starts the workers, whose stacks would otherwise count against a cap.
void startWorkers() {
    const Buffer buffer(test::device(), 16 * mebibyte);
    run(test::device(), [&](Commands& commands) { vkCmdFillBuffer(commands, buffer, 0, VK_WHOLE_SIZE, 0); });
}

/// Red adds up, and alpha keeps the last value.
constexpr VkPipelineColorBlendAttachmentState sumAndLast{VK_TRUE,         VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE,
                                                         VK_BLEND_OP_ADD, VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ZERO,
                                                         VK_BLEND_OP_ADD, allComponents};

void draw(const Image& target, const Pipeline& pipeline, uint32_t vertices, VkQueryPool queries = VK_NULL_HANDLE,
          const std::vector<VkDescriptorSet>& sets = {}) {
    run(test::device(), [&](Commands& commands) {
        commands.beginRendering({{{&target}}});
        commands.bind(pipeline, sets);
        if (queries != VK_NULL_HANDLE)
            vkCmdBeginQuery(commands, queries, 0, 0);
        commands.draw(vertices);
        if (queries != VK_NULL_HANDLE)
            vkCmdEndQuery(commands, queries, 0);
        commands.endRendering();
    });
}

constexpr const char* highestLevels = R"(
    layout(vertices = 1) out;
    void main() {
        for (int i = 0; i < 4; ++i) gl_TessLevelOuter[i] = 64;
        gl_TessLevelInner[0] = gl_TessLevelInner[1] = 64;
    })";

/// Patches of level 64 over the first 64x64 pixels, whose triangles each invocation of a geometry shader draws again.
Pipeline makeAmplifier(uint32_t invocations, const std::string& declaration = "", const std::string& statement = "",
                       const std::vector<VkDescriptorSetLayout>& layouts = {}) {
    return makePipeline({.vertex = "void main() {}",
                         .tessellationControl = highestLevels,
                         .tessellationEvaluation = R"(
        layout(quads) in;
        layout(location = 0) out float id;
        void main() { id = gl_PrimitiveID; gl_Position = vec4(gl_TessCoord.xy * 128.0 / vec2(150, 75) - 1.0, 0, 1); })",
                         .geometry = "layout(triangles, invocations = " + std::to_string(invocations) + ") in;" +
                                     declaration + R"(
        layout(triangle_strip, max_vertices = 3) out;
        layout(location = 0) in float id[];
        layout(location = 0) flat out vec4 values[24];
        void main() {)" + statement + R"(
            for (int i = 0; i < 3; ++i) {
                gl_Position = gl_in[i].gl_Position;
                values[0] = vec4(1, 0, 0, id[0] * 100 + gl_InvocationID);
                for (int j = 1; j < 24; ++j) values[j] = vec4(0);
                EmitVertex();
            }
        })",
                         .fragment = R"(
        layout(location = 0) flat in vec4 values[24];
        layout(location = 0) out vec4 color;
        void main() { color = values[0] + values[int(gl_FragCoord.x) % 23 + 1]; })",
                         .layouts = layouts,
                         .topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST,
                         .patchControlPoints = 1,
                         .blend = {sumAndLast}});
}

void checkAmplified(const Image& target, uint32_t patches, uint32_t invocations) {
    const Vec4 drawn{float(patches * invocations), 0, 0, float((patches - 1) * 100 + invocations - 1)};
    CHECK_PIXELS(target.download<Vec4>(),
                 [&](int x, int y, Vec4 pixel) { return pixel == (x < 64 && y < 64 ? drawn : Vec4{}); });
}

} // namespace

TEST_CASE("Tessellation into a geometry shader is drawn and counted once, in order, on any number of threads",
          "[slow]") {
    if (delegatedToThreadCounts({1, 32}))
        return;
    // 180 MB of vertices, in three jobs.
    constexpr uint32_t patches = 17;
    const Image target = makeTarget(floatFormat);
    const Pipeline pipeline = makeAmplifier(1);
    const QueryPool statistics(VK_QUERY_TYPE_PIPELINE_STATISTICS, 1,
                               VK_QUERY_PIPELINE_STATISTIC_GEOMETRY_SHADER_PRIMITIVES_BIT |
                                   VK_QUERY_PIPELINE_STATISTIC_TESSELLATION_CONTROL_SHADER_PATCHES_BIT,
                               2);
    startWorkers();
    const test::MemoryCap cap(littleMemory + 60 * mebibyte);
    draw(target, pipeline, patches, statistics);
    checkAmplified(target, patches, 1);
    CHECK(statistics.results() == std::vector<uint64_t>{uint64_t{patches} * 2 * 64 * 64, patches});
}

TEST_CASE("200 patches of level 64 go into a geometry shader of 5 invocations on 32 threads", "[.full]") {
    if (delegatedToThreadCounts({32}))
        return;
    const Image target = makeTarget(floatFormat);
    draw(target, makeAmplifier(5), 200);
    checkAmplified(target, 200, 5);
}

TEST_CASE("A geometry shader's stores are made once, however much it emits", "[slow]") {
    if (delegatedToThreadCounts({4}))
        return;
    constexpr uint32_t patches = 9;
    const Image target = makeTarget(floatFormat);
    const Buffer counter(test::device(), std::vector<uint32_t>{0});
    const DescriptorSet set(test::device(), {storageBuffer(counter)});
    const Pipeline pipeline =
        makeAmplifier(1, "layout(binding = 0) buffer B { uint count; };", "atomicAdd(count, 1);", {set.layout()});
    startWorkers();
    const test::MemoryCap cap(littleMemory);
    draw(target, pipeline, patches, VK_NULL_HANDLE, {set});
    checkAmplified(target, patches, 1);
    CHECK(*counter.data<uint32_t>() == patches * 2 * 64 * 64);
}

TEST_CASE("524288 triangles are drawn with little memory to spare", "[slow]") {
    if (delegatedToThreadCounts({1, 4}))
        return;
    const Image target(test::device(), {.format = floatFormat, .width = 512, .height = 512});
    const Pipeline pipeline = makePipeline({.vertex = R"(
        layout(location = 0) out vec4 value;
        void main() {
            const int corner = int[](0, 2, 1, 1, 2, 3)[gl_VertexIndex % 6], cell = gl_VertexIndex / 6;
            gl_Position = vec4(vec2(cell % 512 + corner % 2, cell / 512 + corner / 2) / 256 - 1, 0, 1);
            value = vec4(1, 0, 0, cell);
        })",
                                            .blend = {sumAndLast}});
    startWorkers();
    {
        const test::MemoryCap cap(littleMemory);
        draw(target, pipeline, 3 * 524288);
    }
    CHECK_PIXELS(target.download<Vec4>(), [](int x, int y, Vec4 pixel) {
        return pixel == Vec4{1, 0, 0, float(y * width + x)};
    });
}

TEST_CASE("Bins or points that outgrow the store are drawn whole", "[slow]") {
    if (delegatedToThreadCounts({1, 3}))
        return;
    const Device& device = test::device();
    const QueryPool samples(VK_QUERY_TYPE_OCCLUSION, 1);
    startWorkers();
    SECTION("bins") {
        // A triangle in each of 65,536 tiles, whose bins take twice the smallest store.
        const Pipeline shown = makeGraphicsPipeline(device, {.colorFormats = {}});
        const test::MemoryCap cap(littleMemory);
        run(device, [&](Commands& commands) {
            commands.beginRendering({.area = {{}, {16384, 16384}}});
            vkCmdBeginQuery(commands, samples, 0, VK_QUERY_CONTROL_PRECISE_BIT);
            commands.bind(shown);
            for (int row = 0; row < 256; ++row) {
                const VkRect2D scissor{{0, 64 * row}, {16384, 1}};
                vkCmdSetScissor(commands, 0, 1, &scissor);
                commands.draw(3);
            }
            vkCmdEndQuery(commands, samples, 0);
            commands.endRendering();
        });
        CHECK(samples.results()[0] == uint64_t{256} * 16384);
    }
    SECTION("shapes") {
        // Each of a patch's 8,192 triangles becomes three points of four fat vertices.
        const Image target = makeTarget(floatFormat);
        const Pipeline pipeline = makePipeline({.vertex = "void main() {}",
                                                .tessellationControl = highestLevels,
                                                .tessellationEvaluation = R"(
            layout(quads) in;
            layout(location = 0) flat out vec4 values[28];
            void main() {
                gl_Position = vec4((gl_TessCoord.xy * 64 + 2.5) * 2 / vec2(150, 75) - 1.0, 0, 1);
                for (int j = 0; j < 28; ++j) values[j] = vec4(1);
            })",
                                                .fragment = R"(
            layout(location = 0) flat in vec4 values[28];
            layout(location = 0) out vec4 color;
            void main() { color = values[int(gl_FragCoord.x) % 28]; })",
                                                .topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST,
                                                .patchControlPoints = 1,
                                                .rasterization = {.polygonMode = VK_POLYGON_MODE_POINT},
                                                .blend = {additiveBlending}});
        {
            const test::MemoryCap cap(littleMemory);
            draw(target, pipeline, 1, samples);
        }
        float sum = 0;
        for (const Vec4& pixel : target.download<Vec4>())
            sum += pixel[0];
        CHECK(sum == 3 * 8192);
        CHECK(samples.results()[0] == uint64_t{3} * 8192);
    }
}

TEST_CASE("Dozens of devices draw in little address space", "[slow]") {
    if (delegatedToThreadCounts({2}))
        return;
    constexpr size_t count = 24;
    const Spirv vertex = compileGlsl(VK_SHADER_STAGE_VERTEX_BIT, fullScreenVertexShader);
    const Spirv fragment =
        compileGlsl(VK_SHADER_STAGE_FRAGMENT_BIT, "layout(location = 0) out vec4 c; void main() { c = vec4(1); }");
    std::deque<Device> devices;
    const test::MemoryCap cap(count * 48 * mebibyte);
    while (devices.size() < count) {
        const Device& device = devices.emplace_back();
        const Image target(device, {});
        const Pipeline pipeline = makeGraphicsPipeline(device, {.vertex = vertex, .fragment = fragment});
        run(device, [&](Commands& commands) {
            commands.beginRendering({{{&target}}});
            commands.bind(pipeline);
            commands.draw(3);
            commands.endRendering();
        });
        REQUIRE(target.download<uint32_t>()[0] == UINT32_MAX);
    }
}
