// Scenes of many lit objects over a floor, drawn in no particular order.

#include <cmath>

#include "bench/scenes/scenes.hpp"
#include "examples/scenery/texture.hpp"

namespace bench {
namespace {

using namespace client;
using namespace scenery;

constexpr VkFormat unorm = VK_FORMAT_R8G8B8A8_UNORM;
constexpr VkFormat srgb = VK_FORMAT_R8G8B8A8_SRGB;
constexpr VkFormat halfFloat = VK_FORMAT_R16G16B16A16_SFLOAT;
constexpr VkClearValue sky = clearColor(0.1F, 0.14F, 0.22F, 1);

struct Light {
    Vec3 position;
    float radius;
    Vec3 color;
    float padding = 0;
};

struct Frame {
    Mat4 viewProjection;
    Mat4 sunViewProjection;
    Vec3 eye;
    float padding = 0;
    Light lights[4];
};

const std::string frameBlock = R"(
struct Light { vec3 position; float radius; vec3 color; };
layout(binding = 0) uniform Frame { mat4 viewProjection; mat4 sunViewProjection; vec3 eye; Light lights[4]; };
)";

const std::string objectVertexShader = frameBlock + R"(
layout(push_constant) uniform Object { mat4 model; };
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec2 coordinates;
layout(location = 0) out vec3 worldPosition;
layout(location = 1) out vec3 worldNormal;
layout(location = 2) out vec2 uv;
void main() {
    worldPosition = (model * vec4(position, 1.0)).xyz;
    worldNormal = mat3(model) * normal;
    uv = coordinates;
    gl_Position = viewProjection * vec4(worldPosition, 1.0);
})";

const std::string surfaceInputs = frameBlock + R"(
layout(binding = 1) uniform sampler2D albedoMap;
layout(location = 0) in vec3 worldPosition;
layout(location = 1) in vec3 worldNormal;
layout(location = 2) in vec2 uv;
)";

const std::string litShader = surfaceInputs + R"(
layout(location = 0) out vec4 color;
void main() {
    vec3 normal = normalize(worldNormal);
    vec3 toLight = normalize(lights[0].position - worldPosition);
    vec3 halfway = normalize(toLight + normalize(eye - worldPosition));
    float specular = pow(max(dot(normal, halfway), 0.0), 32.0);
    color = vec4(texture(albedoMap, uv).rgb * (0.15 + max(dot(normal, toLight), 0.0)) + 0.4 * specular, 1.0);
})";

const std::string physicallyBasedShader = surfaceInputs + R"(
layout(binding = 2) uniform sampler2D normalMap;
layout(binding = 3) uniform sampler2D materialMap;
layout(location = 0) out vec4 color;
const float pi = 3.14159265;

float distribution(float nh, float roughness) {
    float a2 = roughness * roughness * roughness * roughness;
    float d = nh * nh * (a2 - 1.0) + 1.0;
    return a2 / (pi * d * d);
}

float masking(float cosine, float roughness) {
    float k = (roughness + 1.0) * (roughness + 1.0) / 8.0;
    return cosine / (cosine * (1.0 - k) + k);
}

