#include "tests/rays/tracing.hpp"

namespace test::rays {

const std::string declarations = R"(
    #extension GL_EXT_scalar_block_layout : require
    struct Ray { vec3 origin; vec3 direction; float tMin; float tMax; uint flags; uint mask; };
    struct Outcome {
        uint type; float t; vec2 uv; uint primitive; uint geometry; uint instance; uint customIndex; bool isFront;
        uint candidates; vec3 objectPoint; vec3 worldPoint; vec3 pointAgain;
    };
    const Outcome missed = Outcome(0, 0, vec2(0), 0, 0, 0, 0, false, 0, vec3(0), vec3(0), vec3(0));
    layout(binding = 0) uniform accelerationStructureEXT top;
    layout(binding = 1, scalar) readonly buffer Rays { Ray rays[]; };
    layout(binding = 2, scalar) buffer Outcomes { Outcome outcomes[]; };
    layout(push_constant) uniform Constants { bool accepts; };
)";

const std::string queryFunction = "#extension GL_EXT_ray_query : require\n" + declarations + R"(
    void query(uint index) {
        Ray ray = rays[index];
        Outcome o = missed;
        rayQueryEXT q;
        rayQueryInitializeEXT(q, top, ray.flags, ray.mask, ray.origin, ray.tMin, ray.direction, ray.tMax);
        while (rayQueryProceedEXT(q)) {
            if (rayQueryGetIntersectionTypeEXT(q, false) == gl_RayQueryCandidateIntersectionTriangleEXT) {
                o.candidates++;
                if (accepts) rayQueryConfirmIntersectionEXT(q);
                continue;
            }
            float t = -rayQueryGetIntersectionObjectRayOriginEXT(q, false).z /
                      rayQueryGetIntersectionObjectRayDirectionEXT(q, false).z;
            bool isOpaque = rayQueryGetIntersectionCandidateAABBOpaqueEXT(q);
            if (t < rayQueryGetRayTMinEXT(q) || t > ray.tMax ||
                (rayQueryGetIntersectionTypeEXT(q, true) != 0 && t > rayQueryGetIntersectionTEXT(q, true)))
                continue;
            o.candidates += isOpaque ? 0 : 1;
            if (accepts || isOpaque) rayQueryGenerateIntersectionEXT(q, t);
        }
        o.type = rayQueryGetIntersectionTypeEXT(q, true);
        if (o.type != 0) {
            o.t = rayQueryGetIntersectionTEXT(q, true);
            o.primitive = rayQueryGetIntersectionPrimitiveIndexEXT(q, true);
            o.geometry = rayQueryGetIntersectionGeometryIndexEXT(q, true);
            o.instance = rayQueryGetIntersectionInstanceIdEXT(q, true);
            o.customIndex = rayQueryGetIntersectionInstanceCustomIndexEXT(q, true);
            o.objectPoint = rayQueryGetIntersectionObjectRayOriginEXT(q, true) +
                            o.t * rayQueryGetIntersectionObjectRayDirectionEXT(q, true);
            o.worldPoint = rayQueryGetIntersectionObjectToWorldEXT(q, true) * vec4(o.objectPoint, 1);
            o.pointAgain = rayQueryGetIntersectionWorldToObjectEXT(q, true) * vec4(o.worldPoint, 1);
        }
        if (o.type == 1) {
            o.uv = rayQueryGetIntersectionBarycentricsEXT(q, true);
            o.isFront = rayQueryGetIntersectionFrontFaceEXT(q, true);
        }
        outcomes[index] = o;
    }
)";

client::RayPipelineInfo tracingPipeline() {
    const std::string start = "#extension GL_EXT_ray_tracing : require\n" + declarations;
    const std::string incoming = start + "layout(location = 0) rayPayloadInEXT Outcome o; hitAttributeEXT vec2 uv;";
    return {.generation = start + R"(
                layout(location = 0) rayPayloadEXT Outcome o;
                void main() {
                    Ray ray = rays[gl_LaunchIDEXT.x];
                    o = missed;
                    traceRayEXT(top, ray.flags, ray.mask, 0, 0, 0, ray.origin, ray.tMin, ray.direction, ray.tMax, 0);
                    outcomes[gl_LaunchIDEXT.x] = o;
                })",
            .hits = {{.closestHit = incoming + R"(
                void main() {
                    o.type = gl_HitKindEXT == 5 ? 2 : 1;
                    o.t = gl_HitTEXT;
                    o.uv = uv;
                    o.primitive = gl_PrimitiveID;
                    o.geometry = gl_GeometryIndexEXT;
                    o.instance = gl_InstanceID;
                    o.customIndex = gl_InstanceCustomIndexEXT;
                    o.isFront = gl_HitKindEXT == gl_HitKindFrontFacingTriangleEXT;
                    o.objectPoint = gl_ObjectRayOriginEXT + o.t * gl_ObjectRayDirectionEXT;
                    o.worldPoint = gl_ObjectToWorldEXT * vec4(o.objectPoint, 1);
                    o.pointAgain = gl_WorldToObjectEXT * vec4(o.worldPoint, 1);
                })",
                      .anyHit = incoming + "void main() { o.candidates++; if (!accepts) ignoreIntersectionEXT; }",
                      .intersection = start + R"(
                hitAttributeEXT vec2 uv;
                void main() {
                    uv = vec2(0);
                    reportIntersectionEXT(-gl_ObjectRayOriginEXT.z / gl_ObjectRayDirectionEXT.z, 5);
                })"}}};
}

