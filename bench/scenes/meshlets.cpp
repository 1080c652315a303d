// Meshlets that a task shader culls by the frustum, by their normals, and against a MIN pyramid of reversed depth.

#include <algorithm>
#include <cmath>
#include <span>
#include <string>
#include <vector>

#include "bench/scenes/scenes.hpp"
#include "examples/scenery/depth_pyramid.hpp"

namespace bench {
namespace {

using namespace client;
using namespace scenery;

/// A meshlet is 7x7 cells of the shape's grid: 64 vertices and 98 triangles.
constexpr uint32_t cells = 7;
constexpr uint32_t columns = 16 * cells;
constexpr uint32_t rows = 8 * cells;
constexpr uint32_t meshletsPerTask = 32;
constexpr uint32_t tasksPerObject = columns / cells * (rows / cells) / meshletsPerTask;
constexpr uint32_t occluders = 5;

const std::string shared = R"(
#extension GL_EXT_mesh_shader : require
struct Meshlet { vec3 centre; float radius; vec3 axis; float spread; uint firstVertex, vertices, firstTriangle, triangles; };
layout(push_constant) uniform Camera { mat4 viewProjection; vec3 eye; uint testsDepth; };
layout(binding = 0) readonly buffer Objects { mat4 objects[]; };
layout(binding = 1) readonly buffer Meshlets { Meshlet meshlets[]; };
struct Payload { uint object; uint meshlets[32]; };
taskPayloadSharedEXT Payload payload;
)";

const std::string taskShader = shared + R"(
layout(local_size_x = 32) in;
layout(binding = 5) uniform sampler2D pyramid;
shared uint count;
bool isVisible(Meshlet meshlet, mat4 model) {
    vec3 centre = vec3(model * vec4(meshlet.centre, 1.0));
    float radius = meshlet.radius * length(model[0].xyz);
    if (dot(centre - eye, normalize(mat3(model) * meshlet.axis)) >= meshlet.spread * distance(centre, eye) + radius)
        return false;
    vec3 low = vec3(1e9), high = vec3(-1e9);
    for (int corner = 0; corner < 8; corner++) {
        vec3 offset = vec3(corner & 1, corner >> 1 & 1, corner >> 2) * 2.0 - 1.0;
        vec4 clip = viewProjection * vec4(centre + radius * offset, 1.0);
        low = min(low, clip.xyz / clip.w);
        high = max(high, clip.xyz / clip.w);
    }
    if (any(greaterThan(low.xy, vec2(1.0))) || any(lessThan(high.xy, vec2(-1.0))))
        return false;
    if (testsDepth == 0)
        return true;
    vec2 texels = (high.xy - low.xy) * 0.5 * vec2(textureSize(pyramid, 0));
    return high.z >= textureLod(pyramid, (low.xy + high.xy) * 0.25 + 0.5, ceil(log2(max(texels.x, texels.y)))).x;
}
void main() {
    count = 0;
    payload.object = gl_WorkGroupID.y;
    barrier();
    if (isVisible(meshlets[gl_GlobalInvocationID.x], objects[gl_WorkGroupID.y]))
        payload.meshlets[atomicAdd(count, 1)] = gl_GlobalInvocationID.x;
    barrier();
    EmitMeshTasksEXT(count, 1, 1);
})";

const std::string meshShader = shared + R"(
layout(local_size_x = 64) in;
layout(triangles, max_vertices = 64, max_primitives = 124) out;
struct Vertex { float x, y, z, nx, ny, nz, u, v; };
layout(binding = 2) readonly buffer Vertices { Vertex vertices[]; };
layout(binding = 3) readonly buffer Indices { uint indices[]; };
layout(binding = 4) readonly buffer Triangles { uint packedTriangles[]; };
layout(location = 0) out vec3 shade[];
void main() {
    uint which = payload.meshlets[gl_WorkGroupID.x];
    Meshlet meshlet = meshlets[which];
    mat4 model = objects[payload.object];
    SetMeshOutputsEXT(meshlet.vertices, meshlet.triangles);
    for (uint i = gl_LocalInvocationIndex; i < meshlet.vertices; i += 64) {
        Vertex vertex = vertices[indices[meshlet.firstVertex + i]];
        vec3 normal = normalize(mat3(model) * vec3(vertex.nx, vertex.ny, vertex.nz));
        vec3 tint = 0.4 + 0.6 * fract(float(which + payload.object) * vec3(0.37, 0.61, 0.83));
        shade[i] = tint * (0.25 + 0.75 * max(dot(normal, vec3(-0.48, 0.64, 0.6)), 0.0));
        gl_MeshVerticesEXT[i].gl_Position = viewProjection * (model * vec4(vertex.x, vertex.y, vertex.z, 1.0));
    }
    for (uint i = gl_LocalInvocationIndex; i < meshlet.triangles; i += 64)
        gl_PrimitiveTriangleIndicesEXT[i] = uvec3(packedTriangles[meshlet.firstTriangle + i]) >> uvec3(0, 8, 16) & 255;
})";