void main() {
    vec3 albedo = texture(albedoMap, uv).rgb;
    vec3 bump = texture(normalMap, uv).xyz * 2.0 - 1.0;
    vec3 material = texture(materialMap, uv).rgb;
    float metallic = material.r;
    float roughness = 0.25 + 0.6 * material.g;
    vec3 geometric = normalize(worldNormal);
    vec3 tangent = normalize(cross(vec3(0.05, 0.9, -0.4), geometric));
    vec3 n = normalize(mat3(tangent, cross(geometric, tangent), geometric) * bump);
    vec3 v = normalize(eye - worldPosition);
    float nv = max(dot(n, v), 0.001);
    vec3 f0 = mix(vec3(0.04), albedo, metallic);
    vec3 sum = 0.05 * albedo * (0.5 + material.b);
    for (int index = 0; index < 4; ++index) {
        vec3 toLight = lights[index].position - worldPosition;
        vec3 l = normalize(toLight);
        vec3 h = normalize(l + v);
        float nl = max(dot(n, l), 0.0);
        vec3 fresnel = f0 + (1.0 - f0) * pow(clamp(1.0 - dot(h, v), 0.0, 1.0), 5.0);
        vec3 specular = fresnel * distribution(max(dot(n, h), 0.0), roughness) * masking(nv, roughness) *
                        masking(nl, roughness) / (4.0 * nv * nl + 0.001);
        vec3 diffuse = (1.0 - fresnel) * (1.0 - metallic) * albedo / pi;
        sum += (diffuse + specular) * lights[index].color * nl / dot(toLight, toLight);
    }
    color = vec4(pow(sum / (sum + 1.0), vec3(1.0 / 2.2)), 1.0);
})";

const std::string shadowVertexShader = frameBlock + R"(
layout(push_constant) uniform Object { mat4 model; };
layout(location = 0) in vec3 position;
void main() { gl_Position = sunViewProjection * (model * vec4(position, 1.0)); })";

const std::string geometryBufferShader = surfaceInputs + R"(
layout(location = 0) out vec4 albedo;
layout(location = 1) out vec4 normal;
layout(location = 2) out vec4 position;
void main() {
    albedo = texture(albedoMap, uv);
    normal = vec4(normalize(worldNormal), 0.0);
    position = vec4(worldPosition, 1.0);
})";

const std::string lightingShader = frameBlock + R"(
layout(binding = 1) uniform sampler2D albedos;
layout(binding = 2) uniform sampler2D normals;
layout(binding = 3) uniform sampler2D positions;
layout(binding = 4) uniform sampler2DShadow shadowMap;
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;
void main() {
    vec4 position = texture(positions, uv);
    if (position.w == 0.0) {
        color = vec4(0.1, 0.14, 0.22, 1.0);
        return;
    }
    vec4 albedo = texture(albedos, uv);
    vec3 n = texture(normals, uv).xyz;
    vec3 v = normalize(eye - position.xyz);
    vec3 fromSun = (sunViewProjection * vec4(position.xyz + 0.06 * n, 1.0)).xyz;
    vec2 texel = 1.0 / vec2(textureSize(shadowMap, 0));
    float sunlight = 0.0;
    for (int y = -1; y <= 1; ++y)
        for (int x = -1; x <= 1; ++x)
            sunlight += textureLod(shadowMap, vec3(fromSun.xy * 0.5 + 0.5 + vec2(x, y) * texel, fromSun.z), 0.0);
    vec3 sum = albedo.rgb * (0.05 + 0.2 * sunlight * max(dot(n, normalize(vec3(8.0, 20.0, 10.0))), 0.0));
    for (int index = 0; index < 4; ++index) {
        vec3 toLight = lights[index].position - position.xyz;
        vec3 l = normalize(toLight);
        float specular = albedo.a * pow(max(dot(n, normalize(l + v)), 0.0), 48.0);
        float falloff = max(1.0 - length(toLight) / lights[index].radius, 0.0);
        sum += (albedo.rgb * max(dot(n, l), 0.0) + specular) * lights[index].color * 0.002 * falloff * falloff;
    }
    color = vec4(sum, 1.0);
})";

const char* const toneMappingShader = R"(
layout(binding = 0) uniform sampler2D radiance;
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;
void main() { color = vec4(1.0 - exp(-texture(radiance, uv).rgb), 1.0); })";

struct Object {
    const Mesh* mesh;
    Mat4 model;
};

struct World {
    void draw(const Commands& commands) const {
        for (const Object& object : objects) {
            object.mesh->bind(commands);
            commands.push(object.model);
            commands.drawIndexed(object.mesh->indexCount);
        }
    }

    std::vector<Object> objects;
    Binding frame;
    Binding albedo;
};

