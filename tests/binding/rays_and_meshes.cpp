// The binding models and indirect commands, with ray tracing and mesh shading.
#include "examples/client/rays.hpp"
#include "tests/binding/generator.hpp"

using namespace binding;

namespace {

constexpr auto rayPoint = VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR;

/// One triangle across the z axis, 5 from the origin. The top level is made from an address.
struct OneTriangle {
    explicit OneTriangle(const Device& owner)
        : bottom(BuildInput(owner).addTriangles({-1, -1, 5, 3, -1, 5, -1, 3, 5}).build()), input(owner),
          storage(
              makeRayBuffer(owner, input.addInstances({bottom.instance()}).sizes().accelerationStructureSize + 256)) {
        const VkAccelerationStructureCreateInfo2KHR info{VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_CREATE_INFO_2_KHR,
                                                         nullptr,
                                                         0,
                                                         {storage.deviceAddress() + 256, storage.size() - 256},
                                                         0,
                                                         VK_ACCELERATION_STRUCTURE_TYPE_TOP_LEVEL_KHR};
        top = create(owner, info, CLIENT_FUNCTION(owner, vkCreateAccelerationStructure2KHR),
                     CLIENT_FUNCTION(owner, vkDestroyAccelerationStructureKHR));
        input.buildInto(top);
        const VkAccelerationStructureDeviceAddressInfoKHR query{
            VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_DEVICE_ADDRESS_INFO_KHR, nullptr, top};
        address = CALL_ON(owner, vkGetAccelerationStructureDeviceAddressKHR, owner, &query);
    }

    Structure bottom;
    BuildInput input;
    Buffer storage;
    Owned<VkAccelerationStructureKHR> top;
    VkDeviceAddress address = 0;
};

/// The result is the distance along the z axis to a triangle, or zero.
constexpr const char* distanceShader = R"(
    #extension GL_EXT_ray_query : require
    layout(binding = 0) buffer R { uint result; };
    layout(binding = 1) uniform accelerationStructureEXT scene;
    void main() {
        rayQueryEXT query;
        rayQueryInitializeEXT(query, scene, 0, 255, vec3(0), 0, vec3(0, 0, 1), 100);
        while (rayQueryProceedEXT(query)) {}
        result = rayQueryGetIntersectionTypeEXT(query, true) == 0 ? 0 : uint(rayQueryGetIntersectionTEXT(query, true) + 0.5);
    })";

/// Of one ray generation shader, for descriptor heaps.
Owned<VkPipeline> makeHeapRayPipeline(const std::string& source, const std::vector<Mapping>& mappings) {
    const VkShaderDescriptorSetAndBindingMappingInfoEXT mapped{
        VK_STRUCTURE_TYPE_SHADER_DESCRIPTOR_SET_AND_BINDING_MAPPING_INFO_EXT, nullptr,
        static_cast<uint32_t>(mappings.size()), mappings.data()};
    const VkPipelineCreateFlags2CreateInfo flags{VK_STRUCTURE_TYPE_PIPELINE_CREATE_FLAGS_2_CREATE_INFO, nullptr,
                                                 VK_PIPELINE_CREATE_2_DESCRIPTOR_HEAP_BIT_EXT |
                                                     VK_PIPELINE_CREATE_2_INDIRECT_BINDABLE_BIT_EXT};
    const auto module = makeShaderModule(device(), VK_SHADER_STAGE_RAYGEN_BIT_KHR,
                                         "#extension GL_EXT_ray_tracing : require\n" + source);
    const VkPipelineShaderStageCreateInfo stage{VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                                                &mapped,
                                                0,
                                                VK_SHADER_STAGE_RAYGEN_BIT_KHR,
                                                module,
                                                "main"};
    const VkRayTracingShaderGroupCreateInfoKHR group{VK_STRUCTURE_TYPE_RAY_TRACING_SHADER_GROUP_CREATE_INFO_KHR,
                                                     nullptr,
                                                     VK_RAY_TRACING_SHADER_GROUP_TYPE_GENERAL_KHR,
                                                     0,
                                                     VK_SHADER_UNUSED_KHR,
                                                     VK_SHADER_UNUSED_KHR,
                                                     VK_SHADER_UNUSED_KHR};
    const VkRayTracingPipelineCreateInfoKHR info{
        VK_STRUCTURE_TYPE_RAY_TRACING_PIPELINE_CREATE_INFO_KHR, &flags, 0, 1, &stage, 1, &group, 1};
    VkPipeline handle = VK_NULL_HANDLE;
    check(CALL(vkCreateRayTracingPipelinesKHR, device(), VK_NULL_HANDLE, VK_NULL_HANDLE, 1, &info, nullptr, &handle));
    return {device(), handle, vkDestroyPipeline};
}

