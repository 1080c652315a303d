// Gives the same triangles and the same rays to the Vulkan driver and to Embree, and compares their hits and times.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <functional>

#include <embree3/rtcore.h>

#include "examples/scenery/ray_scene.hpp"

namespace {

using scenery::Landscape;
using scenery::Vec3;

constexpr uint32_t packetRays = 16;
constexpr uint32_t nothing = RTC_INVALID_GEOMETRY_ID;

/// Sixteen rays, and what they hit. An occluded shadow ray has the primitive zero.
struct Packet {
    float origin[3][packetRays];
    float direction[3][packetRays];
    float t[packetRays];
    uint32_t primitive[packetRays];
};

const char* const traceShader = R"(
    #extension GL_EXT_ray_query : require
    layout(local_size_x = 64) in;
    struct Packet { float origin[3][16]; float direction[3][16]; float t[16]; uint primitive[16]; };
    layout(binding = 0) uniform accelerationStructureEXT top;
    layout(binding = 1) buffer Packets { Packet packets[]; };
    layout(push_constant) uniform Constants { bool isShadow; };
    #define P packets[gl_GlobalInvocationID.x / 16]
    void main() {
        uint i = gl_GlobalInvocationID.x % 16;
        rayQueryEXT query;
        rayQueryInitializeEXT(query, top, gl_RayFlagsOpaqueEXT | (isShadow ? gl_RayFlagsTerminateOnFirstHitEXT : 0), 0xff,
                              vec3(P.origin[0][i], P.origin[1][i], P.origin[2][i]), 0,
                              vec3(P.direction[0][i], P.direction[1][i], P.direction[2][i]), 100);
        while (rayQueryProceedEXT(query)) {}
        bool hits = rayQueryGetIntersectionTypeEXT(query, true) != 0;
        P.t[i] = rayQueryGetIntersectionTEXT(query, true);
        P.primitive[i] = !hits ? ~0u : isShadow ? 0 : rayQueryGetIntersectionPrimitiveIndexEXT(query, true);
    })";