Binding trilinear(Stage& stage, const Picture& picture, VkFormat format) {
    return combinedSampler(stage.keep(makeTexture(stage.device, picture, format)).view(), stage.sampler());
}

/// Each object has 2,000 triangles.
const World& makeWorld(Stage& stage, uint32_t objectCount, VkFormat albedoFormat) {
    const Mesh& ball = stage.keep(Mesh(stage.device, sphere(40, 25)));
    const Mesh& ring = stage.keep(Mesh(stage.device, torus(50, 20)));
    World world;
    world.objects.push_back({&stage.keep(Mesh(stage.device, plane(4, 4, 8))), placement({0, 0, -8}, 32)});
    Random random(1);
    const uint32_t count = stage.size.count(objectCount);
    // More objects are smaller, so that the scale changes the triangles and not the overdraw.
    const float radius = 10 / std::sqrt(static_cast<float>(count));
    for (uint32_t index = 0; index < count; ++index) {
        const Vec3 position{random.between(-9, 9), random.between(0.8F, 5), random.between(-8, 4)};
        const float scale = radius * random.between(0.7F, 1.3F);
        const float turn = random.between(0, 2 * pi);
        world.objects.push_back({index % 2 == 0 ? &ball : &ring, placement(position, scale, turn, 3 * turn)});
    }
    const Vec3 eye{0, 7, 11};
    const float aspect = static_cast<float>(stage.frame.width) / static_cast<float>(stage.frame.height);
    const Frame frame{.viewProjection = perspective(0.8F, aspect, 0.5F, 80) * lookAt(eye, {0, 2, 0}),
                      .sunViewProjection = orthographic(16, 1, 60) * lookAt({8, 20, 8}, {0, 0, -2}),
                      .eye = eye,
                      .lights = {{{-8, 12, 10}, 40, {500, 470, 400}},
                                 {{10, 8, 8}, 30, {150, 190, 300}},
                                 {{0, 12, -10}, 30, {300, 150, 100}},
                                 {{0, 2, 10}, 20, {40, 60, 40}}}};
    world.frame = uniformBuffer(stage.keep(Buffer(stage.device, sizeof frame, &frame)));
    world.albedo = trilinear(stage, tilePattern(1024, 1), albedoFormat);
    return stage.keep(std::move(world));
}

Attachment transientDepth(Stage& stage, uint32_t samples = 1) {
    return {.image = &stage.target(VK_FORMAT_D32_SFLOAT, samples),
            .clear = clearDepth(1),
            .store = VK_ATTACHMENT_STORE_OP_DONT_CARE};
}

/// One pipeline that draws the world, or else one triangle over the whole target.
struct Pass {
    void operator()(Commands& commands) const {
        commands.barrier();
        commands.beginRendering(rendering);
        commands.bind(*pipeline, {set});
        if (world != nullptr)
            world->draw(commands);
        else
            commands.draw(3);
        commands.endRendering();
    }

    RenderingInfo rendering;
    const Pipeline* pipeline;
    VkDescriptorSet set;
    const World* world;
};

Pass makePass(Stage& stage, const RenderingInfo& rendering, GraphicsInfo info, const std::vector<Binding>& bindings,
              const World* world = nullptr) {
    const DescriptorSet& set = stage.set(bindings);
    info.layouts = {set.layout()};
    info.colorFormats.clear();
    for (const Attachment& color : rendering.colors)
        info.colorFormats.push_back(color.image->info().format);
    return {rendering, &stage.graphics(world != nullptr ? forMeshes(info) : info), set, world};
}

} // namespace

Workload physicallyBased(Stage& stage) {
    const World& world = makeWorld(stage, 75, srgb);
    const Image& color = stage.target(unorm);
    const std::vector<Binding> bindings = {world.frame, world.albedo, trilinear(stage, bumpPattern(1024, 2), unorm),
                                           trilinear(stage, cloudPattern(1024, 4), unorm)};
    return {makePass(stage, {{{&color, sky}}, transientDepth(stage)},
                     {.vertex = objectVertexShader, .fragment = physicallyBasedShader}, bindings, &world),
            readBack(color)};
}

