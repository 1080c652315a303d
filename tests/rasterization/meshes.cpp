#include <numeric>

#include "tests/rasterization/helpers.hpp"

namespace drawing {
namespace {

const std::string meshHeader = R"(
    #extension GL_EXT_mesh_shader : require
    vec4 at(vec2 pixel) { return vec4(pixel / vec2(75.0, 37.5) - 1.0, 0.5, 1.0); }
    vec2 cornerOf(uint n) { return vec2(n * 37 % 140, n * 17 % 65); }
)";

/// The square that the shaders draw for a number.
VkRect2D squareOf(uint32_t n) {
    return {{int(n * 37 % 140), int(n * 17 % 65)}, {10, 10}};
}

/// A workgroup draws the square of `number`, and gives it that number plus one.
std::string squareMesh(const std::string& number, const std::string& declarations = "") {
    return meshHeader + declarations + R"(
        layout(local_size_x = 4) in;
        layout(triangles, max_vertices = 4, max_primitives = 2) out;
        layout(location = 0) out vec4 value[];
        void main() {
            uint n = )" +
           number + R"(, i = gl_LocalInvocationIndex;
            SetMeshOutputsEXT(4, 2);
            gl_MeshVerticesEXT[i].gl_Position = at(cornerOf(n) + 10.0 * vec2(i & 1, i >> 1));
            value[i] = vec4(n + 1);
            if (i < 2) gl_PrimitiveTriangleIndicesEXT[i] = uvec3(0, 1, 2) + i;
        })";
}

const std::string payload = "struct Payload { uint first; uint steps[40]; }; taskPayloadSharedEXT Payload payload;";

/// Task t asks for t % 4 by 3 workgroups, which draw the squares from 9 t on.
const std::string spawningTask = meshHeader + payload + R"(
    layout(local_size_x = 40) in;
    void main() {
        payload.steps[39 - gl_LocalInvocationIndex] = 39 - gl_LocalInvocationIndex;
        if (gl_LocalInvocationIndex == 39) payload.first = 9 * gl_WorkGroupID.x;
        EmitMeshTasksEXT(gl_WorkGroupID.x % 4, 3, 1);
    })";
const std::string spawnedMesh =
    squareMesh("payload.first + payload.steps[gl_WorkGroupID.y * gl_NumWorkGroups.x + gl_WorkGroupID.x]", payload);

std::vector<uint32_t> spawnedSquares(uint32_t tasks) {
    std::vector<uint32_t> numbers;
    for (uint32_t task = 0; task < tasks; ++task)
        for (uint32_t i = 0; i < task % 4 * 3; ++i)
            numbers.push_back(9 * task + i);
    return numbers;
}

void checkSquares(const std::vector<Vec4>& pixels, const std::vector<uint32_t>& numbers) {
    std::vector<float> expected(size_t{width} * height);
    for (const uint32_t n : numbers)
        for (int i = 0; i < 100; ++i)
            expected[(squareOf(n).offset.y + i / 10) * width + squareOf(n).offset.x + i % 10] = float(n + 1);
    CHECK_PIXELS(pixels, [&](int x, int y, const Vec4& pixel) { return pixel[0] == expected[y * width + x]; });
}

Record drawingTasks(uint32_t x, uint32_t y = 1, uint32_t z = 1) {
    return [=](Commands& commands) { CALL(vkCmdDrawMeshTasksEXT, commands, x, y, z); };
}

std::vector<Vec4> paintRecorded(const Record& record, uint32_t layers = 1, uint32_t viewMask = 0) {
    const Image target(test::device(), {.format = floatFormat,
                                        .width = width,
                                        .height = height,
                                        .layers = layers,
                                        .type = VK_IMAGE_VIEW_TYPE_2D_ARRAY});
    run(test::device(), [&](Commands& commands) {
        commands.beginRendering({.colors = {{&target}}, .layers = layers, .viewMask = viewMask});
        record(commands);
        commands.endRendering();
    });
    return target.download<Vec4>();
}

std::vector<Vec4> paint(const GraphicsInfo& info, const Record& draw, uint32_t layers = 1,
                        const std::vector<VkDescriptorSet>& sets = {}) {
    const Pipeline pipeline = makePipeline(info);
    return paintRecorded(
        [&](Commands& commands) {
            commands.bind(pipeline, sets);
            draw(commands);
        },
        layers, info.viewMask);
}

