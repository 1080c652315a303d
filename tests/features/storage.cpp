// Narrow types and layouts in each storage class.
#include "tests/features/helpers.hpp"

namespace features {
namespace {

constexpr uint32_t byteAt(uint32_t offset) {
    return (offset * 37 + 11) & 0xff;
}

constexpr uint32_t shortAt(uint32_t offset) {
    return byteAt(offset) | byteAt(offset + 1) << 8;
}

/// As `evaluate`, with a block of these members over 128 bytes of `byteAt`, in the storage class given.
Words evaluateIn(const std::string& storage, const std::string& members, const std::string& expression) {
    std::array<uint8_t, pushConstantSize> bytes{};
    for (uint32_t offset = 0; offset < bytes.size(); ++offset)
        bytes[offset] = uint8_t(byteAt(offset));
    const Buffer input(device(), bytes.size(), bytes.data());
    const Buffer output(device(), Words(16));
    const DescriptorSet set(device(), {storageBuffer(output), storageBuffer(input), uniformBuffer(input)});
    const Pipeline pipeline = makeComputePipeline(
        device(), {extended("layout(local_size_x = 16) in; layout(binding = 0) buffer Words { uint words[]; };" +
                            storage + " Block {" + members + "}; void main() { uint i = gl_LocalInvocationIndex;" +
                            "words[i] = uint(" + expression + "); }"),
                   {set.layout()}});
    run(device(), [&](Commands& commands) {
        commands.bind(pipeline, {set});
        commands.push(bytes);
        commands.dispatch(1);
    });
    return output.read<uint32_t>();
}

} // namespace

TEST_CASE("8- and 16-bit loads extend by their sign, from buffers and push constants",
          "[VK_KHR_8bit_storage][storageBuffer8BitAccess][uniformAndStorageBuffer8BitAccess][storagePushConstant8]"
          "[VK_KHR_16bit_storage][storageBuffer16BitAccess][uniformAndStorageBuffer16BitAccess][storagePushConstant16]"
          "[VK_KHR_uniform_buffer_standard_layout][uniformBufferStandardLayout]") {
    const std::string storage = GENERATE("layout(binding = 1, std430) buffer", "layout(binding = 2, std430) uniform",
                                         "layout(push_constant) uniform");
    CAPTURE(storage);
    const auto loaded = [&](const std::string& expression) {
        return evaluateIn(storage, "uint8_t u8[17]; int8_t s8[16]; uint16_t u16[16]; int16_t s16[16]; u8vec3 v[4];",
                          expression);
    };
    // Only a dynamically uniform index may reach into push constants.
    const bool varies = storage.find("push") == std::string::npos;
    const std::string index = varies ? "15 - i" : "gl_NumWorkGroups.x + 2";
    const auto each = [&](const std::function<uint32_t(uint32_t)>& element) {
        return tabulate(16, [&](uint32_t i) { return element(varies ? 15 - i : 3); });
    };
    CHECK(loaded("uint(u8[" + index + "]) + (uint(u16[" + index + "]) << 8)") ==
          each([](uint32_t i) { return byteAt(i) + (shortAt(34 + 2 * i) << 8); }));
    CHECK(loaded("int(s8[" + index + "]) * 3 + int(s16[" + index + "])") ==
          each([](uint32_t i) { return uint32_t(int8_t(byteAt(17 + i)) * 3 + int16_t(shortAt(66 + 2 * i))); }));
    CHECK(loaded("pack32(u8vec4(v[(" + index + ") % 4], 0))") ==
          each([](uint32_t i) { return shortAt(100 + i % 4 * 4) | byteAt(102 + i % 4 * 4) << 16; }));
}

TEST_CASE("8- and 16-bit stores leave their neighbours") {
    CHECK(compute(R"(
        layout(local_size_x = 4) in;
        layout(binding = 0) buffer B { uint8_t bytes[8]; uint16_t shorts[4]; float16_t halves[4]; };
        void main() {
            uint i = gl_LocalInvocationIndex;
            bytes[2 * i + 1] = uint8_t(0x110 + i);
            if (i % 3 == 0) shorts[i] = uint16_t(0x51230 + i);
            if (i == 1) halves[i] = float16_t(float(halves[3]) + 2.5);
        })",
                  {~0U, ~0U, ~0U, ~0U, ~0U, 0x3c00ffff}) ==
          Words{0x11ff10ff, 0x13ff12ff, 0xffff1230, 0x1233ffff, 0x4300ffff, 0x3c00ffff});
}