const char* const meshletFragmentShader = R"(
layout(location = 0) in vec3 shade;
layout(location = 0) out vec4 color;
void main() { color = vec4(shade, 1.0); })";

struct Meshlet {
    Vec3 centre;
    float radius = 0;
    Vec3 axis;
    float spread = 0; ///< The sine of the widest angle between the axis and a normal.
    uint32_t firstVertex = 0;
    uint32_t vertices = 0;
    uint32_t firstTriangle = 0;
    uint32_t triangles = 0;
};

struct Meshlets {
    std::vector<Meshlet> list;
    std::vector<uint32_t> indices;
    std::vector<uint32_t> triangles; ///< A byte for each corner.
};

struct CullingCamera {
    Mat4 viewProjection;
    Vec3 eye;
    uint32_t testsDepth;
};

/// The shape is a unit sphere, so a normal is a position.
void bound(Meshlet& meshlet, const Shape& shape, std::span<const uint32_t> indices) {
    Vec3 sum;
    for (const uint32_t index : indices) {
        const Vec3& point = shape.vertices[index].position;
        sum = {sum.x + point.x, sum.y + point.y, sum.z + point.z};
    }
    const float length = std::hypot(sum.x, sum.y, sum.z);
    const Vec3 axis = meshlet.centre = meshlet.axis = {sum.x / length, sum.y / length, sum.z / length};
    for (const uint32_t index : indices) {
        const Vec3& point = shape.vertices[index].position;
        meshlet.radius = std::max(meshlet.radius, std::hypot(point.x - axis.x, point.y - axis.y, point.z - axis.z));
    }
    meshlet.spread = meshlet.radius; // A chord is no shorter than the sine of its angle.
}

void addMeshlet(Meshlets& meshlets, const Shape& shape, uint32_t left, uint32_t top) {
    std::vector<uint32_t> own;
    const auto placeOf = [&](uint32_t index) {
        const auto place = static_cast<uint32_t>(std::ranges::find(own, index) - own.begin());
        if (place == own.size())
            own.push_back(index);
        return place;
    };
    Meshlet meshlet{.firstVertex = static_cast<uint32_t>(meshlets.indices.size()),
                    .firstTriangle = static_cast<uint32_t>(meshlets.triangles.size()),
                    .triangles = 2 * cells * cells};
    for (uint32_t triangle = 0; triangle < meshlet.triangles; ++triangle) {
        const size_t cell = (top + triangle / 2 / cells) * columns + left + triangle / 2 % cells;
        uint32_t corners = 0;
        for (size_t corner = 0; corner < 3; ++corner)
            corners |= placeOf(shape.indices[3 * (2 * cell + triangle % 2) + corner]) << 8 * corner;
        meshlets.triangles.push_back(corners);
    }
    meshlet.vertices = static_cast<uint32_t>(own.size());
    bound(meshlet, shape, own);
    meshlets.indices.insert(meshlets.indices.end(), own.begin(), own.end());
    meshlets.list.push_back(meshlet);
}

/// The occluders come first, and are large and near.
std::vector<Mat4> placeObjects(uint32_t count) {
    Random random(7);
    std::vector<Mat4> objects;
    for (uint32_t index = 0; index < occluders + count; ++index) {
        const Vec3 position = index < occluders
                                  ? Vec3{4.4F * static_cast<float>(index) - 8.8F, index % 2 == 0 ? -1.5F : 1.5F, 6}
                                  : Vec3{random.between(-30, 30), random.between(-15, 15), random.between(-25, -2)};
        objects.push_back(placement(position, index < occluders ? 2.4F : random.between(1, 1.8F),
                                    random.between(0, 2 * pi), random.between(0, pi)));
    }
    return objects;
}

} // namespace