Workload textured(Stage& stage) {
    const World& world = makeWorld(stage, 25, unorm);
    const Image& color = stage.target(unorm);
    return {makePass(stage, {{{&color, sky}}, transientDepth(stage)},
                     {.vertex = objectVertexShader, .fragment = litShader}, {world.frame, world.albedo}, &world),
            readBack(color)};
}

Workload multisampled(Stage& stage) {
    const World& world = makeWorld(stage, 25, srgb);
    const Image& resolved = stage.target(srgb);
    const Attachment color{.image = &stage.target(srgb, 4),
                           .clear = sky,
                           .store = VK_ATTACHMENT_STORE_OP_DONT_CARE,
                           .resolve = resolved.view()};
    const GraphicsInfo info{.vertex = objectVertexShader,
                            .fragment = litShader,
                            .multisample = {.rasterizationSamples = VK_SAMPLE_COUNT_4_BIT}};
    return {makePass(stage, {{color}, transientDepth(stage, 4)}, info, {world.frame, world.albedo}, &world),
            readBack(resolved)};
}

Workload deferred(Stage& stage) {
    const World& world = makeWorld(stage, 40, srgb);
    const Image& shadowMap = stage.keep(
        Image(stage.device, {.format = VK_FORMAT_D32_SFLOAT,
                             .width = stage.size.pixels(2048),
                             .height = stage.size.pixels(2048),
                             .usage = VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT | VK_IMAGE_USAGE_SAMPLED_BIT}));
    const Image& albedo = stage.target(unorm, 1, VK_IMAGE_USAGE_SAMPLED_BIT);
    const Image& normal = stage.target(halfFloat, 1, VK_IMAGE_USAGE_SAMPLED_BIT);
    const Image& position = stage.target(halfFloat, 1, VK_IMAGE_USAGE_SAMPLED_BIT);
    const Image& radiance = stage.target(halfFloat, 1, VK_IMAGE_USAGE_SAMPLED_BIT);
    const Image& color = stage.target(srgb);
    VkSampler nearest =
        stage.sampler({VK_FILTER_NEAREST, VK_SAMPLER_MIPMAP_MODE_NEAREST, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE});
    VkSampler comparing = stage.sampler({.mipmapMode = VK_SAMPLER_MIPMAP_MODE_NEAREST,
                                         .addressMode = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER,
                                         .compare = VK_COMPARE_OP_LESS_OR_EQUAL,
                                         .border = VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE});
    const std::vector<Pass> passes = {
        makePass(stage, {.depthStencil = {&shadowMap, clearDepth(1)}}, {.vertex = shadowVertexShader}, {world.frame},
                 &world),
        makePass(stage, {{{&albedo}, {&normal}, {&position}}, transientDepth(stage)},
                 {.vertex = objectVertexShader, .fragment = geometryBufferShader}, {world.frame, world.albedo}, &world),
        makePass(stage, {{{.image = &radiance, .load = VK_ATTACHMENT_LOAD_OP_DONT_CARE}}}, {.fragment = lightingShader},
                 {world.frame, combinedSampler(albedo.view(), nearest), combinedSampler(normal.view(), nearest),
                  combinedSampler(position.view(), nearest), combinedSampler(shadowMap.view(), comparing)}),
        makePass(stage, {{{.image = &color, .load = VK_ATTACHMENT_LOAD_OP_DONT_CARE}}}, {.fragment = toneMappingShader},
                 {combinedSampler(radiance.view(), nearest)})};
    const auto record = [passes](Commands& commands) {
        for (const Pass& pass : passes)
            pass(commands);
    };
    return {record, readBack(color)};
}

} // namespace bench
