#include "examples/scenery/ray_scene.hpp"

#include <algorithm>
#include <cmath>

namespace scenery {
namespace {

constexpr float landSize = 16;
constexpr uint32_t vertexFloats = sizeof(Vertex) / sizeof(float);

float heightAt(float x, float z) {
    const float u = x / (2 * landSize) + 1;
    const float v = z / (2 * landSize) + 1;
    return 3 * noise(u, v, 5, 1) + 0.5F * noise(u, v, 23, 2) + 0.08F * noise(u, v, 97, 3) - 2;
}

Shape terrain(uint32_t side) {
    constexpr float step = 0.02F;
    Shape shape = plane(side, side, 1);
    for (Vertex& vertex : shape.vertices) {
        const float x = vertex.position.x * landSize;
        const float z = vertex.position.z * landSize;
        const float y = heightAt(x, z);
        vertex.position = {x, y, z};
        vertex.normal = {(y - heightAt(x + step, z)) / step, 1, (y - heightAt(x, z + step)) / step};
    }
    return shape;
}

Vec3 transformed(const Mat4& matrix, Vec3 vector, float w) {
    const auto row = [&](size_t index) {
        const auto& m = matrix.elements;
        return m[index] * vector.x + m[4 + index] * vector.y + m[8 + index] * vector.z + m[12 + index] * w;
    };
    return {row(0), row(1), row(2)};
}

} // namespace

Landscape::Landscape(double detail) {
    const auto side = [&](double standard) {
        return std::max(4U, static_cast<uint32_t>(standard * std::sqrt(detail)));
    };
    shapes = {terrain(side(512)), torus(side(128), side(64)), sphere(side(128), side(64))};
    objects.emplace_back();
    Random random(7);
    for (uint32_t row = 0; row < 16; ++row) {
        for (uint32_t column = 0; column < 16; ++column) {
            const float x = 1.7F * static_cast<float>(column) - 13 + random.between(-0.3F, 0.3F);
            const float z = 1.7F * static_cast<float>(row) - 13 + random.between(-0.3F, 0.3F);
            const uint32_t shape = hash(16 * row + column) % 3 == 0 ? 2 : 1;
            const float size = random.between(0.4F, 0.8F) * (shape == 2 ? 0.8F : 1.1F);
            const float turn = random.between(0, pi);
            objects.push_back(
                {shape, placement({x, heightAt(x, z) + 0.8F * size, z}, size, turn, random.between(0.6F, 1.6F))});
        }
    }
}

Landscape Landscape::flattened() const {
    Shape whole;
    for (const Object& object : objects) {
        const auto first = static_cast<uint32_t>(whole.vertices.size());
        for (const Vertex& vertex : shapes[object.shape].vertices)
            whole.vertices.push_back(
                {transformed(object.transform, vertex.position, 1), transformed(object.transform, vertex.normal, 0)});
        for (const uint32_t index : shapes[object.shape].indices)
            whole.indices.push_back(first + index);
    }
    Landscape result = *this;
    result.shapes = {std::move(whole)};
    result.objects.resize(1);
    return result;
}

client::BuildInput buildInputOf(const client::Device& device, const Shape& shape) {
    std::vector<float> floats(shape.vertices.size() * vertexFloats);
    std::memcpy(floats.data(), shape.vertices.data(), floats.size() * sizeof(float));
    client::BuildInput input(device);
    input.addTriangles(floats, shape.indices, VK_GEOMETRY_OPAQUE_BIT_KHR, vertexFloats);
    return input;
}

RayScene::RayScene(const client::Device& device, const Landscape& landscape) {
    Shape all;
    std::vector<uint32_t> starts;
    for (const Shape& shape : landscape.shapes) {
        structures_.push_back(buildInputOf(device, shape).build());
        starts.insert(starts.end(),
                      {static_cast<uint32_t>(all.vertices.size()), static_cast<uint32_t>(all.indices.size())});
        all.vertices.insert(all.vertices.end(), shape.vertices.begin(), shape.vertices.end());
        all.indices.insert(all.indices.end(), shape.indices.begin(), shape.indices.end());
    }
    buffers_.emplace_back(device, all.vertices);
    buffers_.emplace_back(device, all.indices);
    buffers_.emplace_back(device, starts);

    std::vector<VkAccelerationStructureInstanceKHR> instances;
    for (const Landscape::Object& object : landscape.objects) {
        VkAccelerationStructureInstanceKHR& instance = instances.emplace_back(structures_[object.shape].instance());
        instance.instanceCustomIndex = object.shape;
        for (size_t element = 0; element < 12; ++element)
            instance.transform.matrix[element % 3][element / 3] =
                object.transform.elements[element / 3 * 4 + element % 3];
    }
    structures_.push_back(client::BuildInput(device).addInstances(instances).build());
}

std::vector<client::Binding> RayScene::bindings(const client::Image& image) const {
    return {client::accelerationStructure(top()), client::storageImage(image.view()),
            client::storageBuffer(buffers_[0]), client::storageBuffer(buffers_[1]), client::storageBuffer(buffers_[2])};
}

VkDeviceSize RayScene::bytes() const {
    VkDeviceSize total = 0;
    for (const client::Structure& structure : structures_)
        total += structure.storage.size();
    for (const client::Buffer& buffer : buffers_)
        total += buffer.size();
    return total;
}

const char* const RayScene::glsl = R"(
    #extension GL_EXT_scalar_block_layout : require
    struct Vertex { vec3 position; vec3 normal; vec2 uv; };
    layout(binding = 0) uniform accelerationStructureEXT top;
    layout(binding = 1, rgba8) writeonly uniform image2D image;
    layout(binding = 2, scalar) readonly buffer Vertices { Vertex vertices[]; };
    layout(binding = 3) readonly buffer Indices { uint indices[]; };
    layout(binding = 4) readonly buffer Starts { uvec2 starts[]; };