Trace::Trace(const client::Device& owner, VkAccelerationStructureKHR top, const std::vector<Ray>& given)
    : device(owner), count(static_cast<uint32_t>(given.size())), rays(owner, given),
      outcomes(owner, std::vector<Outcome>(count)),
      set(owner, {client::accelerationStructure(top), client::storageBuffer(rays), client::storageBuffer(outcomes)}) {}

std::vector<Outcome> Trace::run(const client::Pipeline& pipeline, const client::BindingTables* tables,
                                bool acceptsCandidates) {
    client::run(device, [&](client::Commands& commands) {
        commands.bind(pipeline, {set});
        commands.push(uint32_t{acceptsCandidates});
        tables != nullptr ? tables->trace(commands, count) : commands.dispatch((count + 63) / 64);
    });
    return outcomes.read<Outcome>();
}

std::vector<Outcome> Trace::run(client::RayPipelineInfo info, const client::BindingTables::Records& records) {
    info.layouts = {set.layout()};
    const client::Pipeline pipeline = makeRayPipeline(device, info);
    const client::BindingTables tables(device, pipeline,
                                       records[0].empty() ? client::BindingTables::recordsOf(info) : records);
    return run(pipeline, &tables);
}

std::vector<Outcome> Trace::run(Method method, bool acceptsCandidates) {
    if (method == Method::Query) {
        static const client::Spirv code = client::compileGlsl(VK_SHADER_STAGE_COMPUTE_BIT, queryFunction + R"(
            layout(local_size_x = 64) in;
            void main() { if (gl_GlobalInvocationID.x < rays.length()) query(gl_GlobalInvocationID.x); })");
        return run(makeComputePipeline(device, {code, {set.layout()}}), nullptr, acceptsCandidates);
    }
    client::RayPipelineInfo info = tracingPipeline();
    info.layouts = {set.layout()};
    const client::Pipeline pipeline = makeRayPipeline(device, info);
    const client::BindingTables tables(device, pipeline, {{{{0}}, {{VK_SHADER_UNUSED_KHR}}, {{1}}, {}}});
    return run(pipeline, &tables, acceptsCandidates);
}

std::vector<Outcome> trace(VkAccelerationStructureKHR top, const std::vector<Ray>& rays, Method method,
                           bool acceptsCandidates) {
    return Trace(device(), top, rays).run(method, acceptsCandidates);
}

std::vector<int> each(const std::vector<Outcome>& outcomes, uint32_t Outcome::*member) {
    std::vector<int> values;
    for (const Outcome& outcome : outcomes)
        values.push_back(outcome.type == Outcome::Miss ? -1 : static_cast<int>(outcome.*member));
    return values;
}

std::vector<float> triangleAt(float x, float y, float z) {
    return {x, y, z, x + 1, y, z, x, y + 1, z};
}

std::vector<float> rowOfTriangles(uint32_t count, float z) {
    std::vector<float> vertices;
    for (uint32_t index = 0; index < count; ++index)
        std::ranges::copy(triangleAt(2.0F * static_cast<float>(index), 0, z), std::back_inserter(vertices));
    return vertices;
}

std::vector<Ray> raysAlongRow(uint32_t count) {
    std::vector<Ray> rays;
    for (uint32_t index = 0; index < count; ++index)
        rays.push_back(downAt(2.0F * static_cast<float>(index) + 0.25F, 0.5F));
    return rays;
}

VkTransformMatrixKHR moved(float x, float y, float z) {
    return {{{1, 0, 0, x}, {0, 1, 0, y}, {0, 0, 1, z}}};
}

Structure topLevelOf(const std::vector<Instance>& instances, const client::Device& owner) {
    return BuildInput(owner).addInstances(instances).build();
}

std::vector<float> Dice::triangles(uint32_t count, float size) {
    std::vector<float> vertices;
    for (uint32_t index = 0; index < count; ++index) {
        const Float3 center = within(1);
        for (uint32_t component = 0; component < 9; ++component)
            vertices.push_back(center[component % 3] + between(-size, size));
    }
    return vertices;
}

} // namespace test::rays