std::vector<Vec4> layerOf(const std::vector<Vec4>& pixels, ptrdiff_t layer) {
    return {pixels.begin() + layer * width * height, pixels.begin() + (layer + 1) * width * height};
}

Owned<VkShaderEXT> makeObject(VkShaderStageFlagBits stage, const std::string& source, VkShaderStageFlags next,
                              const void* chain = nullptr) {
    const Spirv code = compileGlsl(stage, source);
    const VkShaderCreateInfoEXT info{VK_STRUCTURE_TYPE_SHADER_CREATE_INFO_EXT,
                                     chain,
                                     0,
                                     stage,
                                     next,
                                     VK_SHADER_CODE_TYPE_SPIRV_EXT,
                                     4 * code.size(),
                                     code.data(),
                                     "main"};
    VkShaderEXT shader = VK_NULL_HANDLE;
    check(CALL(vkCreateShadersEXT, test::device(), 1, &info, nullptr, &shader));
    return {test::device(), shader, CLIENT_FUNCTION(test::device(), vkDestroyShaderEXT)};
}

/// All that a draw with shader objects needs.
void setPlainState(VkCommandBuffer commands) {
    for (const char* name :
         {"RasterizerDiscardEnable", "CullMode", "FrontFace", "DepthTestEnable", "DepthWriteEnable", "DepthBiasEnable",
          "DepthBoundsTestEnable", "StencilTestEnable", "PolygonModeEXT", "DepthClampEnableEXT", "DepthClipEnableEXT",
          "DepthClipNegativeOneToOneEXT", "AlphaToCoverageEnableEXT", "AlphaToOneEnableEXT", "LogicOpEnableEXT",
          "SampleLocationsEnableEXT", "ConservativeRasterizationModeEXT", "ProvokingVertexModeEXT",
          "AttachmentFeedbackLoopEnableEXT"})
        reinterpret_cast<PFN_vkCmdSetDepthTestEnable>(
            test::device().function(("vkCmdSet" + std::string(name)).c_str()))(commands, 0);
    const VkViewport viewport{0, 0, width, height, 0, 1};
    const uint32_t values[] = {0, 1, allComponents};
    const VkColorBlendEquationEXT equation{};
    const VkExtent2D onePixel{1, 1};
    const VkFragmentShadingRateCombinerOpKHR combiners[2] = {};
    vkCmdSetViewportWithCount(commands, 1, &viewport);
    vkCmdSetScissorWithCount(commands, 1, &everything);
    CALL(vkCmdSetRasterizationSamplesEXT, commands, VK_SAMPLE_COUNT_1_BIT);
    CALL(vkCmdSetSampleMaskEXT, commands, VK_SAMPLE_COUNT_1_BIT, &values[1]);
    CALL(vkCmdSetColorBlendEnableEXT, commands, 0, 1, &values[0]);
    CALL(vkCmdSetColorBlendEquationEXT, commands, 0, 1, &equation);
    CALL(vkCmdSetColorWriteEnableEXT, commands, 1, &values[1]);
    CALL(vkCmdSetColorWriteMaskEXT, commands, 0, 1, &values[2]);
    CALL(vkCmdSetFragmentShadingRateKHR, commands, &onePixel, combiners);
}

TEST_CASE("Mesh workgroups draw in the order of x, then y, then z", "[VK_EXT_mesh_shader][meshShader][threads]") {
    std::vector<uint32_t> numbers(size_t{7} * 9 * 11);
    std::iota(numbers.begin(), numbers.end(), 0);
    checkSquares(paint({.mesh = squareMesh("gl_WorkGroupID.x + 7 * gl_WorkGroupID.y + 63 * gl_WorkGroupID.z")},
                       drawingTasks(7, 9, 11)),
                 numbers);
}

TEST_CASE("Each task's meshes get its payload, and draw in the order of the tasks", "[taskShader][threads]") {
    checkSquares(paint({.task = spawningTask, .mesh = spawnedMesh}, drawingTasks(200)), spawnedSquares(200));
}

TEST_CASE("Indirect draws of mesh tasks have their draw index, and stop at the count") {
    const Buffer draws(test::device(), std::vector<uint32_t>{2, 1, 1, 99, 0, 1, 1, 99, 1, 3, 1, 99, 5, 1, 1, 99});
    const Buffer count(test::device(), std::vector<uint32_t>{3});
    const GraphicsInfo info{.mesh = squareMesh("10 * gl_DrawID + gl_WorkGroupID.x + gl_WorkGroupID.y")};
    checkSquares(
        paint(info, [&](Commands& commands) { CALL(vkCmdDrawMeshTasksIndirectEXT, commands, draws, 16, 2, 16); }),
        {10, 11, 12});
    checkSquares(paint(info,
                       [&](Commands& commands) {
                           CALL(vkCmdDrawMeshTasksIndirectCountEXT, commands, draws, 0, count, 0, 4, 16);
                       }),
                 {0, 1, 20, 21, 22});
}

