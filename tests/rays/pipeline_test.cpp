// Ray tracing pipelines: their tables, their six stages, and the ways to make and to launch one.
#include "tests/rays/tracing.hpp"

namespace test::rays {
namespace {

using client::BindingTables;
using client::RayPipelineInfo;

/// A shader of a ray tracing pipeline, with `main` around the body.
std::string stage(const std::string& globals, const std::string& body) {
    return "#extension GL_EXT_ray_tracing : require\n" + globals.substr(0, globals.rfind('\n') + 1) + declarations +
           globals.substr(globals.rfind('\n') + 1) + "\nvoid main() {" + body + "}";
}

const std::string incomingWord = "layout(location = 0) rayPayloadInEXT uint word;";
const std::string withRecord = "layout(shaderRecordEXT) buffer Record { uint first; uint rest[]; };";

/// Traces each ray with these three operands, and stores the payload as its primitive.
std::string generating(const std::string& indices = "0, 0, 0") {
    return stage("layout(location = 0) rayPayloadEXT uint word;",
                 R"(
        uint i = gl_LaunchIDEXT.x;
        word = 7;
        traceRayEXT(top, rays[i].flags, rays[i].mask, )" +
                     indices + R"(, rays[i].origin, rays[i].tMin, rays[i].direction, rays[i].tMax, 0);
        outcomes[i].primitive = word;)");
}

std::vector<uint32_t> words(const std::vector<Outcome>& outcomes) {
    std::vector<uint32_t> found;
    for (const Outcome& outcome : outcomes)
        found.push_back(outcome.primitive);
    return found;
}

} // namespace

TEST_CASE("The ray, the instance and the geometry choose a record, whose data the shader reads") {
    const Structure bottom = BuildInput(device()).addTriangles(triangleAt(0, 0)).addTriangles(triangleAt(2, 0)).build();
    std::vector<Instance> instances{bottom.instance(), bottom.instance(moved(4, 0, 0))};
    instances[1].instanceShaderBindingTableRecordOffset = 4;
    const Structure top = topLevelOf(instances);
    std::vector<Ray> rays = raysAlongRow(7);
    rays.push_back(downAt(0.25F, 0.25F, SkipClosestHit));
    // Only the low 4, 4 and 16 bits count.
    const RayPipelineInfo info{.generation = generating("0x11, 0x12, 0x10000 + i % 4"),
                               .misses = {stage(incomingWord + withRecord, "word += 1000 + first;")},
                               .hits = {{stage(incomingWord + withRecord, "word = first;")},
                                        {stage(incomingWord + withRecord, "word = 100 + rest[gl_GeometryIndexEXT];")}}};
    BindingTables::Records records{{{{0}}, {{1, {10}}, {VK_SHADER_UNUSED_KHR}, {1, {20}}}, {}, {}}};
    for (uint32_t record = 0; record < 8; ++record)
        records[2].push_back({record < 5 ? 2U : 3U, {record, 10 + record, 20 + record}});
    CHECK(words(Trace(device(), top, rays).run(info, records)) ==
          std::vector<uint32_t>{1, 3, 115, 127, 1017, 7, 1027, 7});
}

TEST_CASE("Intersection and any-hit shaders decide together what is hit") {
    const Structure bottom = BuildInput(device())
                                 .addBoxes({{0, 0, -9, 99, 1, 9}}, VK_GEOMETRY_NO_DUPLICATE_ANY_HIT_INVOCATION_BIT_KHR)
                                 .build();
    const Structure top = topLevelOf({bottom.instance()});
    const std::string attributes =
        "struct Spot { uint a; float b; double c; bool d; uint e; }; hitAttributeEXT Spot spot;";
    // It reports 8, 12, 6 and 4. Ray 1 ignores the last, ray 2 ends at the third, and ray 3 ignores all.
    const client::HitGroup group{.closestHit = stage(incomingWord + attributes, R"(
            bool agrees = spot.b == gl_HitTEXT && spot.c == double(gl_HitTEXT) / 3 && spot.d && spot.e == gl_HitKindEXT;
            word += agrees ? 100 * spot.a : 9999;)"),
                                 .anyHit = stage(incomingWord + attributes, R"(
            uint i = gl_LaunchIDEXT.x;
            word += spot.b == gl_HitTEXT ? 10 : 9999;
            if (i == 3 || (i == 1 && spot.a == 4)) ignoreIntersectionEXT;
            if (i == 2 && spot.a == 6) terminateRayEXT;)"),
                                 .intersection = stage(attributes, R"(
            for (uint i = 0; i < 4; i++) {
                uint t = uvec4(8, 12, 6, 4)[i];
                spot = Spot(t, t, double(t) / 3, true, i);
                bool isAccepted = reportIntersectionEXT(t, i);
                outcomes[gl_LaunchIDEXT.x].candidates |= (isAccepted && gl_RayTmaxEXT == t ? 0x11 : 0x10) << i;
            })")};
    std::vector<Ray> rays = raysAlongRow(6);
    rays[4].flags = Opaque;
    rays[5].flags = FirstHit;
    const std::vector<Outcome> outcomes = Trace(device(), top, rays).run({.generation = generating(), .hits = {group}});
    CHECK(words(outcomes) == std::vector<uint32_t>{437, 637, 627, 47, 407, 817});
    std::vector<uint32_t> reports;
    for (const Outcome& outcome : outcomes)
        reports.push_back(outcome.candidates);
    CHECK(reports == std::vector<uint32_t>{0xfd, 0xf5, 0x31, 0xf0, 0xfd, 0});
}

TEST_CASE("Rays recurse as deeply as the device says, each lane as far as it likes") {
    const auto properties = device().queryProperties<VkPhysicalDeviceRayTracingPipelinePropertiesKHR>(
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_RAY_TRACING_PIPELINE_PROPERTIES_KHR);
    const uint32_t deepest = properties.maxRayRecursionDepth;
    std::vector<float> layers;
    std::vector<Ray> rays;
    std::vector<uint32_t> expected;
    for (uint32_t layer = 0; layer < deepest; ++layer) {
        std::ranges::copy(triangleAt(0, 0, static_cast<float>(layer) + 1), std::back_inserter(layers));
        rays.push_back({{0.25F, 0.25F, static_cast<float>(layer) + 0.5F}});
        expected.push_back(7 + 1000 + layer * (layer + 1) / 2);
    }
    const Structure bottom = BuildInput(device()).addTriangles(layers).build();
    const Structure top = topLevelOf({bottom.instance()});
    const RayPipelineInfo info{.generation = generating(),
                               .misses = {stage(incomingWord, "word += 1000;")},
                               .hits = {{stage(incomingWord, R"(
                                   vec3 point = gl_WorldRayOriginEXT + gl_HitTEXT * gl_WorldRayDirectionEXT;
                                   traceRayEXT(top, 0, 1, 0, 0, 0, point, 0.1, gl_WorldRayDirectionEXT, 99, 0);
                                   word += gl_PrimitiveID + 1;)")}},
                               .maxRecursion = deepest};
    CHECK(words(Trace(device(), top, rays).run(info)) == expected);
}

TEST_CASE("Callable shaders call each other, with data of any size") {
    const std::string data = "struct Data { uint left; uint trail[40]; };";
    const auto callable = [&](const char* mark) {
        return stage(data + withRecord + "layout(location = 0) callableDataInEXT Data data;",
                     std::string("data.trail[data.left] = first + ") + mark +
                         "; if (data.left-- > 0) executeCallableEXT(data.left % 2, 0);");
    };
    const RayPipelineInfo info{.generation = stage(data + "layout(location = 0) callableDataEXT Data data;", R"(
                                   uint i = gl_LaunchIDEXT.x;
                                   data.left = i;
                                   executeCallableEXT(i % 2, 0);
                                   for (uint k = 0; k <= i; k++) outcomes[i].primitive += data.trail[k];)"),
                               .callables = {callable("1"), callable("100")}};
    std::vector<uint32_t> expected;
    for (uint32_t index = 0; index < 20; ++index)
        expected.push_back((index / 2 + 1) * 3 + (index + 1) / 2 * 1100);
    CHECK(words(Trace(device(), VK_NULL_HANDLE, raysAlongRow(20))
                    .run(info, {{{{0}}, {}, {}, {{1, {2}}, {2, {1000}}}}})) == expected);
}

TEST_CASE("A miss shader sees its ray, and a pipeline may skip triangles", "[VK_KHR_ray_tracing_maintenance1]") {
    const Structure bottom = BuildInput(device()).addTriangles(triangleAt(0, 0)).build();
    const Structure top = topLevelOf({bottom.instance()});
    const RayPipelineInfo info{.generation = generating(),
                               .misses = {stage("#extension GL_EXT_ray_cull_mask : require\n" + incomingWord,
                                                "word = gl_CullMaskEXT << 16 | gl_IncomingRayFlagsEXT << 8 | "
                                                "uint(gl_RayTminEXT + gl_RayTmaxEXT);")},
                               .flags = VK_PIPELINE_CREATE_RAY_TRACING_SKIP_TRIANGLES_BIT_KHR};
    CHECK(words(Trace(device(), top, {{{0.25F, 0.25F, 5}, {0, 0, -1}, 1, 32, Opaque, 0x344}}).run(info))[0] ==
          0x440121);
}

TEST_CASE("A group has the same handle in a library, in what links it, and when it is made again",
          "[VK_EXT_pipeline_library_group_handles][pipelineLibraryGroupHandles]"
          "[rayTracingPipelineShaderGroupHandleCaptureReplay][rayTracingPipelineShaderGroupHandleCaptureReplayMixed]") {
    const Structure bottom = BuildInput(device()).addTriangles(triangleAt(0, 0)).build();
    const Structure top = topLevelOf({bottom.instance()});
    Trace trace(device(), top, raysAlongRow(2));
    const VkPipelineCreateFlags replayable = VK_PIPELINE_CREATE_RAY_TRACING_SHADER_GROUP_HANDLE_CAPTURE_REPLAY_BIT_KHR;
    const auto makeLibrary = [&](RayPipelineInfo info) {
        info.layouts = {trace.set.layout()};
        info.flags = VK_PIPELINE_CREATE_LIBRARY_BIT_KHR | replayable;
        return makeRayPipeline(device(), info);
    };
    const RayPipelineInfo hits{.hits = {{stage(incomingWord, "word = 1;")}}};
    client::Pipeline inner = makeLibrary(hits);
    client::Pipeline outer = makeLibrary({.misses = {stage(incomingWord, "word = 2;")}, .libraries = {inner}});
    VkDeferredOperationKHR handle = VK_NULL_HANDLE;
    client::check(CLIENT_FUNCTION(device(), vkCreateDeferredOperationKHR)(device(), nullptr, &handle));
    const client::Owned operation(device(), handle, CLIENT_FUNCTION(device(), vkDestroyDeferredOperationKHR));
    const client::Pipeline linked = makeRayPipeline(device(), {.generation = generating(),
                                                               .layouts = {trace.set.layout()},
                                                               .flags = replayable,
                                                               .libraries = {outer},
                                                               .operation = operation});
    const client::GroupHandle ofHit = groupHandle(device(), inner, 0);
    CHECK(groupHandle(device(), outer, 1) == ofHit);
    CHECK(groupHandle(device(), linked, 2) == ofHit);
    CHECK(groupHandle(device(), linked, 1) != ofHit);
    client::GroupHandle captured{};
    CHECK(CLIENT_FUNCTION(device(), vkGetRayTracingCaptureReplayShaderGroupHandlesKHR)(
              device(), inner, 0, 1, captured.size(), captured.data()) == VK_SUCCESS);
    CHECK(captured == ofHit);
    inner = {};
    outer = {};
    CHECK(groupHandle(device(), makeLibrary(hits), 0) == ofHit);
    const BindingTables tables(device(), linked, {{{{0}}, {{1}}, {{2}}, {}}});
    CHECK(words(trace.run(linked, &tables)) == std::vector<uint32_t>{1, 2});
}

TEST_CASE("Each invocation of a launch runs once, however the launch is given",
          "[rayTracingPipelineTraceRaysIndirect][rayTracingPipelineTraceRaysIndirect2]") {
    const VkExtent3D size =
        GENERATE(VkExtent3D{37, 18, 2}, VkExtent3D{300, 1, 1}, VkExtent3D{1, 270, 1}, VkExtent3D{3, 3, 5});
    const uint32_t count = size.width * size.height * size.depth;
    Trace trace(device(), VK_NULL_HANDLE, std::vector<Ray>(count + 1));
    const RayPipelineInfo info{.generation = stage(withRecord, R"(
                                   uvec3 id = gl_LaunchIDEXT;
                                   uint index = (id.z * gl_LaunchSizeEXT.y + id.y) * gl_LaunchSizeEXT.x + id.x;
                                   atomicAdd(outcomes[index].primitive, first * gl_LaunchSizeEXT.z);)"),
                               .layouts = {trace.set.layout()}};
    const client::Pipeline pipeline = makeRayPipeline(device(), info);
    const BindingTables tables(device(), pipeline, {{{{0, {5}}}}});
    const auto& regions = tables.regions;
    const client::Buffer indirect = client::makeRayBuffer(device(), sizeof(VkTraceRaysIndirectCommand2KHR));
    client::run(device(), [&](client::Commands& commands) {
        commands.bind(pipeline, {trace.set});
        tables.trace(commands, size.width, size.height, size.depth);
        tables.trace(commands, size.width, 0, size.depth);
        CLIENT_FUNCTION(device(), vkCmdTraceRaysIndirectKHR)
        (commands, &regions[0], &regions[1], &regions[2], &regions[3],
         indirect.deviceAddress() + offsetof(VkTraceRaysIndirectCommand2KHR, width));
        CLIENT_FUNCTION(device(), vkCmdTraceRaysIndirect2KHR)(commands, indirect.deviceAddress());
        *indirect.data<VkTraceRaysIndirectCommand2KHR>() = {.raygenShaderRecordAddress = regions[0].deviceAddress,
                                                            .raygenShaderRecordSize = regions[0].size,
                                                            .width = size.width,
                                                            .height = size.height,
                                                            .depth = size.depth};
    });
    std::vector<uint32_t> expected(count, 3 * 5 * size.depth);
    expected.push_back(0);
    CHECK(words(trace.outcomes.read<Outcome>()) == expected);
}

TEST_CASE("A structure's descriptor may be written after its set is bound",
          "[descriptorBindingAccelerationStructureUpdateAfterBind]") {
    const auto type = VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR;
    const VkDescriptorBindingFlags late = VK_DESCRIPTOR_BINDING_UPDATE_AFTER_BIND_BIT;
    const VkDescriptorSetLayoutBindingFlagsCreateInfo flags{
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO, nullptr, 1, &late};
    const VkDescriptorSetLayoutBinding binding{0, type, 2, VK_SHADER_STAGE_ALL};
    const auto layout = client::create(
        device(),
        VkDescriptorSetLayoutCreateInfo{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, &flags,
                                        VK_DESCRIPTOR_SET_LAYOUT_CREATE_UPDATE_AFTER_BIND_POOL_BIT, 1, &binding},
        vkCreateDescriptorSetLayout, vkDestroyDescriptorSetLayout);
    const VkDescriptorPoolSize room{type, 2};
    const auto pool =
        client::create(device(),
                       VkDescriptorPoolCreateInfo{VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, nullptr,
                                                  VK_DESCRIPTOR_POOL_CREATE_UPDATE_AFTER_BIND_BIT, 1, 1, &room},
                       vkCreateDescriptorPool, vkDestroyDescriptorPool);
    const VkDescriptorSetAllocateInfo allocation{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, nullptr, pool, 1,
                                                 layout.address()};
    VkDescriptorSet set = VK_NULL_HANDLE;
    client::check(vkAllocateDescriptorSets(device(), &allocation, &set));

    const Structure bottom = BuildInput(device()).addTriangles(triangleAt(0, 0)).build();
    const Structure top = topLevelOf({bottom.instance()});
    Trace trace(device(), VK_NULL_HANDLE, raysAlongRow(1));
    std::string generation = generating();
    generation.replace(generation.find("void main"), 0,
                       "layout(set = 1, binding = 0) uniform accelerationStructureEXT tops[2];\n#define top tops[1]\n");
    const RayPipelineInfo info{.generation = generation,
                               .hits = {{stage(incomingWord, "word = 1;")}},
                               .layouts = {trace.set.layout(), layout}};
    const client::Pipeline pipeline = makeRayPipeline(device(), info);
    const BindingTables tables(device(), pipeline, BindingTables::recordsOf(info));
    client::run(device(), [&](client::Commands& commands) {
        commands.bind(pipeline, {trace.set, set});
        tables.trace(commands, 1);
        const VkWriteDescriptorSetAccelerationStructureKHR structures{
            VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET_ACCELERATION_STRUCTURE_KHR, nullptr, 1, top.handle.address()};
        const VkWriteDescriptorSet write{VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, &structures, set, 0, 1, 1, type};
        vkUpdateDescriptorSets(device(), 1, &write, 0, nullptr);
    });
    CHECK(trace.outcomes.data<Outcome>()->primitive == 1);
}

} // namespace test::rays
