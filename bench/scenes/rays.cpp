// Scenes that trace rays, through a landscape of 257 instances.
#include "bench/scenes/scenes.hpp"
#include "examples/scenery/ray_scene.hpp"

namespace bench {
namespace {

using namespace client;

const char* const sunlightShader = R"(
    layout(local_size_x = 8, local_size_y = 8) in;
    void main() {
        uvec2 pixel = gl_GlobalInvocationID.xy;
        if (any(greaterThanEqual(pixel, uvec2(imageSize(image)))))
            return;
        vec3 direction = throughPixel(vec2(pixel) + 0.5);
        rayQueryEXT view;
        rayQueryInitializeEXT(view, top, gl_RayFlagsOpaqueEXT, 0xff, eye, 0, direction, 100);
        while (rayQueryProceedEXT(view)) {}
        if (rayQueryGetIntersectionTypeEXT(view, true) == gl_RayQueryCommittedIntersectionNoneEXT) {
            writePixel(pixel, sky(direction));
            return;
        }
        vec3 normal = normalOf(rayQueryGetIntersectionInstanceCustomIndexEXT(view, true),
                               rayQueryGetIntersectionPrimitiveIndexEXT(view, true),
                               rayQueryGetIntersectionBarycentricsEXT(view, true));
        normal = normalize(mat3(rayQueryGetIntersectionObjectToWorldEXT(view, true)) * normal);
        vec3 point = eye + rayQueryGetIntersectionTEXT(view, true) * direction + 0.002 * normal;

        rayQueryEXT shadow;
        rayQueryInitializeEXT(shadow, top, gl_RayFlagsOpaqueEXT | gl_RayFlagsTerminateOnFirstHitEXT, 0xff, point, 0,
                              sun, 100);
        while (rayQueryProceedEXT(shadow)) {}
        bool isLit = rayQueryGetIntersectionTypeEXT(shadow, true) == gl_RayQueryCommittedIntersectionNoneEXT;
        float light = 0.2 + (isLit ? max(dot(normal, sun), 0) : 0);
        writePixel(pixel, light * colorOf(rayQueryGetIntersectionInstanceIdEXT(view, true)));
    })";

const DescriptorSet& landscapeFor(Stage& stage, const char* extension, const Image& image) {
    if (!stage.device.hasExtension(extension))
        throw Unsupported(extension);
    const auto& scene = stage.keep(scenery::RayScene(stage.device, scenery::Landscape(stage.size.scale)));
    return stage.set(scene.bindings(image));
}

} // namespace

Workload primaryAndShadowRays(Stage& stage) {
    const Image& image = stage.target(VK_FORMAT_R8G8B8A8_UNORM, 1, VK_IMAGE_USAGE_STORAGE_BIT);
    const DescriptorSet& set = landscapeFor(stage, VK_KHR_RAY_QUERY_EXTENSION_NAME, image);
    const std::string source =
        std::string("#extension GL_EXT_ray_query : require\n") + scenery::RayScene::glsl + sunlightShader;
    const Pipeline& pipeline = stage.compute({source, {set.layout()}});
    const auto record = [&](Commands& commands) {
        commands.bind(pipeline, {set});
        commands.dispatch((stage.frame.width + 7) / 8, (stage.frame.height + 7) / 8);
    };
    return {record, readBack(image)};
}

Workload incoherentBounces(Stage& stage) {
    stage.frame = {stage.size.pixels(960), stage.size.pixels(540)};
    const Image& image = stage.target(VK_FORMAT_R8G8B8A8_UNORM, 1, VK_IMAGE_USAGE_STORAGE_BIT);
    const DescriptorSet& set = landscapeFor(stage, VK_KHR_RAY_TRACING_PIPELINE_EXTENSION_NAME, image);
    const RayPipelineInfo info = scenery::pathTracer(set.layout());
    const Pipeline& pipeline = stage.keep(makeRayPipeline(stage.device, info));
    const auto& tables = stage.keep(BindingTables(stage.device, pipeline, BindingTables::recordsOf(info)));
    const auto record = [&](Commands& commands) {
        const uint32_t samples = 1;
        const uint32_t bounces = 4;
        commands.bind(pipeline, {set});
        commands.push(std::array{samples, bounces});
        tables.trace(commands, stage.frame.width, stage.frame.height);
    };
    return {record, readBack(image)};
}

} // namespace bench
