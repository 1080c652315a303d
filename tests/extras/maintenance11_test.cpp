#include "tests/support/support.hpp"

using namespace client;

namespace {

std::vector<uint32_t> wordsAfter(const std::string& source, std::vector<Binding> bindings, const void* next = nullptr) {
    const Device& device = test::device();
    const Buffer results(device, std::vector<uint32_t>(6));
    bindings.insert(bindings.begin(), storageBuffer(results));
    const DescriptorSet set(device, bindings);
    const Pipeline pipeline =
        makeComputePipeline(device, {.shader = "layout(binding = 0) buffer Words { uint words[]; };\n" + source,
                                     .layouts = {set.layout()},
                                     .next = next});
    run(device, [&](Commands& commands) {
        commands.bind(pipeline, {set});
        commands.dispatch(1);
    });
    return results.read<uint32_t>();
}

} // namespace

TEST_CASE("A view of one layer works whether or not the shader takes it for an array",
          "[VK_KHR_maintenance11][maintenance11]") {
    const bool is2D = GENERATE(false, true);
    const bool viewIsArray = GENERATE(false, true);
    const VkImageViewType plain = is2D ? VK_IMAGE_VIEW_TYPE_2D : VK_IMAGE_VIEW_TYPE_1D;
    const VkImageViewType array = is2D ? VK_IMAGE_VIEW_TYPE_2D_ARRAY : VK_IMAGE_VIEW_TYPE_1D_ARRAY;
    const Image image(test::device(), {.format = VK_FORMAT_R32_UINT,
                                       .width = 2,
                                       .layers = 3,
                                       .type = array,
                                       .flags = VK_IMAGE_CREATE_ALIAS_SINGLE_LAYER_DESCRIPTOR_BIT_KHR});
    image.upload(std::vector<uint32_t>{10, 11, 20, 21, 30, 31});
    const auto view = image.makeView({.type = viewIsArray ? array : plain, .baseLayer = 1, .layers = 1});
    const auto sampler = makeSampler(test::device(), {VK_FILTER_NEAREST, VK_SAMPLER_MIPMAP_MODE_NEAREST});

    const std::string type = std::string(is2D ? "2D" : "1D") + (viewIsArray ? "" : "Array");
    const int components = 1 + is2D + !viewIsArray;
    const std::string swizzle = std::string(is2D ? "xy" : "x") + (viewIsArray ? "" : "z");
    const std::string source = "#define AT(u, layer) vec3(u, 0, layer)." + swizzle +
                               "\n#define TEXEL(u, layer) ivec3(u, 0, layer)." + swizzle + "\n#define LAST ." +
                               "xyz"[components - 1] + "\nlayout(binding = 1) uniform usampler" + type +
                               " sampled; layout(binding = 2, r32ui) uniform uimage" + type + R"( stored;
        void main() {
            words[0] = textureLod(sampled, AT(0.75, 1), 0).x;
            words[1] = texelFetch(sampled, TEXEL(1, 0), 0).x;
            words[2] = imageLoad(stored, TEXEL(1, 0)).x;
            words[3] = textureSize(sampled, 0) LAST;
            words[4] = imageSize(stored) LAST;
            words[5] = imageAtomicAdd(stored, TEXEL(0, 0), 5);
        })";
    const uint32_t last = components == 1 ? 2 : 1;
    CHECK(wordsAfter(source, {combinedSampler(view, sampler), storageImage(view)}) ==
          std::vector<uint32_t>{21, 21, 21, last, last, 20});
    CHECK(image.download<uint32_t>() == std::vector<uint32_t>{10, 11, 25, 21, 30, 31});
}

TEST_CASE("A pipeline's own depth clip state outranks dynamic depth clamping", "[VK_KHR_maintenance11]") {
    const Device& device = test::device();
    const VkPipelineRasterizationDepthClipStateCreateInfoEXT clipping{
        VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_DEPTH_CLIP_STATE_CREATE_INFO_EXT, nullptr, 0, VK_TRUE};
    const bool isExplicit = GENERATE(false, true);
    const bool clamps = GENERATE(false, true);
    const Pipeline pipeline = makeGraphicsPipeline(
        device,
        {.vertex =
             "void main() { gl_Position = vec4(gl_VertexIndex == 1 ? 3 : -1, gl_VertexIndex == 2 ? 3 : -1, 2, 1); }",
         .fragment = "layout(location = 0) out uint word; void main() { word = 7; }",
         .colorFormats = {VK_FORMAT_R32_UINT},
         .rasterization = {.pNext = isExplicit ? &clipping : nullptr},
         .dynamicStates = {VK_DYNAMIC_STATE_DEPTH_CLAMP_ENABLE_EXT}});
    const Image target(device, {.format = VK_FORMAT_R32_UINT});
    run(device, [&](Commands& commands) {
        commands.beginRendering({.colors = {{&target}}});
        commands.bind(pipeline);
        CLIENT_FUNCTION(device, vkCmdSetDepthClampEnableEXT)(commands, clamps);
        commands.draw(3);
        commands.endRendering();
    });
    CHECK(target.download<uint32_t>()[0] == (clamps && !isExplicit ? 7 : 0));
}

