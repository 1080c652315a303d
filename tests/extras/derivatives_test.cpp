// Derivatives and the clock, in compute shaders.
#include "tests/support/support.hpp"

using namespace client;

namespace {

struct GroupSize {
    uint32_t x, y, z;

    uint32_t count() const { return x * y * z; }
};

/// Each invocation stores a vec4 at its LocalInvocationIndex. `id` is its LocalInvocationID, and `i` that index.
std::vector<float> storedByEach(const std::string& group, GroupSize size, const std::string& expression,
                                uint32_t lanes = 16) {
    const Device& device = test::device();
    // Level n holds n.
    const Image image(device, {.format = VK_FORMAT_R32_SFLOAT, .width = 16, .height = 16, .levels = 5});
    for (uint32_t level = 0; level < 5; ++level)
        image.upload(std::vector<float>(256 >> 2 * level, static_cast<float>(level)), {level});
    const auto sampler = makeSampler(device, {VK_FILTER_NEAREST, VK_SAMPLER_MIPMAP_MODE_NEAREST});
    const Buffer results(device, std::vector<float>(size_t{4} * size.count(), -1));
    const DescriptorSet set(device, {storageBuffer(results), combinedSampler(image.view(), sampler)});
    const VkPipelineShaderStageRequiredSubgroupSizeCreateInfo required{
        VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_REQUIRED_SUBGROUP_SIZE_CREATE_INFO, nullptr, lanes};
    const std::string source = "#extension GL_NV_compute_shader_derivatives : require\n"
                               "#extension GL_KHR_shader_subgroup_quad : require\n"
                               "layout(local_size_x = " +
                               std::to_string(size.x) + ", local_size_y = " + std::to_string(size.y) +
                               ", local_size_z = " + std::to_string(size.z) + ", derivative_group_" + group + R"(NV) in;
        layout(binding = 0) buffer Results { vec4 results[]; };
        layout(binding = 1) uniform sampler2D levels;
        void main() {
            vec3 id = vec3(gl_LocalInvocationID);
            float i = float(gl_LocalInvocationIndex);
            results[gl_LocalInvocationIndex] = )" +
                               expression + "; }";
    const Pipeline pipeline =
        makeComputePipeline(device, {.shader = source, .layouts = {set.layout()}, .stageNext = &required});
    run(device, [&](Commands& commands) {
        commands.bind(pipeline, {set});
        commands.dispatch(1);
    });
    return results.read<float>();
}

template <class Each>
std::vector<float> expectedOfEach(GroupSize size, Each each) {
    std::vector<float> all;
    for (uint32_t i = 0; i < size.count(); ++i)
        for (const uint32_t value : each(i, i % size.x, i / size.x % size.y, i / (size.x * size.y)))
            all.push_back(static_cast<float>(value));
    return all;
}

using Four = std::array<uint32_t, 4>;

} // namespace

TEST_CASE("Quads of a compute shader are squares of its workgroup",
          "[VK_KHR_compute_shader_derivatives][computeDerivativeGroupQuads]") {
    const GroupSize size = GENERATE(GroupSize{8, 8, 1}, GroupSize{6, 2, 3}, GroupSize{2, 10, 1});
    const uint32_t lanes = GENERATE(16U, 32U);
    CHECK(storedByEach("quads", size, "vec4(id, subgroupQuadBroadcast(i, 3))", lanes) ==
          expectedOfEach(size, [&](uint32_t, uint32_t x, uint32_t y, uint32_t z) {
              return Four{x, y, z, (z * size.y + (y | 1)) * size.x + (x | 1)};
          }));
    CHECK(storedByEach("quads", size,
                       "vec4(dFdxFine(id.x * id.y), dFdyFine(id.x * id.y), fwidth(i), "
                       "texture(levels, id.xy * id.xy / 16).x)",
                       lanes) == expectedOfEach(size, [&](uint32_t, uint32_t x, uint32_t y, uint32_t) {
              // The squares step by 1, 5, 9, 13 and 17 texels, whose logarithms round to these levels.
              constexpr uint32_t levels[] = {0, 2, 3, 4, 4};
              return Four{y, x, 1 + size.x, levels[std::max(x, y) / 2]};
          }));
}

TEST_CASE("Linear quads of a compute shader are four consecutive invocations",
          "[VK_KHR_compute_shader_derivatives][computeDerivativeGroupLinear]") {
    const GroupSize size = GENERATE(GroupSize{32, 1, 1}, GroupSize{3, 4, 3});
    CHECK(storedByEach("linear", size,
                       "vec4(id.x, dFdxFine(i * i), dFdyFine(i * i), texture(levels, vec2(i / 8, 0)).x)") ==
          expectedOfEach(size, [](uint32_t i, uint32_t x, uint32_t, uint32_t) {
              // From one row of a quad to the next is 2 / 8 of 16 texels.
              return Four{x, 2 * (i & ~1U) + 1, 4 * (i & ~2U) + 4, 2};
          }));
}

TEST_CASE("A shader's clocks run forward, between the timestamps round it",
          "[VK_KHR_shader_clock][shaderSubgroupClock][shaderDeviceClock]") {
    const Device& device = test::device();
    const Buffer results(device, std::vector<uint64_t>(4));
    const DescriptorSet set(device, {storageBuffer(results)});
    const Pipeline pipeline = makeComputePipeline(device, {.shader = R"(
        #extension GL_ARB_gpu_shader_int64 : require
        #extension GL_ARB_shader_clock : require
        #extension GL_EXT_shader_realtime_clock : require
        layout(local_size_x = 8) in;
        layout(binding = 0) buffer Results { uint64_t times[]; };
        void main() {
            if (gl_LocalInvocationIndex != 5) return;
            times[0] = clockRealtimeEXT();
            times[1] = packUint2x32(clockRealtime2x32EXT());
            uint64_t start = clockARB();
            for (int i = 0; i < 10000000 && clockARB() == start; i++) {}
            times[2] = start;
            times[3] = packUint2x32(clock2x32ARB());
        })",
                                                           .layouts = {set.layout()}});
    const auto now = [&] {
        const VkCalibratedTimestampInfoEXT info{VK_STRUCTURE_TYPE_CALIBRATED_TIMESTAMP_INFO_EXT, nullptr,
                                                VK_TIME_DOMAIN_DEVICE_EXT};
        uint64_t time = 0;
        uint64_t deviation = 0;
        check(CLIENT_FUNCTION(device, vkGetCalibratedTimestampsEXT)(device, 1, &info, &time, &deviation));
        return time;
    };
    const uint64_t before = now();
    run(device, [&](Commands& commands) {
        commands.bind(pipeline, {set});
        commands.dispatch(1);
    });
    const std::vector<uint64_t> times = results.read<uint64_t>();
    CHECK(before <= times[0]);
    CHECK(std::ranges::is_sorted(times));
    CHECK(times[2] < times[3]);
    CHECK(times[3] <= now());
}
