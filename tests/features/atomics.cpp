#include "tests/features/helpers.hpp"

namespace features {
namespace {

/// 64 invocations apply each operation to a value of 100. Returns the sum, the least, the greatest, and the sum of
/// what the exchanges returned and left, which is the same in any order.
Words applyAtomics(const std::string& type, const std::string& storage, const std::string& unit) {
    const Buffer cells(device(), Words(8));
    return compute("#define T " + type + "\n#define UNIT T(" + unit + ")\n" + storage + R"(
        layout(local_size_x = 64) in;
        layout(binding = 0) buffer Results { int results[4]; };
        void main() {
            int i = int(gl_LocalInvocationIndex);
            if (i < 4) cells[i] = T(100) * UNIT;
            memoryBarrier();
            barrier();
            atomicAdd(cells[0], T(i) * UNIT);
            atomicMin(cells[1], T(i - 7) * UNIT);
            atomicMax(cells[2], T(5 * i - 200) * UNIT);
            atomicAdd(results[3], int(atomicExchange(cells[3], T(i) * UNIT) / UNIT));
            memoryBarrier();
            barrier();
            if (i < 4) atomicAdd(results[i], int(cells[i] / UNIT));
        })",
                   Words(4), {storageBuffer(cells)});
}

const Words atomicResults{100 + 63 * 32, -7U, 5 * 63 - 200, 100 + 63 * 32};
constexpr const char* inBuffer = "layout(binding = 1) coherent buffer Cells { T cells[4]; };";
constexpr const char* inWorkgroup = "shared T cells[4];";

} // namespace

TEST_CASE("Float atomics add, exchange, and find the least and the greatest",
          "[VK_EXT_shader_atomic_float][VK_EXT_shader_atomic_float2][shaderFloat64]"
          "[shaderBufferFloat32Atomics][shaderBufferFloat32AtomicAdd][shaderBufferFloat32AtomicMinMax]"
          "[shaderBufferFloat64Atomics][shaderBufferFloat64AtomicAdd][shaderBufferFloat64AtomicMinMax]"
          "[shaderSharedFloat32Atomics][shaderSharedFloat32AtomicAdd][shaderSharedFloat32AtomicMinMax]"
          "[shaderSharedFloat64Atomics][shaderSharedFloat64AtomicAdd][shaderSharedFloat64AtomicMinMax]") {
    const char* storage = GENERATE(inBuffer, inWorkgroup);
    CHECK(applyAtomics("float", storage, "0.25") == atomicResults);
    // The unit needs more bits than a float has.
    CHECK(applyAtomics("double", storage, "1073741825.0lf") == atomicResults);
}

TEST_CASE("64-bit atomics carry into the high word, and compare by sign",
          "[VK_KHR_shader_atomic_int64][shaderBufferInt64Atomics][shaderSharedInt64Atomics][shaderInt64]") {
    CHECK(applyAtomics("int64_t", GENERATE(inBuffer, inWorkgroup), "0x1c0000001l") == atomicResults);
}

TEST_CASE("Float atomics reach the texels of an image",
          "[shaderImageFloat32Atomics][shaderImageFloat32AtomicAdd][shaderImageFloat32AtomicMinMax]") {
    const Image image(device(), {.format = VK_FORMAT_R32_SFLOAT, .width = 4});
    image.upload(Floats(4, 1.5F));
    CHECK(evaluate("apply(i)", R"(
        layout(binding = 1, r32f) uniform image2D image;
        float apply(uint i) {
            imageAtomicAdd(image, ivec2(0, 0), i * 0.25);
            imageAtomicMin(image, ivec2(1, 0), i - 2.5);
            imageAtomicMax(image, ivec2(2, 0), i - 2.5);
            return i == 9 ? imageAtomicExchange(image, ivec2(3, 0), 7.0) * 2 : 3;
        })",
                   {storageImage(image.view())}) == Words(16, 3));
    CHECK(image.download<float>() == Floats{31.5F, -2.5F, 12.5F, 7});
}

TEST_CASE("What a workgroup releases is visible to the one that acquires it",
          "[VK_KHR_vulkan_memory_model][vulkanMemoryModel][vulkanMemoryModelDeviceScope]"
          "[vulkanMemoryModelAvailabilityVisibilityChains]") {
    constexpr uint32_t groups = 500;
    const Buffer buffer(device(), Words(2 + 16 * groups));
    const DescriptorSet set(device(), {storageBuffer(buffer)});
    // Each invocation's store reaches the last workgroup through a barrier and then another invocation's atomic.
    const Pipeline pipeline = makeComputePipeline(device(), {extended(R"(
        #pragma use_vulkan_memory_model
        layout(local_size_x = 16) in;
        layout(binding = 0) buffer B { uint finished, sum; workgroupcoherent uint values[]; };
        void main() {
            values[gl_GlobalInvocationID.x] = gl_GlobalInvocationID.x;
            controlBarrier(gl_ScopeWorkgroup, gl_ScopeWorkgroup, gl_StorageSemanticsBuffer, gl_SemanticsAcquireRelease);
            const int semantics = gl_SemanticsAcquireRelease | gl_SemanticsMakeAvailable | gl_SemanticsMakeVisible;
            if (gl_LocalInvocationIndex == 0 &&
                atomicAdd(finished, 1, gl_ScopeDevice, gl_StorageSemanticsBuffer, semantics) == gl_NumWorkGroups.x - 1)
                for (uint i = 0; i < values.length(); ++i)
                    sum += values[i];
        })"),
                                                             {set.layout()}});
    run(device(), [&](Commands& commands) {
        commands.bind(pipeline, {set});
        commands.dispatch(groups);
    });
    CHECK(buffer.data<uint32_t>()[1] == 16 * groups * (16 * groups - 1) / 2);
}

} // namespace features