/// Each workgroup draws a point in its own column after `first`, and its colour tells the draw's index.
Pipeline makePointMeshes() {
    return makeGraphicsPipeline(device(), {.mesh = R"(
        #extension GL_EXT_mesh_shader : require
        layout(local_size_x = 1) in;
        layout(points, max_vertices = 1, max_primitives = 1) out;
        layout(push_constant) uniform P { uint first; };
        layout(location = 0) out uint value[];
        void main() {
            SetMeshOutputsEXT(1, 1);
            gl_MeshVerticesEXT[0].gl_Position = vec4((first + gl_WorkGroupID.x + 0.5) / 4 - 1, 0, 0, 1);
            gl_MeshVerticesEXT[0].gl_PointSize = 1;
            gl_PrimitivePointIndicesEXT[0] = 0;
            value[0] = gl_DrawID + 1;
        })",
                                           .fragment = "layout(location = 0) flat in uint value;"
                                                       "layout(location = 0) out uint c; void main() { c = value; }",
                                           .colorFormats = {VK_FORMAT_R32_UINT}});
}

} // namespace

TEST_CASE("An acceleration structure is found through a stored descriptor, and a damaged one is named and misses") {
    Watched watched;
    const OneTriangle scene(watched);
    CHECK(scene.address % 256 == 0);
    const Memory result({untouched}, watched);
    Bindings bindings(GENERATE(Model::DescriptorBuffer, Model::Heap),
                      {{VK_DESCRIPTOR_TYPE_STORAGE_BUFFER}, {VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR}}, watched);
    bindings.write(0, {result.range()});
    const auto distance = [&] {
        bindings.dispatch(distanceShader);
        return result.words()[0];
    };
    bindings.write(1, {});
    CHECK(distance() == 0);
    bindings.write(1, {{scene.address, 0}});
    CHECK(distance() == 5);
    CHECK(watched.messages().empty());
    bindings.bytes(1)[3] ^= std::byte{4};
    CHECK(distance() == 0);
    CHECK_THAT(watched.messages(), Contains("acceleration structure descriptor of set 0, binding 1 is unwritten"));
}

TEST_CASE("An acceleration structure can be mapped to a pushed address") {
    const OneTriangle scene(device());
    const Memory result({untouched});
    const auto byAddress = [](uint32_t number) {
        return mapping(number, VK_DESCRIPTOR_MAPPING_SOURCE_PUSH_ADDRESS_EXT, {.pushAddressOffset = 8 * number});
    };
    const auto pipeline = makeHeapPipeline(distanceShader, {byAddress(0), byAddress(1)});
    run(device(), [&](Commands& commands) {
        vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
        pushData(commands, join({wordsOf(result.deviceAddress()), wordsOf(scene.address)}));
        commands.dispatch(1);
    });
    CHECK(result.words() == Words{5});
}

