// Texels, images and descriptors at the ends of what is allowed.
#include <cmath>

#include "tests/support/support.hpp"

using namespace client;

namespace {

/// Runs one invocation that has the bindings, and after them a buffer `float r[]`, which it returns.
std::vector<float> compute(std::vector<Binding> bindings, const std::string& source, size_t results) {
    const Buffer buffer(test::device(), std::vector<float>(results));
    const std::string declaration =
        "layout(binding = " + std::to_string(bindings.size()) + ") buffer R { float r[]; };";
    bindings.push_back(storageBuffer(buffer));
    const DescriptorSet set(test::device(), bindings);
    const Pipeline pipeline = makeComputePipeline(test::device(), {declaration + source, {set.layout()}});
    run(test::device(), [&](Commands& commands) {
        commands.bind(pipeline, {set});
        commands.dispatch(1);
    });
    return buffer.read<float>();
}

} // namespace

TEST_CASE("Linear filtering keeps an infinity, and does not overflow between huge texels") {
    const Image image(test::device(), {.format = VK_FORMAT_R32_SFLOAT, .width = 8});
    image.upload(std::vector<float>{INFINITY, 1, -INFINITY, -INFINITY, 0x1p127F, -0x1p127F, 0, 0});
    const Image cube(test::device(), {.format = VK_FORMAT_R32_SFLOAT, .layers = 6, .type = VK_IMAGE_VIEW_TYPE_CUBE});
    cube.upload(std::vector<float>(6, INFINITY));
    const auto sampler = makeSampler(test::device());
    CHECK(compute({combinedSampler(image.view(), sampler), combinedSampler(cube.view(), sampler)}, R"(
        layout(binding = 0) uniform sampler2D t;
        layout(binding = 1) uniform samplerCube u;
        float at(float x) { return textureLod(t, vec2(x / 8.0, .5), 0.0).r; }
        void main() {
            r[0] = at(1.0); r[1] = at(2.0); r[2] = at(3.0); r[3] = at(4.75);
            r[4] = textureLod(u, vec3(1.0, .9, .9), 0.0).r;
        })",
                  5) == std::vector<float>{INFINITY, -INFINITY, -INFINITY, 0x1p126F, INFINITY});
}

TEST_CASE("Texels more than 2 GiB into an image are written, read and filtered", "[slow]") {
    const Image image(test::device(), {.format = VK_FORMAT_R16G16B16A16_SFLOAT, .width = 16384, .height = 16384});
    const auto sampler = makeSampler(test::device());
    compute({storageImage(image.view())}, R"(
        layout(binding = 0, rgba16f) uniform image2D i;
        void main() {
            for (int k = 0; k < 4; k++)
                imageStore(i, ivec2(16382 + k % 2, 16382 + k / 2), vec4(k + 1));
            imageStore(i, ivec2(0), vec4(9));
        })",
            1);
    CHECK(compute({storageImage(image.view()), combinedSampler(image.view(), sampler)}, R"(
        layout(binding = 0, rgba16f) uniform image2D i;
        layout(binding = 1) uniform sampler2D t;
        void main() {
            r[0] = imageLoad(i, ivec2(16383, 16382)).r;
            r[1] = texelFetch(t, ivec2(16382, 16383), 0).r;
            r[2] = textureLod(t, vec2(16383.0 / 16384.0), 0.0).r;
            r[3] = textureGather(t, vec2(1.0)).w + textureGather(t, vec2(1.0)).y * 10.0;
        })",
                  4) == std::vector<float>{2, 3, 2.5F, 94});
}

TEST_CASE("A partially bound descriptor whose objects are gone is not touched in a branch that no invocation takes") {
    const std::string use = GENERATE("textureLod(t[0], p, 0.0)", "texelFetch(t[k], ivec2(p), 0)",
                                     "vec4(textureSize(t[gl_LocalInvocationIndex & 1u], 0), 0, 0)");
    const Device& device = test::device();
    const VkDescriptorSetLayoutBinding bindings[] = {
        {0, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 2, VK_SHADER_STAGE_ALL}};
    const VkDescriptorBindingFlags flags = VK_DESCRIPTOR_BINDING_PARTIALLY_BOUND_BIT;
    const VkDescriptorSetLayoutBindingFlagsCreateInfo flagsInfo{
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO, nullptr, 1, &flags};
    const auto layout = create(device,
                               VkDescriptorSetLayoutCreateInfo{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
                                                               &flagsInfo, 0, 1, bindings},
                               vkCreateDescriptorSetLayout, vkDestroyDescriptorSetLayout);
    const VkDescriptorPoolSize poolSize{VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 2};
    const auto pool = create(
        device, VkDescriptorPoolCreateInfo{VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, nullptr, 0, 1, 1, &poolSize},
        vkCreateDescriptorPool, vkDestroyDescriptorPool);
    const VkDescriptorSetAllocateInfo allocation{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, nullptr, pool, 1,
                                                 layout.address()};
    VkDescriptorSet stale = VK_NULL_HANDLE;
    check(vkAllocateDescriptorSets(device, &allocation, &stale));
    {
        // So many that their memory goes back to the system, and a read of it faults.
        const Image image(device, {});
        const auto sampler = makeSampler(device);
        std::vector<Owned<VkImageView>> views(20000);
        for (Owned<VkImageView>& view : views)
            view = image.makeView({});
        const VkDescriptorImageInfo infos[] = {{sampler, views[19000], VK_IMAGE_LAYOUT_GENERAL},
                                               {sampler, views[19001], VK_IMAGE_LAYOUT_GENERAL}};
        const VkWriteDescriptorSet write{VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,    nullptr, stale, 0, 0, 2,
                                         VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, infos};
        vkUpdateDescriptorSets(device, 1, &write, 0, nullptr);
    }
    const Buffer buffer(device, std::vector<float>(16));
    const DescriptorSet set(device, {storageBuffer(buffer)});
    const Pipeline pipeline = makeComputePipeline(device, {R"(
        layout(local_size_x = 16) in;
        layout(push_constant) uniform P { int k; };
        layout(set = 0, binding = 0) uniform sampler2D t[2];
        layout(set = 1, binding = 0) buffer R { float r[]; };
        void main() {
            vec2 p = vec2(gl_LocalInvocationIndex);
            r[gl_LocalInvocationIndex] = (k != 0 ? )" + use + " : vec4(7)).x; }",
                                                           {layout, set.layout()}});
    run(device, [&](Commands& commands) {
        commands.bind(pipeline, {stale, set});
        commands.push(0);
        commands.dispatch(2);
    });
    CHECK(buffer.read<float>() == std::vector<float>(16, 7));
}
