// Ray queries in each stage, and the forms that a shader can give them.
#include "tests/rays/tracing.hpp"

namespace test::rays {
namespace {

/// Twenty triangles in a row, of which the last ten are not opaque.
struct Row {
    static std::vector<int> expected(uint32_t rayCount) {
        std::vector<int> primitives;
        for (int index = 0; index < static_cast<int>(rayCount); ++index)
            primitives.push_back(index < 20 ? index % 10 : -1);
        return primitives;
    }

    const Structure opaque = BuildInput(device()).addTriangles(rowOfTriangles(10)).build();
    const Structure clear = BuildInput(device()).addTriangles(rowOfTriangles(10), {}, 0).build();
    const Structure top = topLevelOf({opaque.instance(), clear.instance(moved(20, 0, 0))});
};

} // namespace

TEST_CASE("Each graphics stage can query rays") {
    const Row row;
    Trace trace(device(), row.top, raysAlongRow(21));
    const int stage = GENERATE(range(0, 5));
    const auto source = [&](int own, const std::string& layouts, const std::string& body) {
        return queryFunction + layouts + "void main() {" +
               (own == stage ? "for (uint i = 0; i < 21; i++) query(i);" : "") + body + "}";
    };
    const std::string centre = "gl_Position = vec4(0, 0, 0, 1);";
    const client::Pipeline pipeline = makeGraphicsPipeline(
        device(), {.vertex = source(0, "", centre),
                   .tessellationControl =
                       source(1, "layout(vertices = 1) out;", "gl_TessLevelOuter[0] = gl_TessLevelOuter[1] = 1;"),
                   .tessellationEvaluation = source(2, "layout(isolines, point_mode) in;", centre),
                   .geometry = source(3, "layout(points) in; layout(points, max_vertices = 1) out;",
                                      centre + "gl_PointSize = 1; EmitVertex();"),
                   .fragment = source(4, "", ""),
                   .layouts = {trace.set.layout()},
                   .topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST,
                   .patchControlPoints = 1});
    const client::Image image(device(), {});
    client::run(device(), [&](client::Commands& commands) {
        commands.beginRendering({{{&image}}});
        commands.bind(pipeline, {trace.set});
        commands.push(1U);
        commands.draw(1);
        commands.endRendering();
    });
    CHECK(each(trace.outcomes.read<Outcome>(), &Outcome::primitive) == Row::expected(21));
}

TEST_CASE("A subgroup of 32, and a ray generation shader, can query rays") {
    const Row row;
    Trace trace(device(), row.top, raysAlongRow(32));
    if (GENERATE(true, false)) {
        const VkPipelineShaderStageRequiredSubgroupSizeCreateInfo size{
            VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_REQUIRED_SUBGROUP_SIZE_CREATE_INFO, nullptr, 32};
        const std::string main = "layout(local_size_x = 32) in; void main() { query(gl_LocalInvocationIndex); }";
        trace.run(makeComputePipeline(
                      device(), {.shader = queryFunction + main, .layouts = {trace.set.layout()}, .stageNext = &size}),
                  nullptr);
    } else {
        trace.run({.generation = "#extension GL_EXT_ray_tracing : require\n" + queryFunction +
                                 "void main() { query(gl_LaunchIDEXT.x); }"});
    }
    CHECK(each(trace.outcomes.read<Outcome>(), &Outcome::primitive) == Row::expected(32));
}

TEST_CASE("Queries in an array go on apart, across a barrier, and end when told to") {
    const Row row;
    Trace trace(device(), row.top, raysAlongRow(64));
    const std::string source = "#extension GL_EXT_ray_query : require\n" + declarations + R"(
        layout(local_size_x = 64) in;
        void main() {
            uint index = gl_LocalInvocationIndex;
            rayQueryEXT queries[3];
            for (uint i = 0; i < 3; i++) {
                Ray ray = rays[(index + i) % 20];
                rayQueryInitializeEXT(queries[(index + i) % 3], top, gl_RayFlagsNoOpaqueEXT, 1, ray.origin, 0, ray.direction, 99);
            }
            rayQueryTerminateEXT(queries[(index + 2) % 3]);
            uint waiting = 0;
            for (uint i = 0; i < 3; i++)
                waiting += rayQueryProceedEXT(queries[i]) ? 1 : 0;
            barrier();
            rayQueryConfirmIntersectionEXT(queries[(index + 1) % 3]);
            for (uint i = 0; i < 3; i++)
                while (rayQueryProceedEXT(queries[i])) {}
            outcomes[index].candidates = waiting;
            outcomes[index].type = rayQueryGetIntersectionTypeEXT(queries[(index + 1) % 3], true);
            outcomes[index].geometry = rayQueryGetIntersectionTypeEXT(queries[index % 3], true);
            outcomes[index].primitive = rayQueryGetIntersectionPrimitiveIndexEXT(queries[(index + 1) % 3], true);
            outcomes[index].customIndex = rayQueryGetRayFlagsEXT(queries[0]);
            outcomes[index].worldPoint = rayQueryGetWorldRayOriginEXT(queries[index % 3]) + rayQueryGetWorldRayDirectionEXT(queries[1]);
        })";
    const std::vector<Outcome> outcomes =
        trace.run(makeComputePipeline(device(), {source, {trace.set.layout()}}), nullptr);
    for (uint32_t index = 0; index < 64; ++index) {
        const Outcome& found = outcomes[index];
        CHECK(
            std::array<uint32_t, 5>{found.candidates, found.type, found.geometry, found.primitive, found.customIndex} ==
            std::array<uint32_t, 5>{2, Outcome::Triangle, Outcome::Miss, (index + 1) % 10, NoOpaque});
        CHECK(found.worldPoint == Float3{2.0F * static_cast<float>(index % 20) + 0.25F, 0.5F, 9});
    }
}