/// The least CPU time of all the process's threads, so that other programs disturb it little.
double secondsFor(int repeats, const std::function<void()>& work) {
    double least = INFINITY;
    for (int repeat = 0; repeat < repeats; ++repeat) {
        const std::clock_t start = std::clock();
        work();
        least = std::min(least, static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
    }
    return least;
}

class Embree {
public:
    /// Watertight, as Vulkan asks, and on one thread.
    Embree(const Landscape& landscape, const std::string& options)
        : device_(rtcNewDevice(("threads=1," + options).c_str())) {
        for (const scenery::Shape& shape : landscape.shapes) {
            RTCGeometry mesh = rtcNewGeometry(device_, RTC_GEOMETRY_TYPE_TRIANGLE);
            rtcSetSharedGeometryBuffer(mesh, RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT3, shape.vertices.data(), 0,
                                       sizeof(scenery::Vertex), shape.vertices.size());
            rtcSetSharedGeometryBuffer(mesh, RTC_BUFFER_TYPE_INDEX, 0, RTC_FORMAT_UINT3, shape.indices.data(), 0,
                                       3 * sizeof(uint32_t), shape.indices.size() / 3);
            attach(addScene(), mesh);
            rtcCommitScene(scenes_.back());
        }
        if (landscape.objects.size() == 1)
            return;
        RTCScene top = addScene();
        for (const Landscape::Object& object : landscape.objects) {
            RTCGeometry instance = rtcNewGeometry(device_, RTC_GEOMETRY_TYPE_INSTANCE);
            rtcSetGeometryInstancedScene(instance, scenes_[object.shape]);
            rtcSetGeometryTransform(instance, 0, RTC_FORMAT_FLOAT4X4_COLUMN_MAJOR, object.transform.elements.data());
            attach(top, instance);
        }
        rtcCommitScene(top);
    }

    ~Embree() {
        std::ranges::for_each(scenes_, rtcReleaseScene);
        rtcReleaseDevice(device_);
    }
    Embree(const Embree&) = delete;
    Embree& operator=(const Embree&) = delete;

    void traceSingly(Packet& packet, bool isShadow) const {
        RTCIntersectContext context;
        rtcInitIntersectContext(&context);
        for (uint32_t i = 0; i < packetRays; ++i) {
            const auto& [o, d, t, primitive] = packet;
            RTCRayHit one{{o[0][i], o[1][i], o[2][i], 0, d[0][i], d[1][i], d[2][i], 0, 100, ~0U}};
            one.hit.primID = one.hit.geomID = nothing;
            isShadow ? rtcOccluded1(scenes_.back(), &context, &one.ray) : rtcIntersect1(scenes_.back(), &context, &one);
            packet.t[i] = one.ray.tfar;
            packet.primitive[i] = one.ray.tfar < 0 ? 0 : one.hit.primID;
        }
    }

    void traceTogether(Packet& packet, bool isShadow) const {
        RTCIntersectContext context;
        rtcInitIntersectContext(&context);
        context.flags = RTC_INTERSECT_CONTEXT_FLAG_COHERENT;
        constexpr uint32_t width = 8;
        alignas(32) static constexpr int valid[width] = {-1, -1, -1, -1, -1, -1, -1, -1};
        for (uint32_t first = 0; first < packetRays; first += width) {
            RTCRayHit8 all;
            float* const rows[] = {all.ray.org_x, all.ray.org_y, all.ray.org_z,
                                   all.ray.dir_x, all.ray.dir_y, all.ray.dir_z};
            for (size_t row = 0; row < 6; ++row)
                std::copy_n((row < 3 ? packet.origin : packet.direction)[row % 3] + first, width, rows[row]);
            for (uint32_t i = 0; i < width; ++i) {
                all.ray.tnear[i] = all.ray.time[i] = 0;
                all.ray.tfar[i] = 100;
                all.ray.mask[i] = all.hit.primID[i] = all.hit.geomID[i] = nothing;
            }
            isShadow ? rtcOccluded8(valid, scenes_.back(), &context, &all.ray)
                     : rtcIntersect8(valid, scenes_.back(), &context, &all);
            std::copy_n(all.ray.tfar, width, packet.t + first);
            std::copy_n(all.hit.primID, width, packet.primitive + first);
        }
    }

private:
    RTCScene addScene() {
        rtcSetSceneFlags(scenes_.emplace_back(rtcNewScene(device_)), RTC_SCENE_FLAG_ROBUST);
        return scenes_.back();
    }

    static void attach(RTCScene scene, RTCGeometry geometry) {
        rtcCommitGeometry(geometry);
        rtcAttachGeometry(scene, geometry);
        rtcReleaseGeometry(geometry);
    }

    RTCDevice device_;
    std::vector<RTCScene> scenes_;
};

/// The middle of the benchmark's picture of 1920x1080, in tiles of 4x4.
std::vector<Packet> primaryRays() {
    constexpr uint32_t across = 320;
    constexpr uint32_t down = 96;
    std::vector<Packet> packets(size_t{across} * down);
    for (uint32_t index = 0; index < packets.size() * packetRays; ++index) {
        Packet& packet = packets[index / packetRays];
        const uint32_t column = index / packetRays % across * 4 + index % 4;
        const uint32_t row = index / packetRays / across * 4 + index / 4 % 4;
        const float x = (static_cast<float>(column) - 2.0F * across) / 1080;
        const float y = (static_cast<float>(row) - 2.0F * down) / 1080;
        const float ray[] = {1, 4.5F, 13, x, -0.55F - 0.88F * y, -1 + 0.48F * y};
        for (size_t axis = 0; axis < 3; ++axis) {
            packet.origin[axis][index % packetRays] = ray[axis];
            packet.direction[axis][index % packetRays] = ray[3 + axis];
        }
    }
    return packets;
}

/// Rays from just before where those ended, or from where they began if they missed.
std::vector<Packet> nextRays(std::vector<Packet> packets, const std::function<Vec3()>& direction) {
    for (Packet& packet : packets) {
        for (uint32_t i = 0; i < packetRays; ++i) {
            const Vec3 next = direction();
            for (size_t axis = 0; axis < 3; ++axis) {
                packet.origin[axis][i] +=
                    packet.primitive[i] != nothing ? 0.999F * packet.t[i] * packet.direction[axis][i] : 0;
                packet.direction[axis][i] = axis == 0 ? next.x : axis == 1 ? next.y : next.z;
            }
        }
    }
    return packets;
}

/// Returns false if more than a few rays, which graze an edge, hit something else.
bool compareRays(const client::Device& device, const Landscape& landscape, const char* name,
                 const std::string& options) {
    const scenery::RayScene scene(device, landscape);
    const Embree embree(landscape, options);
    std::vector<Packet> packets = primaryRays();
    const client::Buffer buffer(device, packets);
    const client::DescriptorSet set(device,
                                    {client::accelerationStructure(scene.top()), client::storageBuffer(buffer)});
    const client::Pipeline pipeline = makeComputePipeline(device, {traceShader, {set.layout()}});
    const size_t count = packets.size() * packetRays;
    bool agree = true;
    const auto compare = [&](const char* kind, std::vector<Packet> rays, bool isShadow) {
        std::ranges::copy(rays, buffer.data<Packet>());
        const double own = secondsFor(5, [&] {
            client::run(device, [&](client::Commands& commands) {
                commands.bind(pipeline, {set});
                commands.push(uint32_t{isShadow});
                commands.dispatch(static_cast<uint32_t>(count / 64));
            });
        });
        const auto timeOf = [&](void (Embree::*trace)(Packet&, bool) const) {
            return secondsFor(
                2, [&] { std::ranges::for_each(rays, [&](Packet& each) { (embree.*trace)(each, isShadow); }); });
        };
        const double together = timeOf(&Embree::traceTogether);
        const double singly = timeOf(&Embree::traceSingly);
        size_t others = 0;
        for (size_t index = 0; index < count; ++index)
            others += rays[index / packetRays].primitive[index % packetRays] !=
                      buffer.data<Packet>()[index / packetRays].primitive[index % packetRays];
        const auto each = [&](double seconds) { return 1e9 * seconds / static_cast<double>(count); };
        std::printf("%-10s %-10s %8.1f %8.1f %8.1f %7.2f %8zu\n", name, kind, each(own), each(singly), each(together),
                    own / std::min(singly, together), others);
        agree = agree && others < count / 2000;
        return rays;
    };
    packets = compare("primary", packets, false);
    compare("shadow", nextRays(packets, [] { return Vec3{0.6F, 0.7F, 0.3F}; }), true);
    scenery::Random random(1);
    const auto anyWay = [&] { return Vec3{random.between(-1, 1), random.between(-1, 1), random.between(-1, 1)}; };
    packets = compare("bounce 1", nextRays(packets, anyWay), false);
    compare("bounce 2", nextRays(packets, anyWay), false);
    return agree;
}

void compareBuilds(const client::Device& device, const Landscape& flat, const std::string& options) {
    client::BuildInput input = buildInputOf(device, flat.shapes[0]);
    const client::Structure structure = input.allocate();
    const double own = secondsFor(3, [&] { input.buildInto(structure); });
    const double embree = secondsFor(3, [&] { const Embree built(flat, options); });
    const uint32_t triangles = input.ranges[0].primitiveCount;
    std::printf("%u triangles: %.0f ms to build, %.2f times Embree's %.0f ms; %.1f bytes each\n", triangles, 1e3 * own,
                own / embree, 1e3 * embree, static_cast<double>(structure.storage.size()) / triangles);
}

} // namespace

int main(int count, char** arguments) {
    const double millions = count > 1 ? std::atof(arguments[1]) : 1;
    if (count > 3 || !(millions > 0 && millions <= 40)) {
        std::fprintf(stderr, "usage: %s [millions of triangles [Embree's options, such as max_isa=avx2]]\n",
                     arguments[0]);
        return 2;
    }
    try {
        const std::string options = count > 2 ? arguments[2] : "";
        const client::Device device;
        const Landscape flat = Landscape(millions / 4.62).flattened();
        compareBuilds(device, flat, options);
        std::printf("CPU time in ns a ray  %8s %8s %8s %7s %8s\n", "Vulkan", "Embree 1", "Embree 8", "ratio", "differ");
        const bool agrees = compareRays(device, flat, "one mesh", options);
        return compareRays(device, Landscape(millions), "instances", options) && agrees ? 0 : 1;
    } catch (const std::exception& error) {
        std::fprintf(stderr, "%s: %s\n", arguments[0], error.what());
        return 1;
    }
}