TEST_CASE("Primitives that share vertices keep their own outputs, also when they are clipped") {
    const bool last = GENERATE(false, true);
    const VkPipelineRasterizationProvokingVertexStateCreateInfoEXT provoking{
        VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_PROVOKING_VERTEX_STATE_CREATE_INFO_EXT, nullptr,
        last ? VK_PROVOKING_VERTEX_MODE_LAST_VERTEX_EXT : VK_PROVOKING_VERTEX_MODE_FIRST_VERTEX_EXT};
    // A fan of upright strips around a vertex far below. The odd ones start in front of the near plane.
    const std::string mesh = meshHeader + R"(
        layout(local_size_x = 100) in;
        layout(triangles, max_vertices = 256, max_primitives = 150) out;
        layout(location = 0) perprimitiveEXT out float own[];
        layout(location = 1) out float smoothX[];
        shared float xs[151];
        void main() {
            SetMeshOutputsEXT(152, 150);
            for (uint i = gl_LocalInvocationIndex; i < 151; i += 100) xs[150 - i] = 150 - i;
            barrier();
            for (uint i = gl_LocalInvocationIndex; i < 152; i += 100) {
                vec2 pixel = i == 151 ? vec2(75, 20000) : vec2(xs[i], -2);
                gl_MeshVerticesEXT[i].gl_Position = vec4(at(pixel).xy, i == 151 || i < 75 ? 0.5 : -1e-5, 1);
                smoothX[i] = pixel.x;
                if (i >= 150) continue;
                gl_PrimitiveTriangleIndicesEXT[i] = uvec3(151, i, i + 1);
                gl_MeshPrimitivesEXT[i].gl_PrimitiveID = int(1000 - i);
                gl_MeshPrimitivesEXT[i].gl_CullPrimitiveEXT = i % 7 == 3;
                own[i] = 3 * i;
            }
        })";
    const std::string fragment = coloring("own, gl_PrimitiveID, smoothX, 1", R"(
        #extension GL_EXT_mesh_shader : require
        layout(location = 0) perprimitiveEXT in float own; layout(location = 1) in float smoothX;)");
    const auto pixels =
        paint({.mesh = mesh, .fragment = fragment, .rasterization = {.pNext = &provoking}}, drawingTasks(1));
    CHECK_PIXELS(pixels, [](int x, int, const Vec4& pixel) {
        return isNear(pixel, x % 7 == 3 ? Vec4{} : Vec4{3.0F * float(x), float(1000 - x), float(x) + 0.5F, 1}, 0.02);
    });
}

TEST_CASE("A mesh shader draws points and lines") {
    const auto meshOf = [](const std::string& kind, const std::string& indices) {
        return meshHeader + "layout(" + kind + R"(, max_vertices = 2, max_primitives = 1) out;
            layout(location = 0) out vec4 value[];
            void main() {
                SetMeshOutputsEXT(2, 1);
                for (uint i = 0; i < 2; i++) {
                    gl_MeshVerticesEXT[i].gl_Position = at(vec2(20 + 80 * i, 30.5));
                    gl_MeshVerticesEXT[i].gl_PointSize = 4.0;
                    gl_MeshVerticesEXT[i].gl_Position.y += )" +
               (kind == "points" ? "0.5 / 37.5" : "0") + R"(;
                    value[i] = vec4(1);
                })" +
               indices + "}";
    };
    const auto covers = [](VkRect2D area) {
        return [=](int x, int y, const Vec4& pixel) { return pixel[0] == (contains(area, x, y) ? 1 : 0); };
    };
    CHECK_PIXELS(paint({.mesh = meshOf("points", "gl_PrimitivePointIndicesEXT[0] = 1;")}, drawingTasks(1)),
                 covers({{98, 29}, {4, 4}}));
    CHECK_PIXELS(paint({.mesh = meshOf("lines", "gl_PrimitiveLineIndicesEXT[0] = uvec2(1, 0);")}, drawingTasks(1)),
                 covers({{20, 30}, {80, 1}}));
}

