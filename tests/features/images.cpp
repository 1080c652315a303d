// Views, formats and sampling modes that tests/sampler does not reach.
#include "tests/features/helpers.hpp"

namespace features {
namespace {

constexpr SamplerInfo nearest{VK_FILTER_NEAREST, VK_SAMPLER_MIPMAP_MODE_NEAREST};

/// As `evaluate`, with the view as `t`.
Words sample(const std::string& type, VkImageView view, const std::string& expression,
             const SamplerInfo& info = nearest) {
    const auto sampler = makeSampler(device(), info);
    return evaluate(expression, "layout(binding = 1) uniform " + type + " t;", {combinedSampler(view, sampler)});
}

Image makeRamp(uint32_t width, uint32_t height = 1) {
    Image image = makeTarget(width, height);
    image.upload(tabulate(width * height, std::identity()));
    return image;
}

} // namespace

TEST_CASE("Coordinates are mirrored once and then clamped",
          "[VK_KHR_sampler_mirror_clamp_to_edge][samplerMirrorClampToEdge]") {
    SamplerInfo info = nearest;
    info.addressMode = VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE;
    CHECK(sample("usampler2D", makeRamp(4).view(), "textureLod(t, vec2((i - 7.5) / 4, 0), 0).x", info) ==
          Words{3, 3, 3, 3, 3, 2, 1, 0, 0, 1, 2, 3, 3, 3, 3, 3});
}

TEST_CASE("A gather takes a varying offset, or four, and so does a sample",
          "[shaderImageGatherExtended][VK_KHR_maintenance8][maintenance8]") {
    const Image image = makeRamp(16, 2);
    CHECK(sample("usampler2D", image.view(), "textureGatherOffset(t, vec2(1.0 / 16, 0.5), ivec2(i, 0)).w") ==
          tabulate(16, std::identity()));
    CHECK(sample("usampler2D", image.view(),
                 "textureGatherOffsets(t, vec2(1.0 / 16, 0.5), ivec2[](ivec2(3, 0), ivec2(0, 1), ivec2(-1, 0), "
                 "ivec2(7, 1)))[i % 4]") == tabulate(16, [](uint32_t i) {
              return Words{3, 16, 15, 23}[i % 4];
          }));
    // OpImageSampleExplicitLod with the operands Lod and Offset.
    const auto sampler = makeSampler(device(), nearest);
    CHECK(evaluate("sampleAt(t, vec2(0), 0x12, 0.0, ivec2(i, 1)).x",
                   "layout(binding = 1) uniform usampler2D t; spirv_instruction(capabilities = [25], id = 88)"
                   "uvec4 sampleAt(usampler2D image, vec2 at, spirv_literal int operands, float lod, ivec2 offset);",
                   {combinedSampler(image.view(), sampler)}) == tabulate(16, [](uint32_t i) { return 16 + i; }));
}

TEST_CASE("A shader can hold the level of detail above a minimum", "[shaderResourceMinLod]") {
    const Image image(device(), {.format = wordFormat, .width = 4, .levels = 3});
    for (uint32_t level = 0; level < 3; ++level)
        image.upload(Words(4 >> level, 10 + level), {level});
    const auto sampler = makeSampler(device(), nearest);
    CHECK(evaluate("textureGradClampARB(t, vec2(0.5), vec2(0.01), vec2(0.01), i % 4).x",
                   "#extension GL_ARB_sparse_texture_clamp : require\nlayout(binding = 1) uniform usampler2D t;",
                   {combinedSampler(image.view(), sampler)}) ==
          tabulate(16, [](uint32_t i) { return 10 + std::min(i % 4, 2U); }));
}

TEST_CASE("A cube array has six layers to each cube", "[imageCubeArray]") {
    const Image image(device(), {.format = wordFormat, .layers = 12, .type = VK_IMAGE_VIEW_TYPE_CUBE_ARRAY});
    image.upload(tabulate(12, std::identity()));
    CHECK(sample("usamplerCubeArray", image.view(),
                 "textureLod(t, vec4(mat3(1)[i % 6 / 2] * (i % 2 == 0 ? 1 : -1), i / 6), 0).x + 100 * textureSize(t, "
                 "0).z") == tabulate(16, [](uint32_t i) { return 200 + (i < 12 ? i : i - 6); }));
}

TEST_CASE("A shader stores to one slice of a 3D image through a 2D view",
          "[VK_EXT_image_2d_view_of_3d][image2DViewOf3D]") {
    const Image image(device(), {.format = wordFormat,
                                 .depth = 3,
                                 .type = VK_IMAGE_VIEW_TYPE_3D,
                                 .flags = VK_IMAGE_CREATE_2D_VIEW_COMPATIBLE_BIT_EXT});
    image.upload(Words{1, 2, 3});
    const auto view = image.makeView({.type = VK_IMAGE_VIEW_TYPE_2D, .baseLayer = 1, .layers = 1});
    evaluate("imageAtomicAdd(image, ivec2(0), 10)", "layout(binding = 1, r32ui) uniform uimage2D image;",
             {storageImage(view)});
    CHECK(image.download<uint32_t>() == Words{1, 162, 3});
}

TEST_CASE("An integer border is swizzled once, when the sampler states the view's mapping too",
          "[VK_EXT_border_color_swizzle][borderColorSwizzle][VK_EXT_custom_border_color][customBorderColors]") {
    const Image image(device(), {.format = VK_FORMAT_R8G8B8A8_UINT});
    const VkComponentMapping mapping{VK_COMPONENT_SWIZZLE_G, VK_COMPONENT_SWIZZLE_A, VK_COMPONENT_SWIZZLE_ONE,
                                     VK_COMPONENT_SWIZZLE_R};
    const VkSamplerBorderColorComponentMappingCreateInfoEXT stated{
        VK_STRUCTURE_TYPE_SAMPLER_BORDER_COLOR_COMPONENT_MAPPING_CREATE_INFO_EXT, nullptr, mapping};
    const VkSamplerCustomBorderColorCreateInfoEXT custom{VK_STRUCTURE_TYPE_SAMPLER_CUSTOM_BORDER_COLOR_CREATE_INFO_EXT,
                                                         &stated,
                                                         {.uint32 = {10, 20, 30, 40}},
                                                         image.info().format};
    SamplerInfo info = nearest;
    info.addressMode = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER;
    info.border = VK_BORDER_COLOR_INT_CUSTOM_EXT;
    info.next = &custom;
    CHECK(sample("usampler2D", image.makeView({.components = mapping}), "textureLod(t, vec2(2), 0)[i % 4]", info) ==
          tabulate(16, [](uint32_t i) {
              return Words{20, 40, 1, 10}[i % 4];
          }));
}

TEST_CASE("The formats with alpha first have their components in the order of their names",
          "[VK_EXT_4444_formats][formatA4R4G4B4][formatA4B4G4R4]") {
    const auto [format, expected] = GENERATE(std::pair{VK_FORMAT_A4R4G4B4_UNORM_PACK16, 0x11443322U},
                                             std::pair{VK_FORMAT_A4B4G4R4_UNORM_PACK16, 0x11223344U});
    const Image image(device(), {.format = format});
    image.upload(std::vector<uint16_t>{0x1234});
    CHECK(sample("sampler2D", image.view(), "packUnorm4x8(texelFetch(t, ivec2(0), 0))")[0] == expected);
}

TEST_CASE("A view of a listed format can have a usage that the image's own format lacks",
          "[VK_KHR_image_format_list][VK_KHR_maintenance2][shaderStorageImageExtendedFormats]") {
    const VkFormat formats[] = {VK_FORMAT_E5B9G9R9_UFLOAT_PACK32, VK_FORMAT_R16G16_SINT};
    const VkImageFormatListCreateInfo list{VK_STRUCTURE_TYPE_IMAGE_FORMAT_LIST_CREATE_INFO, nullptr, 2, formats};
    const Image image(device(), {.format = formats[0],
                                 .width = 16,
                                 .usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT,
                                 .flags = VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT | VK_IMAGE_CREATE_EXTENDED_USAGE_BIT,
                                 .next = &list});
    const VkImageViewUsageCreateInfo usage{VK_STRUCTURE_TYPE_IMAGE_VIEW_USAGE_CREATE_INFO, nullptr,
                                           VK_IMAGE_USAGE_STORAGE_BIT};
    const auto view = image.makeView({.format = formats[1], .next = &usage});
    evaluate("store(int(i))",
             "layout(binding = 1, rg16i) uniform iimage2D image;"
             "int store(int i) { imageStore(image, ivec2(i, 0), ivec4(i, -2, 0, 0)); return 0; }",
             {storageImage(view)});
    CHECK(image.download<uint32_t>() == tabulate(16, [](uint32_t i) { return 0xfffe0000 + i; }));
}

TEST_CASE("Stencil has a usage and a layout of its own, and discarding it keeps depth",
          "[VK_EXT_separate_stencil_usage][VK_KHR_separate_depth_stencil_layouts][separateDepthStencilLayouts]") {
    if (test::delegatedToChild({"EXTREMA_DEBUG=poison"}))
        return;
    const VkImageStencilUsageCreateInfo stencilUsage{VK_STRUCTURE_TYPE_IMAGE_STENCIL_USAGE_CREATE_INFO, nullptr,
                                                     VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT};
    const Image image(
        device(), {.format = VK_FORMAT_D32_SFLOAT_S8_UINT, .usage = VK_IMAGE_USAGE_SAMPLED_BIT, .next = &stencilUsage});
    image.upload(Floats{0.25F});
    run(device(), [&](Commands& commands) {
        const VkImageMemoryBarrier2 discard{.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER_2,
                                            .newLayout = general,
                                            .image = image,
                                            .subresourceRange = {VK_IMAGE_ASPECT_STENCIL_BIT, 0, 1, 0, 1}};
        const VkDependencyInfo dependency{
            .sType = VK_STRUCTURE_TYPE_DEPENDENCY_INFO, .imageMemoryBarrierCount = 1, .pImageMemoryBarriers = &discard};
        CALL(vkCmdPipelineBarrier2KHR, commands, &dependency);
    });
    image.upload(std::vector<uint8_t>{77}, {.aspect = VK_IMAGE_ASPECT_STENCIL_BIT});
    CHECK(sample("usampler2D", image.makeView({.aspects = VK_IMAGE_ASPECT_STENCIL_BIT}),
                 "texelFetch(t, ivec2(0), 0).x")[0] == 77);
    CHECK(image.download<float>() == Floats{0.25F});
}

TEST_CASE("The second forms of the copies chain through buffers and images, all in the general layout",
          "[VK_KHR_copy_commands2][VK_KHR_unified_image_layouts][unifiedImageLayouts]") {
    const Buffer source(device(), Words{9, 1, 2, 3});
    const Buffer middle(device(), Words(3));
    const Image images[] = {makeTarget(3), makeTarget(3), makeTarget(3)};
    const VkBufferCopy2 words{VK_STRUCTURE_TYPE_BUFFER_COPY_2, nullptr, 4, 0, 12};
    const VkBufferImageCopy2 texels{VK_STRUCTURE_TYPE_BUFFER_IMAGE_COPY_2, nullptr, 0, 0, 0, firstLayer, {}, {3, 1, 1}};
    const VkImageCopy2 whole{VK_STRUCTURE_TYPE_IMAGE_COPY_2, nullptr, firstLayer, {}, firstLayer, {}, {3, 1, 1}};
    const VkImageBlit2 mirror{VK_STRUCTURE_TYPE_IMAGE_BLIT_2, nullptr,    firstLayer,
                              {{3, 0, 0}, {0, 1, 1}},         firstLayer, {{}, {3, 1, 1}}};
    const VkCopyBufferInfo2 first{VK_STRUCTURE_TYPE_COPY_BUFFER_INFO_2, nullptr, source, middle, 1, &words};
    const VkCopyBufferToImageInfo2 second{
        VK_STRUCTURE_TYPE_COPY_BUFFER_TO_IMAGE_INFO_2, nullptr, middle, images[0], general, 1, &texels};
    const VkCopyImageInfo2 third{
        VK_STRUCTURE_TYPE_COPY_IMAGE_INFO_2, nullptr, images[0], general, images[1], general, 1, &whole};
    const VkBlitImageInfo2 fourth{
        VK_STRUCTURE_TYPE_BLIT_IMAGE_INFO_2, nullptr, images[1], general, images[2], general, 1, &mirror};
    const VkCopyImageToBufferInfo2 fifth{
        VK_STRUCTURE_TYPE_COPY_IMAGE_TO_BUFFER_INFO_2, nullptr, images[2], general, source, 1, &texels};
    run(device(), [&](Commands& commands) {
        CALL(vkCmdCopyBuffer2KHR, commands, &first);
        commands.barrier();
        CALL(vkCmdCopyBufferToImage2KHR, commands, &second);
        commands.barrier();
        CALL(vkCmdCopyImage2KHR, commands, &third);
        commands.barrier();
        CALL(vkCmdBlitImage2KHR, commands, &fourth);
        commands.barrier();
        CALL(vkCmdCopyImageToBuffer2KHR, commands, &fifth);
    });
    CHECK(source.read<uint32_t>() == Words{3, 2, 1, 3});
}

TEST_CASE("Each layer of a two-plane 4:4:4 image has its own planes",
          "[VK_EXT_ycbcr_2plane_444_formats][ycbcr2plane444Formats][VK_EXT_ycbcr_image_arrays][ycbcrImageArrays]") {
    const Image image(device(), {.format = VK_FORMAT_G8_B8R8_2PLANE_444_UNORM,
                                 .width = 2,
                                 .layers = 2,
                                 .usage = VK_IMAGE_USAGE_TRANSFER_DST_BIT});
    const std::vector<uint8_t> luma{1, 2, 3, 4};
    const std::vector<uint8_t> chroma{5, 6, 7, 8, 9, 10, 11, 12};
    image.upload(luma, {.aspect = VK_IMAGE_ASPECT_PLANE_0_BIT});
    image.upload(chroma, {.aspect = VK_IMAGE_ASPECT_PLANE_1_BIT});
    const Image copy(device(), {.format = VK_FORMAT_R8G8_UNORM, .width = 2});
    run(device(), [&](Commands& commands) {
        const VkImageCopy region{{VK_IMAGE_ASPECT_PLANE_1_BIT, 0, 1, 1}, {}, firstLayer, {}, {2, 1, 1}};
        vkCmdCopyImage(commands, image, general, copy, general, 1, &region);
    });
    CHECK(copy.download<uint8_t>(2) == std::vector<uint8_t>{9, 10, 11, 12});
    CHECK(image.download<uint8_t>(1, {.aspect = VK_IMAGE_ASPECT_PLANE_0_BIT}) == luma);
}

} // namespace features
