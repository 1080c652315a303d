// The uses of padded, 12-byte, 64-bit and linear compressed formats.
#include <array>
#include <numeric>

#include "tests/support/support.hpp"

namespace {

using namespace client;
using test::device;

const char* const smallTriangle = R"(
    void main() { gl_Position = vec4(vec2[](vec2(-0.9, -0.8), vec2(1, -0.3), vec2(0.1, 0.9))[gl_VertexIndex], 0, 1); })";

/// Two blended triangles on a cleared target, resolved if there are several samples.
std::vector<float> drawFloats(VkFormat format, uint32_t components, uint32_t samples) {
    const Image drawn(device(), {.format = format, .width = 75, .height = 70, .samples = samples});
    const Image resolved(device(), {.format = format, .width = 75, .height = 70});
    const Pipeline pipeline = makeGraphicsPipeline(
        device(),
        {.vertex = smallTriangle,
         .fragment = "layout(location = 0) out vec4 color; void main() { color = vec4(gl_FragCoord.xy, -3, 0.25); }",
         .colorFormats = {format},
         .multisample = {.rasterizationSamples = VkSampleCountFlagBits(samples)},
         .blend = {alphaBlending}});
    run(device(), [&](Commands& commands) {
        commands.beginRendering({.colors = {{.image = &drawn,
                                             .clear = clearColor(1, 2, 3, 4),
                                             .resolve = samples > 1 ? resolved.view() : VK_NULL_HANDLE}}});
        commands.bind(pipeline);
        commands.draw(3, 2);
        commands.endRendering();
    });
    return (samples > 1 ? resolved : drawn).download<float>(components);
}

bool hasFeature(VkFormat format, VkFormatFeatureFlags VkFormatProperties::*kind, VkFormatFeatureFlags feature) {
    VkFormatProperties properties{};
    vkGetPhysicalDeviceFormatProperties(device().physical(), format, &properties);
    return (properties.*kind & feature) == feature;
}

} // namespace

TEST_CASE("An attachment of three floats gets the colours that one of four does") {
    REQUIRE(hasFeature(VK_FORMAT_R32G32B32_SFLOAT, &VkFormatProperties::optimalTilingFeatures,
                       VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BLEND_BIT));
    for (const uint32_t samples : {1U, 4U}) {
        const std::vector<float> four = drawFloats(VK_FORMAT_R32G32B32A32_SFLOAT, 4, samples);
        std::vector<float> expected;
        for (size_t index = 0; index < four.size(); ++index)
            if (index % 4 != 3)
                expected.push_back(four[index]);
        CHECK(expected[(35 * 75 + 40) * 3 + 2] == (3 * 0.75F - 0.75F) * 0.75F - 0.75F);
        CHECK((drawFloats(VK_FORMAT_R32G32B32_SFLOAT, 3, samples) == expected));
    }
}

TEST_CASE("A padded format is written, by a shader or a draw, in its high bits") {
    constexpr VkFormat format = VK_FORMAT_R10X6G10X6_UNORM_2PACK16;
    REQUIRE(hasFeature(format, &VkFormatProperties::optimalTilingFeatures,
                       VK_FORMAT_FEATURE_STORAGE_IMAGE_BIT | VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BLEND_BIT));
    const Image image(device(), {.format = format, .width = 2});
    const DescriptorSet set(device(), {storageImage(image.view())});
    const Pipeline store = makeComputePipeline(
        device(), {.shader = "layout(binding = 0) writeonly uniform image2D t;"
                             "void main() { imageStore(t, ivec2(1, 0), vec4(100.0 / 1023, 1, 0, 0)); }",
                   .layouts = {set.layout()}});
    const Pipeline add = makeGraphicsPipeline(
        device(), {.fragment = "layout(location = 0) out vec4 color; void main() { color = vec4(5.0 / 1023); }",
                   .colorFormats = {format},
                   .blend = {additiveBlending}});
    image.upload(std::vector<uint16_t>(4));
    run(device(), [&](Commands& commands) {
        commands.bind(store, {set});
        commands.dispatch(1);
        commands.barrier();
        commands.beginRendering({.colors = {{.image = &image, .load = VK_ATTACHMENT_LOAD_OP_LOAD}}});
        commands.bind(add);
        commands.draw(3);
        commands.endRendering();
    });
    CHECK(image.download<uint16_t>(2) == std::vector<uint16_t>{5 << 6, 5 << 6, 105 << 6, 1023 << 6});
}