TEST_CASE("A mesh shader runs for each view", "[multiviewMeshShader]") {
    const std::string mesh =
        "#extension GL_EXT_multiview : require\n" + squareMesh("gl_WorkGroupID.x + 10 * gl_ViewIndex");
    const auto pixels = paint({.mesh = mesh, .viewMask = 0b11}, drawingTasks(2), 2);
    checkSquares(layerOf(pixels, 0), {0, 1});
    checkSquares(layerOf(pixels, 1), {10, 11});
}

TEST_CASE("Each primitive of a mesh chooses its layer") {
    std::string mesh = squareMesh("gl_WorkGroupID.x");
    mesh.insert(mesh.size() - 1, "if (i < 2) gl_MeshPrimitivesEXT[i].gl_Layer = int(n % 2);");
    const auto pixels = paint({.mesh = mesh}, drawingTasks(5), 2);
    checkSquares(layerOf(pixels, 0), {0, 2, 4});
    checkSquares(layerOf(pixels, 1), {1, 3});
}

TEST_CASE("Queries count tasks, meshes and their primitives", "[meshShaderQueries]") {
    const QueryPool invocations(VK_QUERY_TYPE_PIPELINE_STATISTICS, 1,
                                VK_QUERY_PIPELINE_STATISTIC_VERTEX_SHADER_INVOCATIONS_BIT |
                                    VK_QUERY_PIPELINE_STATISTIC_TASK_SHADER_INVOCATIONS_BIT_EXT |
                                    VK_QUERY_PIPELINE_STATISTIC_MESH_SHADER_INVOCATIONS_BIT_EXT,
                                3);
    const QueryPool primitives(VK_QUERY_TYPE_MESH_PRIMITIVES_GENERATED_EXT, 1);
    paint({.task = spawningTask, .mesh = spawnedMesh}, [&](Commands& commands) {
        vkCmdBeginQuery(commands, invocations, 0, 0);
        vkCmdBeginQuery(commands, primitives, 0, 0);
        drawingTasks(8)(commands);
        vkCmdEndQuery(commands, primitives, 0);
        vkCmdEndQuery(commands, invocations, 0);
    });
    const uint64_t meshes = spawnedSquares(8).size();
    CHECK(invocations.results() == std::vector<uint64_t>{0, 320, 4 * meshes});
    CHECK(primitives.results() == std::vector{2 * meshes});
}

TEST_CASE("Task and mesh shaders run once each when their vertices overflow the store") {
    const bool meshCounts = GENERATE(false, true);
    const Buffer counts(test::device(), std::vector<uint32_t>{0, 0});
    const DescriptorSet set(test::device(), {storageBuffer(counts)});
    const std::string counters = "layout(binding = 0) buffer Counts { uint tasks, meshes; };";
    const std::string task =
        meshHeader + counters + "void main() { atomicAdd(tasks, 1); EmitMeshTasksEXT(600, 1, 1); }";
    // Each takes 12 KiB, of the first 16 MiB.
    std::string mesh = squareMesh("gl_WorkGroupID.x", counters);
    mesh.replace(mesh.find("max_vertices = 4"), 16, "max_vertices = 256");
    mesh.replace(mesh.find("(4, 2)"), 6, meshCounts ? "(256, 2); if (i == 0) atomicAdd(meshes, 1)" : "(256, 2)");
    std::vector<uint32_t> numbers(600);
    std::iota(numbers.begin(), numbers.end(), 0);
    checkSquares(paint({.task = task, .mesh = mesh, .layouts = {set.layout()}}, drawingTasks(3), 1, {set}), numbers);
    CHECK(counts.read<uint32_t>() == std::vector<uint32_t>{3, meshCounts ? 1800U : 0U});
}

TEST_CASE("Counts and indices past a mesh's arrays stay within them") {
    std::string mesh = squareMesh("3", "layout(push_constant) uniform Bad { uint huge; };");
    mesh.replace(mesh.find("(4, 2)"), 6, "(huge, huge); value[huge + i] = vec4(9)");
    mesh.insert(mesh.size() - 1, "if (i == 1) gl_PrimitiveTriangleIndicesEXT[1] = uvec3(1, 2, huge);");
    checkSquares(paint({.mesh = mesh},
                       [](Commands& commands) {
                           commands.push(1U << 28);
                           drawingTasks(1)(commands);
                       }),
                 {3});
}