Workload culledMeshlets(Stage& stage) {
    if (!stage.device.hasExtension("VK_EXT_mesh_shader"))
        throw Unsupported("no mesh shaders");
    stage.require(VK_FORMAT_D32_SFLOAT, VK_FORMAT_FEATURE_SAMPLED_IMAGE_FILTER_MINMAX_BIT, "MIN filtering of depth");
    const Shape shape = sphere(columns, rows);
    Meshlets meshlets;
    for (uint32_t top = 0; top < rows; top += cells)
        for (uint32_t left = 0; left < columns; left += cells)
            addMeshlet(meshlets, shape, left, top);
    const std::vector<Mat4> objects = placeObjects(stage.size.count(400));

    const Image& occluderDepth =
        stage.keep(Image(stage.device, {.format = VK_FORMAT_D32_SFLOAT, .width = 512, .height = 256}));
    const DepthPyramid& pyramid = stage.keep(DepthPyramid(stage.device, occluderDepth));
    const auto storage = [&](const auto& contents) {
        return storageBuffer(stage.keep(Buffer(stage.device, contents)));
    };
    VkSampler least = stage.sampler({.mipmapMode = VK_SAMPLER_MIPMAP_MODE_NEAREST,
                                     .addressMode = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE,
                                     .reduction = VK_SAMPLER_REDUCTION_MODE_MIN});
    const DescriptorSet& set =
        stage.set({storage(objects), storage(meshlets.list), storage(shape.vertices), storage(meshlets.indices),
                   storage(meshlets.triangles), combinedSampler(pyramid.image().view(), least)});

    GraphicsInfo info{.task = compileGlsl(VK_SHADER_STAGE_TASK_BIT_EXT, taskShader),
                      .mesh = compileGlsl(VK_SHADER_STAGE_MESH_BIT_EXT, meshShader),
                      .layouts = {set.layout()},
                      .colorFormats = {},
                      .depthStencilFormat = VK_FORMAT_D32_SFLOAT,
                      .rasterization = {.cullMode = VK_CULL_MODE_BACK_BIT},
                      .depthStencil = depthLess};
    info.depthStencil.depthCompareOp = VK_COMPARE_OP_GREATER;
    const Pipeline& depthOnly = stage.graphics(info);
    info.fragment = meshletFragmentShader;
    info.colorFormats = {VK_FORMAT_R8G8B8A8_UNORM};
    const Pipeline& shaded = stage.graphics(info);
    const Pipeline& reduce = stage.compute(pyramid.pipelineInfo());

    const Image& color = stage.target(VK_FORMAT_R8G8B8A8_UNORM);
    const RenderingInfo rendering{{{&color, clearColor(0, 0, 0, 1)}},
                                  {&stage.target(VK_FORMAT_D32_SFLOAT), clearDepth(0)}};
    const Vec3 eye{0, 0, 20};
    const float aspect = static_cast<float>(stage.frame.width) / static_cast<float>(stage.frame.height);
    const Mat4 camera = perspective(0.7F, aspect, 100, 1) * lookAt(eye, {0, 0, 0});
    const auto drawTasks = CLIENT_FUNCTION(stage.device, vkCmdDrawMeshTasksEXT);
    const auto record = [=, count = static_cast<uint32_t>(objects.size()), &set, &occluderDepth, &pyramid, &depthOnly,
                         &shaded, &reduce](Commands& commands) {
        const auto drawPass = [&](const RenderingInfo& pass, const Pipeline& pipeline, bool isMain) {
            commands.barrier();
            commands.beginRendering(pass);
            commands.bind(pipeline, {set});
            commands.push(CullingCamera{camera, eye, isMain ? 1U : 0U});
            drawTasks(commands, tasksPerObject, isMain ? count : occluders, 1);
            commands.endRendering();
        };
        drawPass({.depthStencil = {&occluderDepth, clearDepth(0)}}, depthOnly, false);
        pyramid.record(commands, reduce);
        drawPass(rendering, shaded, true);
    };
    return {record, readBack(color)};
}

} // namespace bench