TEST_CASE("Generated traces choose their pipelines, whose bindings are mapped through the shader record") {
    const Heaps heaps;
    const Memory results[] = {Memory(Words(3)), Memory(Words(3))};
    const Memory far({100});
    for (uint32_t i = 0; i < 2; i++)
        heaps.write(i, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, {results[i].range()});
    const auto make = [](const std::string& expression) {
        return makeHeapRayPipeline(
            "layout(binding = 0) buffer R { uint result[]; }; layout(binding = 1) uniform N { uint near; };"
            "layout(binding = 2) buffer F { uint far; }; void main() { result[gl_LaunchIDEXT.x] = " +
                expression + "; }",
            {mapping(0, VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_SHADER_RECORD_INDEX_EXT,
                     {.shaderRecordIndex = {0, 8, Heaps::stride}}),
             mapping(1, VK_DESCRIPTOR_MAPPING_SOURCE_SHADER_RECORD_DATA_EXT, {.shaderRecordDataOffset = 16}),
             mapping(2, VK_DESCRIPTOR_MAPPING_SOURCE_SHADER_RECORD_ADDRESS_EXT, {.shaderRecordAddressOffset = 0})});
    };
    const Owned<VkPipeline> pipelines[] = {make("far + near"), make("far * near")};
    const auto set = makePipelineSet(device(), pipelines[0], pipelines[1]);
    const Words address = wordsOf(far.deviceAddress());
    const auto tablesOf = [&](uint32_t i) {
        return BindingTables(device(), pipelines[i], {{{{0, {address[0], address[1], i, 0, 7 + i}}}, {}, {}, {}}});
    };
    const BindingTables tables[] = {tablesOf(0), tablesOf(1)};
    const auto trace = [&](uint32_t i, uint32_t width) {
        const VkStridedDeviceAddressRegionKHR& region = tables[i].regions[0];
        return join({{2 * i, 0}, wordsOf(region.deviceAddress), wordsOf(region.size), Words(18), {width, 1, 1, 0}});
    };
    const Generator generator{device(),
                              VK_SHADER_STAGE_RAYGEN_BIT_KHR,
                              {{choiceToken, 2}, {VK_INDIRECT_COMMANDS_TOKEN_TYPE_TRACE_RAYS2_EXT, 26}},
                              VK_NULL_HANDLE,
                              VK_NULL_HANDLE,
                              set};
    generator.execute(Memory(join({trace(1, 2), trace(0, 3)})), [&](Commands& commands) {
        vkCmdBindPipeline(commands, rayPoint, pipelines[0]);
        heaps.bind(commands);
    });
    CHECK(results[0].words() == Words{107, 107, 107});
    CHECK(results[1].words() == Words{800, 800, 0});
}

TEST_CASE("Meshes are drawn from generated commands, and from parameters at an address") {
    const Pipeline pipeline = makePointMeshes();
    const Image target = makeRow(Words(8));
    const Memory draws({3, 1, 1, /**/ 1, 1, 1});
    const Record begin = [&](Commands& commands) {
        commands.beginRendering({.colors = {{&target}}});
        commands.bind(pipeline);
    };
    const Record end = [](Commands& commands) { commands.endRendering(); };
    Generator generator{
        device(), VK_SHADER_STAGE_MESH_BIT_EXT | VK_SHADER_STAGE_FRAGMENT_BIT, {}, pipeline, pipeline.layout};
    generator.steps = {{pushToken, 1}, {VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_MESH_TASKS_EXT, 3}};
    generator.execute(Memory({1, 2, 1, 1, /**/ 6, 1, 1, 1}), begin, end);
    CHECK(target.download<uint32_t>() == Words{0, 1, 1, 0, 0, 0, 1, 0});

    generator.steps.back() = {VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_MESH_TASKS_COUNT_EXT, 4};
    generator.maxDraws = 2;
    generator.execute(Memory(join({{4}, wordsOf(draws.deviceAddress()), {12, 2}})), begin, end);
    CHECK(target.download<uint32_t>() == Words{0, 0, 0, 0, 2, 1, 1, 0});

    const Memory count({1});
    const VkStridedDeviceAddressRangeKHR range{draws.deviceAddress(), draws.size(), 12};
    const VkDrawIndirect2InfoKHR plain{VK_STRUCTURE_TYPE_DRAW_INDIRECT_2_INFO_KHR, nullptr, range, 0, 2};
    const VkDrawIndirectCount2InfoKHR counted{
        VK_STRUCTURE_TYPE_DRAW_INDIRECT_COUNT_2_INFO_KHR, nullptr, range, 0, count.range(), 0, 2};
    run(device(), [&](Commands& commands) {
        begin(commands);
        commands.push(0U);
        CALL(vkCmdDrawMeshTasksIndirect2EXT, commands, &plain);
        commands.push(5U);
        CALL(vkCmdDrawMeshTasksIndirectCount2EXT, commands, &counted);
        end(commands);
    });
    CHECK(target.download<uint32_t>() == Words{2, 1, 1, 0, 0, 1, 1, 1});
}
