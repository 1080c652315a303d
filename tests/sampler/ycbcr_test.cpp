// Chroma reconstruction and Y'CbCr conversion.
#include "tests/sampler/probe.hpp"

using namespace client;
using namespace sampling;

namespace {

struct PlaneData {
    VkImageAspectFlags aspect;
    VkExtent3D extent;
    std::vector<uint8_t> bytes;
};

/// A conversion needs an immutable sampler, which DescriptorSet does not offer.
struct ConvertingSet {
    ConvertingSet(const Device& device, VkImageView view, VkSampler sampler, VkBuffer buffer) {
        const VkDescriptorSetLayoutBinding bindings[] = {
            {0, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 1, VK_SHADER_STAGE_ALL, &sampler},
            {1, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, VK_SHADER_STAGE_ALL}};
        const VkDescriptorPoolSize sizes[] = {{bindings[0].descriptorType, 3}, {bindings[1].descriptorType, 1}};
        layout = create(device,
                        VkDescriptorSetLayoutCreateInfo{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, nullptr, 0,
                                                        2, bindings},
                        vkCreateDescriptorSetLayout, vkDestroyDescriptorSetLayout);
        pool = create(
            device, VkDescriptorPoolCreateInfo{VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, nullptr, 0, 1, 2, sizes},
            vkCreateDescriptorPool, vkDestroyDescriptorPool);
        const VkDescriptorSetAllocateInfo allocation{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, nullptr, pool, 1,
                                                     layout.address()};
        check(vkAllocateDescriptorSets(device, &allocation, &set));

        const VkDescriptorImageInfo image{sampler, view, VK_IMAGE_LAYOUT_GENERAL};
        const VkDescriptorBufferInfo range{buffer, 0, VK_WHOLE_SIZE};
        const VkWriteDescriptorSet writes[] = {
            {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, nullptr, set, 0, 0, 1, bindings[0].descriptorType, &image},
            {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, nullptr, set, 1, 0, 1, bindings[1].descriptorType, nullptr,
             &range}};
        vkUpdateDescriptorSets(device, 2, writes, 0, nullptr);
    }

    Owned<VkDescriptorSetLayout> layout;
    Owned<VkDescriptorPool> pool;
    VkDescriptorSet set = VK_NULL_HANDLE;
};

/// The colours at the centres of the first row of a 4x2 image.
std::vector<Result> sampleRow(VkSamplerYcbcrConversionCreateInfo info, const std::vector<PlaneData>& planes) {
    const Device& device = test::device();
    info.sType = VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_CREATE_INFO;
    const auto conversion = create(device, info, vkCreateSamplerYcbcrConversion, vkDestroySamplerYcbcrConversion);
    const VkSamplerYcbcrConversionInfo link{VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_INFO, nullptr, conversion};
    const Image image(device, {.format = info.format, .width = 4, .height = 2, .usage = VK_IMAGE_USAGE_SAMPLED_BIT});
    for (const PlaneData& plane : planes) {
        const Buffer staging(device, plane.bytes);
        const VkBufferImageCopy region{.imageSubresource = {plane.aspect, 0, 0, 1}, .imageExtent = plane.extent};
        run(device, [&](Commands& commands) {
            vkCmdCopyBufferToImage(commands, staging, image, VK_IMAGE_LAYOUT_GENERAL, 1, &region);
        });
    }

    const auto view = image.makeView({.next = &link});
    const auto sampler = makeSampler(device, {.addressMode = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE, .next = &link});
    const Buffer results(device, 4 * sizeof(Result));
    const ConvertingSet set(device, view, sampler, results);
    const Pipeline pipeline = makeComputePipeline(device, {.shader = R"(
        layout(local_size_x = 4) in;
        layout(binding = 0) uniform sampler2D t;
        layout(binding = 1) buffer Results { vec4 results[]; };
        void main() {
            uint x = gl_LocalInvocationID.x;
            results[x] = textureLod(t, vec2((x + 0.5) / 4, 0.25), 0);
        })",
                                                           .layouts = {set.layout}});
    run(device, [&](Commands& commands) {
        commands.bind(pipeline, {set.set});
        commands.dispatch(1);
    });
    return results.read<Result>();
}