TEST_CASE("Each invocation may name its own structure, by address") {
    const Structure bottom = BuildInput(device()).addTriangles(triangleAt(0, 0)).build();
    const Structure tops[] = {topLevelOf({bottom.instance(moved(0, 0, 1))}),
                              topLevelOf({bottom.instance(moved(0, 0, 2))})};
    std::vector<Ray> rays(64);
    for (size_t index = 0; index < rays.size(); ++index) {
        const uint64_t address = index % 3 == 2 ? 0 : tops[index % 3].address;
        rays[index].flags = static_cast<uint32_t>(address);
        rays[index].mask = static_cast<uint32_t>(address >> 32);
    }
    Trace trace(device(), VK_NULL_HANDLE, rays);
    const std::string source = "#extension GL_EXT_ray_query : require\n" + declarations + R"(
        layout(local_size_x = 64) in;
        void main() {
            Ray ray = rays[gl_LocalInvocationIndex];
            rayQueryEXT q;
            rayQueryInitializeEXT(q, accelerationStructureEXT(uvec2(ray.flags, ray.mask)), 0, 1, vec3(0.2, 0.2, 10), 0, vec3(0, 0, -1), 50);
            while (rayQueryProceedEXT(q)) {}
            outcomes[gl_LocalInvocationIndex].t = rayQueryGetIntersectionTypeEXT(q, true) != 0 ? rayQueryGetIntersectionTEXT(q, true) : 7;
        })";
    const std::vector<Outcome> outcomes =
        trace.run(makeComputePipeline(device(), {source, {trace.set.layout()}}), nullptr);
    for (size_t index = 0; index < outcomes.size(); ++index)
        CHECK(outcomes[index].t == static_cast<float>(9 - index % 3));
}