TEST_CASE("16-bit values pass from attributes through the stages", "[storageInputOutput16]") {
    const Buffer attributes(device(), std::vector<uint16_t>{0x4100, uint16_t(-300)}); // 2.5 as a half
    CHECK(
        paint({1, 1},
              {.vertex = covering("real = f16vec2(1, a); whole = b;",
                                  "layout(location = 0) in float16_t a; layout(location = 1) in int16_t b;"
                                  "layout(location = 0) out f16vec2 real; layout(location = 1) out int16_t whole;"),
               .fragment = writing("int(whole) + int(round(float(real.x) * 10 + float(real.y) * 1000))",
                                   "layout(location = 0) in f16vec2 real; layout(location = 1) flat in int16_t whole;"),
               .vertexBindings = {{0, 0, VK_VERTEX_INPUT_RATE_VERTEX}},
               .vertexAttributes = {{0, 0, VK_FORMAT_R16_SFLOAT, 0}, {1, 0, VK_FORMAT_R16_SINT, 2}}},
              [&](Commands& commands) {
                  commands.bindVertices(attributes);
                  commands.draw(3);
              }) == Words{2210});
}

TEST_CASE("A vector may lie at the alignment of its components",
          "[VK_KHR_relaxed_block_layout][VK_EXT_scalar_block_layout][scalarBlockLayout]") {
    CHECK(evaluateIn("layout(binding = 2, scalar) uniform", "uint first; uvec3 rest;", "rest[i % 3] & 0xffff") ==
          tabulate(16, [](uint32_t i) { return shortAt(4 + i % 3 * 4); }));
    CHECK(evaluateIn("layout(binding = 1, scalar) buffer", "uint8_t first; u16vec3 rows[16];", "rows[i].z") ==
          tabulate(16, [](uint32_t i) { return shortAt(2 + 6 * i + 4); }));
}

TEST_CASE("Blocks of workgroup memory alias each other",
          "[VK_KHR_workgroup_memory_explicit_layout][workgroupMemoryExplicitLayout]"
          "[workgroupMemoryExplicitLayout8BitAccess][workgroupMemoryExplicitLayout16BitAccess]"
          "[workgroupMemoryExplicitLayoutScalarBlockLayout]") {
    CHECK(evaluate("exchange(i)", R"(
        #extension GL_EXT_shared_memory_block : require
        shared Bytes { uint8_t bytes[128]; };
        layout(scalar) shared Rows { uint16_t first; u16vec3 rows[16]; };
        uint exchange(uint i) {
            for (uint offset = i; offset < 128; offset += 16)
                bytes[offset] = uint8_t(offset * 37 + 11);
            barrier();
            return rows[15 - i].y;
        })") == tabulate(16, [](uint32_t i) { return shortAt(2 + 6 * (15 - i) + 2); }));
}

TEST_CASE("A pipeline can ask for robust accesses on a device without them",
          "[VK_EXT_pipeline_robustness][pipelineRobustness][VK_EXT_robustness2][VK_KHR_robustness2][robustBufferAccess]"
          "[robustBufferAccess2][VK_EXT_image_robustness][robustImageAccess][robustImageAccess2]") {
    constexpr auto buffers = VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_ROBUST_BUFFER_ACCESS_2;
    const VkPipelineRobustnessCreateInfo robust{
        VK_STRUCTURE_TYPE_PIPELINE_ROBUSTNESS_CREATE_INFO,          nullptr, buffers, buffers, buffers,
        VK_PIPELINE_ROBUSTNESS_IMAGE_BEHAVIOR_ROBUST_IMAGE_ACCESS_2};
    const Buffer input(device(), Words{1, 2, 3, 4, 5, 6, 7, 8});
    const Image image = makeTarget(1);
    image.upload(Words{10});
    CHECK(compute(R"(
        layout(local_size_x = 2) in;
        layout(binding = 0) buffer B { uvec4 results[2]; };
        layout(binding = 1) buffer S { uvec4 stored[2]; };
        layout(binding = 2) uniform U { uvec4 uniforms[2]; };
        layout(binding = 3, r32ui) uniform uimage2D image;
        void main() {
            uint i = gl_LocalInvocationIndex;
            results[i] = uvec4(stored[i].x, uniforms[i].y, imageLoad(image, ivec2(i, 0)).xw);
            stored[i].w = 99;
        })",
                  Words(8), {storageBuffer(input, 0, 16), uniformBuffer(input, 0, 16), storageImage(image.view())},
                  {.next = &robust}) == Words{1, 2, 10, 1, /**/ 0, 0, 0, 1});
    CHECK(input.read<uint32_t>() == Words{1, 2, 3, 99, 5, 6, 7, 8});
}

} // namespace features