TEST_CASE("Uniform texel buffers may be padded, or 64 bits wide") {
    const auto fetch = [](VkFormat format, const Shader& shader) {
        CHECK(hasFeature(format, &VkFormatProperties::bufferFeatures, VK_FORMAT_FEATURE_UNIFORM_TEXEL_BUFFER_BIT));
        const Buffer texels(device(), std::vector<uint32_t>{0x123f0000, 1, 2, 77});
        const Buffer result(device(), std::vector<uint64_t>(1));
        const auto view = texels.makeView(format);
        const DescriptorSet set(device(),
                                {storageBuffer(result), {VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER, {}, {}, {view}}});
        const Pipeline pipeline = makeComputePipeline(device(), {.shader = shader, .layouts = {set.layout()}});
        run(device(), [&](Commands& commands) {
            commands.bind(pipeline, {set});
            commands.dispatch(1);
        });
        return result.read<uint64_t>()[0];
    };
    CHECK(fetch(VK_FORMAT_R12X4_UNORM_PACK16, R"(
        layout(binding = 0) buffer Result { uint result; };
        layout(binding = 1) uniform samplerBuffer t;
        void main() { result = uint(round(texelFetch(t, 1).x * 4095)); })") == 0x123);
    CHECK(fetch(VK_FORMAT_R64_UINT, assembleSpirv(R"(
        OpCapability Shader OpCapability Int64 OpCapability Int64ImageEXT OpCapability SampledBuffer
        OpExtension "SPV_EXT_shader_image_int64" OpMemoryModel Logical GLSL450
        OpEntryPoint GLCompute %main "main" %result %t OpExecutionMode %main LocalSize 1 1 1
        OpDecorate %Result Block OpMemberDecorate %Result 0 Offset 0
        OpDecorate %result DescriptorSet 0 OpDecorate %result Binding 0
        OpDecorate %t DescriptorSet 0 OpDecorate %t Binding 1
        %void = OpTypeVoid %function = OpTypeFunction %void
        %int = OpTypeInt 32 1 %one = OpConstant %int 1 %long = OpTypeInt 64 0 %longs = OpTypeVector %long 4
        %Result = OpTypeStruct %long %toResult = OpTypePointer StorageBuffer %Result
        %result = OpVariable %toResult StorageBuffer
        %Image = OpTypeImage %long Buffer 0 0 0 1 Unknown %toImage = OpTypePointer UniformConstant %Image
        %t = OpVariable %toImage UniformConstant
        %main = OpFunction %void None %function %entry = OpLabel
        %image = OpLoad %Image %t %texel = OpImageFetch %longs %image %one
        %red = OpCompositeExtract %long %texel 0 %whole = OpCompositeConstruct %Result %red
        OpStore %result %whole OpReturn OpFunctionEnd)")) == (uint64_t{77} << 32 | 2));
}

TEST_CASE("Images of several 64-bit components are copied, and cleared if they have two") {
    const ImageInfo info{.format = VK_FORMAT_R64G64B64_SFLOAT, .width = 5, .height = 3};
    REQUIRE(hasFeature(info.format, &VkFormatProperties::optimalTilingFeatures, VK_FORMAT_FEATURE_TRANSFER_DST_BIT));
    std::vector<double> texels(size_t{5} * 3 * 3);
    std::iota(texels.begin(), texels.end(), 0.5);
    const Image triples(device(), info);
    triples.upload(texels);
    CHECK(triples.download<double>(3) == texels);

    const Image pairs(device(), {.format = VK_FORMAT_R64G64_UINT, .width = 2});
    const VkClearColorValue value{.uint32 = {1, 2, 3, 4}};
    const VkImageSubresourceRange range = pairs.range();
    run(device(),
        [&](Commands& commands) { vkCmdClearColorImage(commands, pairs, VK_IMAGE_LAYOUT_GENERAL, &value, 1, &range); });
    CHECK(pairs.download<uint64_t>(2) == std::vector<uint64_t>{0x200000001, 0x400000003, 0x200000001, 0x400000003});
}

TEST_CASE("The blocks of a linear compressed image lie where its layout says, and can be copied and blitted") {
    constexpr VkFormat format = VK_FORMAT_BC1_RGB_UNORM_BLOCK;
    REQUIRE(hasFeature(format, &VkFormatProperties::linearTilingFeatures, VK_FORMAT_FEATURE_TRANSFER_SRC_BIT));
    const Image image(device(), {.format = format, .width = 8, .height = 8, .tiling = VK_IMAGE_TILING_LINEAR});
    image.upload(std::vector<uint64_t>{1, 2, 3, 4});
    const VkImageSubresource subresource{VK_IMAGE_ASPECT_COLOR_BIT};
    VkSubresourceLayout layout{};
    vkGetImageSubresourceLayout(device(), image, &subresource, &layout);
    void* mapped = nullptr;
    check(vkMapMemory(device(), image.memory(), 0, VK_WHOLE_SIZE, 0, &mapped));
    static_cast<uint64_t*>(mapped)[(layout.offset + layout.rowPitch) / 8 + 1] += 40;
    std::array<uint64_t, 4> blocks{};
    image.download(blocks.data(), sizeof blocks);
    CHECK(blocks == std::array<uint64_t, 4>{1, 2, 3, 44});

    // With indices of zero, each texel of a block is its first colour.
    const Image colors(device(), {.format = VK_FORMAT_R5G6B5_UNORM_PACK16, .width = 2, .height = 2});
    const VkImageBlit region{image.layers(), {{}, {8, 8, 1}}, colors.layers(), {{}, {2, 2, 1}}};
    run(device(), [&](Commands& commands) {
        vkCmdBlitImage(commands, image, VK_IMAGE_LAYOUT_GENERAL, colors, VK_IMAGE_LAYOUT_GENERAL, 1, &region,
                       VK_FILTER_NEAREST);
    });
    CHECK(colors.download<uint16_t>() == std::vector<uint16_t>{1, 2, 3, 44});
}

TEST_CASE("The host can copy an image that is ready to be presented") {
    std::array<VkImageLayout, 64> layouts{};
    VkPhysicalDeviceHostImageCopyProperties copies{
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_HOST_IMAGE_COPY_PROPERTIES, nullptr, 32, layouts.data(), 32, &layouts[32]};
    VkPhysicalDeviceProperties2 properties{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &copies};
    vkGetPhysicalDeviceProperties2(device().physical(), &properties);
    CHECK(std::ranges::count(layouts, VK_IMAGE_LAYOUT_PRESENT_SRC_KHR) == 2);
}