const PlaneData lumaPlane{VK_IMAGE_ASPECT_PLANE_0_BIT, {4, 2, 1}, {16, 235, 81, 40, 0, 0, 0, 0}};

std::vector<PlaneData> planesOf(VkFormat format) {
    if (format == VK_FORMAT_G8_B8R8_2PLANE_420_UNORM)
        return {lumaPlane, {VK_IMAGE_ASPECT_PLANE_1_BIT, {2, 1, 1}, {128, 128, 88, 240}}};
    if (format == VK_FORMAT_G8_B8_R8_3PLANE_420_UNORM)
        return {lumaPlane,
                {VK_IMAGE_ASPECT_PLANE_1_BIT, {2, 1, 1}, {128, 88}},
                {VK_IMAGE_ASPECT_PLANE_2_BIT, {2, 1, 1}, {128, 240}}};
    return {{VK_IMAGE_ASPECT_COLOR_BIT, {4, 2, 1}, {16, 128, 235, 128, 81, 88, 40, 240, 0, 0, 0, 0, 0, 0, 0, 0}}};
}

} // namespace

TEST_CASE("Chroma is reconstructed from where it is sited",
          "[VK_KHR_sampler_ycbcr_conversion][samplerYcbcrConversion]") {
    const VkFormat format =
        GENERATE(VK_FORMAT_G8_B8R8_2PLANE_420_UNORM, VK_FORMAT_G8_B8_R8_3PLANE_420_UNORM, VK_FORMAT_G8B8G8R8_422_UNORM);
    const bool midpoint = GENERATE(false, true);
    const bool forced = GENERATE(false, true);
    const std::vector<Result> row =
        sampleRow({.format = format,
                   .xChromaOffset = midpoint ? VK_CHROMA_LOCATION_MIDPOINT : VK_CHROMA_LOCATION_COSITED_EVEN,
                   .chromaFilter = VK_FILTER_LINEAR,
                   .forceExplicitReconstruction = forced},
                  planesOf(format));
    const std::array<double, 4> shares = midpoint ? std::array{0.0, 0.25, 0.75, 1.0} : std::array{0.0, 0.5, 1.0, 1.0};
    for (size_t x = 0; x < 4; ++x) {
        CHECK(row[x][0] * 255 == Approx(128 + 112 * shares[x]));
        CHECK(row[x][1] * 255 == Approx(lumaPlane.bytes[x]));
        CHECK(row[x][2] * 255 == Approx(128 - 40 * shares[x]));
    }
}

TEST_CASE("Narrow-range BT.601 gives black, white and red") {
    constexpr VkFormat format = VK_FORMAT_G8_B8R8_2PLANE_420_UNORM;
    const std::vector<Result> row = sampleRow({.format = format,
                                               .ycbcrModel = VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_601,
                                               .ycbcrRange = VK_SAMPLER_YCBCR_RANGE_ITU_NARROW,
                                               .xChromaOffset = VK_CHROMA_LOCATION_MIDPOINT},
                                              planesOf(format));
    const double luma = (81 - 16) / 219.0;
    const double red = luma + 1.402 * 112 / 224;
    const double blue = luma + 1.772 * -40 / 224;
    const Color expected[] = {{0, 0, 0, 1}, {1, 1, 1, 1}, {red, (luma - 0.299 * red - 0.114 * blue) / 0.587, blue, 1}};
    for (size_t x = 0; x < 3; ++x)
        for (size_t c = 0; c < 4; ++c)
            CHECK(row[x][c] == Approx(expected[x][c]).margin(1e-6));
}
