#include "tests/support/support.hpp"

namespace {

using namespace client;
using test::device;
using Words = std::vector<uint32_t>;

/// In level 1, which is one column of six slices, slice z holds 10 + z.
Image makeColumn() {
    Image image(device(), {.format = VK_FORMAT_R32_UINT,
                           .width = 2,
                           .height = 2,
                           .depth = 12,
                           .levels = 2,
                           .type = VK_IMAGE_VIEW_TYPE_3D});
    image.upload(Words{10, 11, 12, 13, 14, 15}, {1});
    return image;
}

Owned<VkImageView> sliceOf(const Image& image, uint32_t first, uint32_t count) {
    const VkImageViewSlicedCreateInfoEXT slices{VK_STRUCTURE_TYPE_IMAGE_VIEW_SLICED_CREATE_INFO_EXT, nullptr, first,
                                                count};
    return image.makeView({.baseLevel = 1, .levels = 1, .next = &slices});
}

/// For `at.z` from -1 to 6, with the view as `image` and as `sampled`.
Words forEachSlice(VkImageView view, const std::string& body) {
    const Buffer results(device(), Words(8));
    const auto sampler = makeSampler(device(), {VK_FILTER_NEAREST, VK_SAMPLER_MIPMAP_MODE_NEAREST});
    const DescriptorSet set(device(), {storageBuffer(results), storageImage(view), combinedSampler(view, sampler)});
    const std::string source = R"(
        layout(local_size_x = 8) in;
        layout(binding = 0) buffer Results { uint results[]; };
        layout(binding = 1, r32ui) uniform uimage3D image;
        layout(binding = 2) uniform usampler3D sampled;
        #define result results[gl_LocalInvocationIndex]
        void main() { ivec3 at = ivec3(0, 0, int(gl_LocalInvocationIndex) - 1);)" +
                               body + "}";
    const Pipeline pipeline = makeComputePipeline(device(), {.shader = source, .layouts = {set.layout()}});
    run(device(), [&](Commands& commands) {
        commands.bind(pipeline, {set});
        commands.dispatch(1);
    });
    return results.read<uint32_t>();
}

} // namespace

TEST_CASE("As a storage image, a sliced view has only its slices",
          "[VK_EXT_image_sliced_view_of_3d][imageSlicedViewOf3D]") {
    const Image image = makeColumn();
    const auto view = sliceOf(image, 2, 3);
    CHECK(forEachSlice(view, "result = imageLoad(image, at).x;") == Words{0, 12, 13, 14, 0, 0, 0, 0});
    CHECK(forEachSlice(view, "result = imageSize(image).z;") == Words(8, 3));
    CHECK(forEachSlice(sliceOf(image, 4, VK_REMAINING_3D_SLICES_EXT), "result = imageLoad(image, at).x;") ==
          Words{0, 14, 15, 0, 0, 0, 0, 0});
    forEachSlice(view, "imageStore(image, at, uvec4(50 + at.z));");
    CHECK(forEachSlice(view, "result = imageAtomicAdd(image, at, 100);") == Words{0, 50, 51, 52, 0, 0, 0, 0});
    CHECK(image.download<uint32_t>(1, {1}) == Words{10, 11, 150, 151, 152, 15});
}

TEST_CASE("As a texture, a sliced view has all the slices") {
    const Image image = makeColumn();
    const auto view = sliceOf(image, 2, 3);
    CHECK(forEachSlice(view, "result = texelFetch(sampled, at, 0).x;") == Words{0, 10, 11, 12, 13, 14, 15, 0});
    CHECK(forEachSlice(view, "result = textureLod(sampled, (at + 0.5) / 6, 0).x;") ==
          Words{15, 10, 11, 12, 13, 14, 15, 10});
    CHECK(forEachSlice(view, "result = textureSize(sampled, 0).z;") == Words(8, 6));
}

TEST_CASE("Slices that are not in the level are an error") {
    const Image image = makeColumn();
    CHECK_THROWS_AS(sliceOf(image, 6, 1), VulkanError);
    CHECK_THROWS_AS(sliceOf(image, 0, 0), VulkanError);
}