TEST_CASE("A shader object with independent sets needs only its own set's layout", "[VK_KHR_maintenance11]") {
    const Device& device = test::device();
    const Buffer result(device, std::vector<uint32_t>(1));
    const DescriptorSet set(device, {storageBuffer(result)});
    const VkDescriptorSetLayout own[] = {VK_NULL_HANDLE, set.layout()};
    const VkDescriptorSetLayout all[] = {set.layout(), set.layout()};
    const auto stage = VK_SHADER_STAGE_COMPUTE_BIT;
    const Spirv code =
        compileGlsl(stage, "layout(set = 1, binding = 0) buffer B { uint word; }; void main() { word = 9; }");
    const VkShaderCreateInfoEXT info{.sType = VK_STRUCTURE_TYPE_SHADER_CREATE_INFO_EXT,
                                     .flags = VK_SHADER_CREATE_INDEPENDENT_SETS_BIT_KHR,
                                     .stage = stage,
                                     .codeType = VK_SHADER_CODE_TYPE_SPIRV_EXT,
                                     .codeSize = 4 * code.size(),
                                     .pCode = code.data(),
                                     .pName = "main",
                                     .setLayoutCount = 2,
                                     .pSetLayouts = own};
    VkShaderEXT handle = VK_NULL_HANDLE;
    check(CLIENT_FUNCTION(device, vkCreateShadersEXT)(device, 1, &info, nullptr, &handle));
    const Owned<VkShaderEXT> shader(device, handle, CLIENT_FUNCTION(device, vkDestroyShaderEXT));
    const auto layout = create(device,
                               VkPipelineLayoutCreateInfo{VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, nullptr,
                                                          VK_PIPELINE_LAYOUT_CREATE_INDEPENDENT_SETS_BIT_EXT, 2, all},
                               vkCreatePipelineLayout, vkDestroyPipelineLayout);
    run(device, [&](Commands& commands) {
        VkDescriptorSet bound = set;
        CLIENT_FUNCTION(device, vkCmdBindShadersEXT)(commands, 1, &stage, shader.address());
        vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_COMPUTE, layout, 1, 1, &bound, 0, nullptr);
        commands.dispatch(1);
    });
    CHECK(result.read<uint32_t>()[0] == 9);
}

TEST_CASE("Images are best copied at any granularity", "[VK_KHR_maintenance11]") {
    VkQueueFamilyOptimalImageTransferGranularityPropertiesKHR optimal{
        VK_STRUCTURE_TYPE_QUEUE_FAMILY_OPTIMAL_IMAGE_TRANSFER_GRANULARITY_PROPERTIES_KHR};
    VkQueueFamilyProperties2 family{VK_STRUCTURE_TYPE_QUEUE_FAMILY_PROPERTIES_2, &optimal};
    uint32_t count = 1;
    vkGetPhysicalDeviceQueueFamilyProperties2(test::device().physical(), &count, &family);
    const auto [width, height, depth] = optimal.optimalImageTransferGranularity;
    CHECK(std::array{width, height, depth} == std::array{1U, 1U, 1U});
}

TEST_CASE("A pipeline that is kept from protected work runs as any other",
          "[VK_EXT_pipeline_protected_access][pipelineProtectedAccess]") {
    const VkPipelineCreateFlags2CreateInfoKHR flags{VK_STRUCTURE_TYPE_PIPELINE_CREATE_FLAGS_2_CREATE_INFO_KHR, nullptr,
                                                    VK_PIPELINE_CREATE_NO_PROTECTED_ACCESS_BIT_EXT};
    CHECK(wordsAfter("void main() { words[0] = 3; }", {}, &flags)[0] == 3);
}