// Debian's glslang and SPIRV-Tools are older than the extension, so its enumerants are given as numbers.
TEST_CASE("A query and a hit shader fetch the positions of the triangle",
          "[VK_KHR_ray_tracing_position_fetch][rayTracingPositionFetch]") {
    std::vector<float> vertices = rowOfTriangles(30);
    const std::vector<float> wanted{8, 0, 0.25F, 9.5F, -0.125F, 0.5F, 7.75F, 2, 0.75F};
    std::ranges::copy(wanted, &vertices[9 * 4]);
    BuildInput input(device());
    input.flags = VK_BUILD_ACCELERATION_STRUCTURE_ALLOW_DATA_ACCESS_BIT_KHR;
    const Structure bottom = input.addTriangles(vertices).build();
    const Structure top = topLevelOf({bottom.instance(moved(-8, 0, 1))});
    Trace trace(device(), top, {downAt(0.25F, 0.5F)});
    const std::string common = R"(
        OpDecorate %top DescriptorSet 0
        OpDecorate %top Binding 0
        OpDecorate %out DescriptorSet 0
        OpDecorate %out Binding 2
        OpDecorate %Block Block
        OpMemberDecorate %Block 0 Offset 0
        OpDecorate %Stored ArrayStride 12
        %void = OpTypeVoid
        %function = OpTypeFunction %void
        %bool = OpTypeBool
        %uint = OpTypeInt 32 0
        %float = OpTypeFloat 32
        %vec3 = OpTypeVector %float 3
        %u0 = OpConstant %uint 0
        %u1 = OpConstant %uint 1
        %u3 = OpConstant %uint 3
        %Positions = OpTypeArray %vec3 %u3
        %Stored = OpTypeArray %vec3 %u3
        %Block = OpTypeStruct %Stored
        %BlockPointer = OpTypePointer StorageBuffer %Block
        %out = OpVariable %BlockPointer StorageBuffer
        %Structure = OpTypeAccelerationStructureKHR
        %StructurePointer = OpTypePointer UniformConstant %Structure
        %top = OpVariable %StructurePointer UniformConstant
    )";
    const std::string store = R"(
        %stored = OpCopyLogical %Stored %positions
        %block = OpCompositeConstruct %Block %stored
        OpStore %out %block
        OpReturn
        OpFunctionEnd)";
    const auto start = [](const std::string& capabilities, const std::string& extension) {
        return "OpCapability Shader\n" + capabilities + "\nOpExtension \"" + extension +
               "\"\nOpExtension \"SPV_KHR_ray_tracing_position_fetch\"\nOpMemoryModel Logical GLSL450\n";
    };
    if (GENERATE(true, false)) {
        const std::string text = start("OpCapability RayQueryKHR\nOpCapability !5391", "SPV_KHR_ray_query") + R"(
            OpEntryPoint GLCompute %main "main" %top %out %query
            OpExecutionMode %main LocalSize 1 1 1)" +
                                 common + R"(
            %Query = OpTypeRayQueryKHR
            %QueryPointer = OpTypePointer Private %Query
            %query = OpVariable %QueryPointer Private
            %zero = OpConstant %float 0
            %half = OpConstant %float 0.5
            %back = OpConstant %float -1
            %far = OpConstant %float 10
            %origin = OpConstantComposite %vec3 %half %half %far
            %down = OpConstantComposite %vec3 %zero %zero %back
            %main = OpFunction %void None %function
            %entry = OpLabel
            %structure = OpLoad %Structure %top
            OpRayQueryInitializeKHR %query %structure %u0 %u1 %origin %zero %down %far
            %more = OpRayQueryProceedKHR %bool %query
            %positions = OpRayQueryGetIntersectionObjectRayOriginKHR %Positions %query %u1)" +
                                 store;
        client::Spirv code = client::assembleSpirv(text);
        std::ranges::replace(code, 5U << 16 | 6028, 5U << 16 | 5340);
        trace.run(makeComputePipeline(device(), {code, {trace.set.layout()}}), nullptr);
    } else {
        client::RayPipelineInfo info = tracingPipeline();
        std::string& generation = info.generation.glsl;
        generation.erase(generation.find("outcomes[gl_LaunchIDEXT.x] = o"), 30);
        info.hits = {
            {client::assembleSpirv(start("OpCapability RayTracingKHR\nOpCapability !5336", "SPV_KHR_ray_tracing") + R"(
            OpEntryPoint ClosestHitKHR %main "main" %out %builtIn
            OpDecorate %builtIn BuiltIn !5335)" +
                                   common + R"(
            %InputPointer = OpTypePointer Input %Positions
            %builtIn = OpVariable %InputPointer Input
            %main = OpFunction %void None %function
            %entry = OpLabel
            %positions = OpLoad %Positions %builtIn)" +
                                   store)}};
        trace.run(info);
    }
    CHECK(std::vector(trace.outcomes.data<float>(), trace.outcomes.data<float>() + 9) == wanted);
}

} // namespace test::rays