    const vec3 eye = vec3(1, 4.5, 13);
    const vec3 sun = normalize(vec3(0.6, 0.7, 0.3));

    vec3 throughPixel(vec2 pixel) {
        vec2 size = vec2(imageSize(image));
        vec2 at = (2 * pixel - size) / size.y;
        return normalize(vec3(0, -0.55, -1) + 0.5 * (at.x * vec3(1, 0, 0) - at.y * vec3(0, 0.88, -0.48)));
    }

    vec3 sky(vec3 direction) {
        return mix(vec3(0.7, 0.75, 0.8), vec3(0.2, 0.35, 0.7), clamp(direction.y, 0, 1)) +
               vec3(1.6, 1.3, 0.9) * smoothstep(0.6, 0.95, dot(direction, sun));
    }

    vec3 normalOf(uint shape, uint triangle, vec2 weights) {
        uvec2 start = starts[shape];
        uint first = start.y + 3 * triangle;
        return (1 - weights.x - weights.y) * vertices[start.x + indices[first]].normal +
               weights.x * vertices[start.x + indices[first + 1]].normal +
               weights.y * vertices[start.x + indices[first + 2]].normal;
    }

    vec3 colorOf(uint object) {
        return object == 0 ? vec3(0.45, 0.42, 0.35) : 0.5 + 0.4 * cos(float(object) * 2.4 + vec3(0, 2, 4));
    }

    void writePixel(uvec2 pixel, vec3 light) {
        imageStore(image, ivec2(pixel), vec4(sqrt(light), 1));
    }
)";

client::RayPipelineInfo pathTracer(VkDescriptorSetLayout layout) {
    const std::string start = std::string("#extension GL_EXT_ray_tracing : require\n") + RayScene::glsl +
                              "struct Surface { vec3 color; vec3 normal; float t; bool isMirror; };\n";
    const std::string incoming = start + "layout(location = 0) rayPayloadInEXT Surface surface;\n";
    return {.generation = start + R"(
                layout(location = 0) rayPayloadEXT Surface surface;
                layout(push_constant) uniform Constants { uint samples; uint bounces; };
                uint state;
                float random() {
                    state = state * 747796405u + 2891336453u;
                    uint word = ((state >> ((state >> 28) + 4)) ^ state) * 277803737u;
                    return float((word ^ (word >> 22)) >> 8) / 16777216.0;
                }
                vec3 onSphere() {
                    float z = 2 * random() - 1;
                    float turn = 6.2831853 * random() - 3.1415927;
                    return vec3(sqrt(1 - z * z) * vec2(cos(turn), sin(turn)), z);
                }
                void main() {
                    vec3 light = vec3(0);
                    for (uint i = 0; i < samples; i++) {
                        state = ((i * gl_LaunchSizeEXT.y + gl_LaunchIDEXT.y) * gl_LaunchSizeEXT.x + gl_LaunchIDEXT.x) * 9781u;
                        vec3 origin = eye;
                        vec3 direction = throughPixel(vec2(gl_LaunchIDEXT.xy) + vec2(random(), random()));
                        vec3 weight = vec3(1);
                        for (uint bounce = 0; bounce <= bounces; bounce++) {
                            traceRayEXT(top, gl_RayFlagsOpaqueEXT, 0xff, 0, 0, 0, origin, 0, direction, 100, 0);
                            weight *= surface.color;
                            if (surface.t < 0) {
                                light += weight;
                                break;
                            }
                            origin += surface.t * direction + 0.002 * surface.normal;
                            vec3 scattered = normalize(1.001 * surface.normal + onSphere());
                            direction = surface.isMirror ? reflect(direction, surface.normal) : scattered;
                        }
                    }
                    writePixel(gl_LaunchIDEXT.xy, light / float(samples));
                })",
            .misses = {incoming + "void main() { surface.color = sky(gl_WorldRayDirectionEXT); surface.t = -1; }"},
            .hits = {{.closestHit = incoming + R"(
                hitAttributeEXT vec2 weights;
                void main() {
                    vec3 normal = normalOf(gl_InstanceCustomIndexEXT, gl_PrimitiveID, weights);
                    normal = normalize(mat3(gl_ObjectToWorldEXT) * normal);
                    surface = Surface(colorOf(gl_InstanceID), faceforward(normal, gl_WorldRayDirectionEXT, normal),
                                      gl_HitTEXT, gl_InstanceCustomIndexEXT == 2);
                })"}},
            .layouts = {layout}};
}

} // namespace scenery