TEST_CASE("A task that asks for too many workgroups loses the device, and says so") {
    if (!test::inChild()) {
        CHECK_THAT(test::rerunInChild({}).standardError,
                   Catch::Contains("65535 x 65535 x 2 workgroups of the mesh shader"));
        return;
    }
    CHECK_THROWS_AS(
        paint({.task = meshHeader + "void main() { EmitMeshTasksEXT(65535, 65535, 2); }", .mesh = squareMesh("0")},
              drawingTasks(1)),
        VulkanError);
}

TEST_CASE("Libraries make a mesh pipeline without a vertex input part") {
    std::vector<Pipeline> parts;
    std::vector<VkPipeline> handles;
    for (const VkFlags part : {2U, 4U, 8U}) {
        const VkGraphicsPipelineLibraryCreateInfoEXT library{
            VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_LIBRARY_CREATE_INFO_EXT, nullptr, part};
        GraphicsInfo info{
            .vertex = {}, .colorFormats = {floatFormat}, .flags = VK_PIPELINE_CREATE_LIBRARY_BIT_KHR, .next = &library};
        if (part == VK_GRAPHICS_PIPELINE_LIBRARY_PRE_RASTERIZATION_SHADERS_BIT_EXT) {
            info.task = spawningTask;
            info.mesh = spawnedMesh;
        } else if (part == VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_SHADER_BIT_EXT) {
            info.fragment = coloring("value", "layout(location = 0) in vec4 value;");
        }
        parts.push_back(makeGraphicsPipeline(test::device(), info));
        handles.push_back(parts.back());
    }
    const VkPipelineLibraryCreateInfoKHR libraries{VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR, nullptr, 3,
                                                   handles.data()};
    const VkGraphicsPipelineCreateInfo info{
        .sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO, .pNext = &libraries, .layout = parts[0].layout};
    VkPipeline handle = VK_NULL_HANDLE;
    check(vkCreateGraphicsPipelines(test::device(), VK_NULL_HANDLE, 1, &info, nullptr, &handle));
    const Pipeline linked{.handle = {test::device(), handle, vkDestroyPipeline}};
    checkSquares(paintRecorded([&](Commands& commands) {
                     commands.bind(linked);
                     drawingTasks(8)(commands);
                 }),
                 spawnedSquares(8));
}

TEST_CASE("Task and mesh shader objects take the place of a pipeline's vertex shader, at either subgroup size") {
    const VkPipelineShaderStageRequiredSubgroupSizeCreateInfo size{
        VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_REQUIRED_SUBGROUP_SIZE_CREATE_INFO, nullptr, GENERATE(16U, 32U)};
    // Each stage moves the squares by its subgroup size.
    const auto moving = [](std::string source, const std::string& sum) {
        return "#extension GL_KHR_shader_subgroup_basic : require\n" +
               source.insert(source.find(sum), "gl_SubgroupSize + ");
    };
    const auto fragment =
        makeObject(VK_SHADER_STAGE_FRAGMENT_BIT, coloring("value", "layout(location = 0) in vec4 value;"), 0);
    const auto task = makeObject(VK_SHADER_STAGE_TASK_BIT_EXT, moving(spawningTask, "9 * gl_WorkGroupID"),
                                 VK_SHADER_STAGE_MESH_BIT_EXT, &size);
    const auto mesh = makeObject(VK_SHADER_STAGE_MESH_BIT_EXT, moving(spawnedMesh, "payload.first +"),
                                 VK_SHADER_STAGE_FRAGMENT_BIT, &size);
    const VkShaderStageFlagBits stages[] = {VK_SHADER_STAGE_TASK_BIT_EXT,
                                            VK_SHADER_STAGE_MESH_BIT_EXT,
                                            VK_SHADER_STAGE_FRAGMENT_BIT,
                                            VK_SHADER_STAGE_VERTEX_BIT,
                                            VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT,
                                            VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT,
                                            VK_SHADER_STAGE_GEOMETRY_BIT};
    const VkShaderEXT shaders[std::size(stages)] = {task, mesh, fragment};
    const Pipeline earlier = makePipeline({});
    const auto pixels = paintRecorded([&](Commands& commands) {
        commands.bind(earlier);
        CALL(vkCmdBindShadersEXT, commands, std::size(stages), stages, shaders);
        setPlainState(commands);
        drawingTasks(8)(commands);
    });
    std::vector<uint32_t> numbers = spawnedSquares(8);
    for (uint32_t& number : numbers)
        number += 2 * size.requiredSubgroupSize;
    checkSquares(pixels, numbers);
}

} // namespace
} // namespace drawing
