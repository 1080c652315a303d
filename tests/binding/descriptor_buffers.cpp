#include "tests/binding/helpers.hpp"

using namespace binding;

namespace {

constexpr VkBufferUsageFlags resourceUsage = VK_BUFFER_USAGE_RESOURCE_DESCRIPTOR_BUFFER_BIT_EXT;
constexpr VkDescriptorSetLayoutBinding bufferAtZero{0, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, VK_SHADER_STAGE_ALL};

/// Any alignment of sets divides it.
constexpr VkDeviceSize setSpacing = 256;

void getBufferDescriptor(const Device& owner, VkDeviceAddressRangeKHR range, void* target) {
    const VkDescriptorAddressInfoEXT address{VK_STRUCTURE_TYPE_DESCRIPTOR_ADDRESS_INFO_EXT, nullptr, range.address,
                                             range.size};
    const VkDescriptorGetInfoEXT info{VK_STRUCTURE_TYPE_DESCRIPTOR_GET_INFO_EXT,
                                      nullptr,
                                      VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
                                      {.pStorageBuffer = &address}};
    CALL_ON(owner, vkGetDescriptorEXT, owner, &info, descriptorSize(info.type, owner), target);
}

VkDeviceSize offsetOfBinding(VkDescriptorSetLayout layout, uint32_t number, const Device& owner = device()) {
    VkDeviceSize offset = 0;
    CALL_ON(owner, vkGetDescriptorSetLayoutBindingOffsetEXT, owner, layout, number, &offset);
    return offset;
}

void bindBuffers(const Device& owner, VkCommandBuffer commands, const std::vector<VkDeviceAddress>& addresses) {
    std::vector<VkDescriptorBufferBindingInfoEXT> infos(addresses.size());
    for (size_t i = 0; i < infos.size(); i++)
        infos[i] = {VK_STRUCTURE_TYPE_DESCRIPTOR_BUFFER_BINDING_INFO_EXT, nullptr, addresses[i], resourceUsage};
    CALL_ON(owner, vkCmdBindDescriptorBuffersEXT, commands, static_cast<uint32_t>(infos.size()), infos.data());
}

void placeSet(const Device& owner, VkCommandBuffer commands, const Pipeline& pipeline, uint32_t set, uint32_t buffer,
              VkDeviceSize offset) {
    const VkSetDescriptorBufferOffsetsInfoEXT info{VK_STRUCTURE_TYPE_SET_DESCRIPTOR_BUFFER_OFFSETS_INFO_EXT,
                                                   nullptr,
                                                   VK_SHADER_STAGE_COMPUTE_BIT,
                                                   pipeline.layout,
                                                   set,
                                                   1,
                                                   &buffer,
                                                   &offset};
    CALL_ON(owner, vkCmdSetDescriptorBufferOffsets2EXT, commands, &info);
}

} // namespace

TEST_CASE("Sets lie at any offset of any descriptor buffer, and are read as the work runs") {
    const auto layout = makeStoredLayout({bufferAtZero});
    const Pipeline pipeline = makeStoredPipeline("layout(set = 0, binding = 0) buffer A { uint sum; };"
                                                 "layout(set = 1, binding = 0) buffer B { uint term; };"
                                                 "void main() { sum = sum * 10 + term; }",
                                                 {layout, layout});
    const Memory sum(Words{0});
    const Memory terms[] = {Memory({1}), Memory({2}), Memory({3})};
    const Memory first(Words(256), device(), resourceUsage);
    const Memory second(Words(256), device(), resourceUsage);
    const VkDeviceSize inSet = offsetOfBinding(layout, 0);
    getBufferDescriptor(device(), terms[2].range(), first.data() + inSet);
    getBufferDescriptor(device(), sum.range(), second.data() + setSpacing + inSet);
    getBufferDescriptor(device(), terms[0].range(), first.data() + setSpacing + inSet);

    Commands commands(device());
    commands.bind(pipeline);
    bindBuffers(device(), commands, {first.deviceAddress(), second.deviceAddress() + setSpacing});
    placeSet(device(), commands, pipeline, 0, 1, 0);
    for (const VkDeviceSize offset : {setSpacing, 2 * setSpacing}) {
        placeSet(device(), commands, pipeline, 1, 0, offset);
        commands.dispatch(1);
        commands.barrier();
    }
    const VkBufferCopy replacement{0, 2 * setSpacing, setSpacing};
    vkCmdCopyBuffer(commands, first, first, 1, &replacement);
    commands.barrier();
    commands.dispatch(1);
    getBufferDescriptor(device(), terms[1].range(), first.data() + 2 * setSpacing + inSet);
    commands.submit();
    CHECK(sum.words() == Words{123});
}

TEST_CASE("Draws read descriptor buffers in both stages, whatever layout an image's descriptor names",
          "[descriptorBufferImageLayoutIgnored]") {
    const Memory factor(Words{3});
    const Image texture = makeRow(sequence(8, 10));
    Bindings bindings(Model::DescriptorBuffer,
                      {{VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER}, {VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER}});
    bindings.write(0, {factor.range()});
    const auto sampler = makeSamplerFrom(device(), nearestSampler(VK_SAMPLER_ADDRESS_MODE_REPEAT));
    const VkDescriptorImageInfo image{sampler, texture.view(), VK_IMAGE_LAYOUT_UNDEFINED};
    const VkDescriptorGetInfoEXT info{VK_STRUCTURE_TYPE_DESCRIPTOR_GET_INFO_EXT,
                                      nullptr,
                                      VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER,
                                      {.pCombinedImageSampler = &image}};
    CALL(vkGetDescriptorEXT, device(), &info, descriptorSize(info.type), bindings.bytes(1));
    const Pipeline pipeline = makeGraphicsPipeline(
        device(),
        {.vertex = "layout(binding = 0) uniform U { uint factor; }; layout(location = 0) out uint f;"
                   "void main() { f = factor; gl_Position = vec4((gl_VertexIndex & 1) * 4 - 1,"
                   "(gl_VertexIndex & 2) * 2 - 1, 0, 1); }",
         .fragment = "layout(binding = 1) uniform usampler2D t; layout(location = 0) flat in uint f;"
                     "layout(location = 0) out uint c; void main() { c = f * texture(t, gl_FragCoord.xy / 8).x; }",
         .layouts = {bindings.layout()},
         .colorFormats = {VK_FORMAT_R32_UINT},
         .flags = VK_PIPELINE_CREATE_DESCRIPTOR_BUFFER_BIT_EXT});
    const Image target = makeRow(Words(8));
    run(device(), [&](Commands& commands) {
        commands.beginRendering({.colors = {{&target}}});
        commands.bind(pipeline);
        bindings.bind(commands, pipeline.bindPoint, pipeline.layout);
        commands.draw(3);
        commands.endRendering();
    });
    CHECK(target.download<uint32_t>() == sequence(8, 30, 3));
}

TEST_CASE("Pushed descriptors and embedded samplers go with descriptor buffers", "[descriptorBufferPushDescriptors]") {
    const Image texture = makeRow({5, 6});
    Bindings bindings(Model::DescriptorBuffer, {{VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE}});
    bindings.write(0, {.image = &texture});
    const auto pushed = makeStoredLayout({bufferAtZero}, VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR);
    const auto repeating = makeSamplerFrom(device(), nearestSampler(VK_SAMPLER_ADDRESS_MODE_REPEAT));
    const auto clamping = makeSamplerFrom(device(), nearestSampler(VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE));
    const auto embedded =
        makeStoredLayout({{0, VK_DESCRIPTOR_TYPE_SAMPLER, 1, VK_SHADER_STAGE_ALL, repeating.address()},
                          {3, VK_DESCRIPTOR_TYPE_SAMPLER, 1, VK_SHADER_STAGE_ALL, clamping.address()}},
                         VK_DESCRIPTOR_SET_LAYOUT_CREATE_EMBEDDED_IMMUTABLE_SAMPLERS_BIT_EXT);
    const Pipeline pipeline = makeStoredPipeline(
        "layout(set = 0, binding = 0) uniform utexture2D t; layout(set = 1, binding = 0) buffer B { uint a, b; };"
        "layout(set = 2, binding = 0) uniform sampler r; layout(set = 2, binding = 3) uniform sampler c;"
        "void main() { a = texture(usampler2D(t, r), vec2(1.25)).x; b = texture(usampler2D(t, c), vec2(1.25)).x; }",
        {bindings.layout(), pushed, embedded});
    const Memory result(Words{0, 0});
    const VkDescriptorBufferInfo buffer{result, 0, VK_WHOLE_SIZE};
    const VkWriteDescriptorSet write{.sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                                     .descriptorCount = 1,
                                     .descriptorType = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
                                     .pBufferInfo = &buffer};
    run(device(), [&](Commands& commands) {
        commands.bind(pipeline);
        bindings.bind(commands, pipeline.bindPoint, pipeline.layout);
        CALL(vkCmdPushDescriptorSetKHR, commands, pipeline.bindPoint, pipeline.layout, 1, 1, &write);
        CALL(vkCmdBindDescriptorBufferEmbeddedSamplersEXT, commands, pipeline.bindPoint, pipeline.layout, 2);
        commands.dispatch(1);
    });
    CHECK(result.words() == Words{5, 6});
}

TEST_CASE("A descriptor buffer holds inline blocks, and a last binding that may end before its layout does") {
    Watched watched;
    const VkDescriptorBindingFlags flags[] = {0, 0, VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT};
    const VkDescriptorSetLayoutBindingFlagsCreateInfo variable{
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO, nullptr, 3, flags};
    const auto layout = makeStoredLayout({bufferAtZero,
                                          {2, VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK, 12, VK_SHADER_STAGE_ALL},
                                          {5, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 500000, VK_SHADER_STAGE_ALL}},
                                         0, &variable, watched);
    const Pipeline pipeline = makeStoredPipeline(
        "#extension GL_EXT_nonuniform_qualifier : require\n"
        "layout(binding = 0) buffer R { uint result; }; layout(binding = 2) uniform I { uint a, b, index; };"
        "layout(binding = 5) buffer B { uint word; } last[]; void main() { result = a + b + last[index].word; }",
        {layout}, watched);
    const size_t size = descriptorSize(VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, watched);
    const VkDeviceSize last = offsetOfBinding(layout, 5, watched);
    const Memory descriptors(Words((last + 2 * size) / 4), watched, resourceUsage);
    const Memory result({0}, watched);
    const Memory word({300}, watched);
    getBufferDescriptor(watched, result.range(), descriptors.data() + offsetOfBinding(layout, 0, watched));
    getBufferDescriptor(watched, word.range(), descriptors.data() + last + size);
    const auto resultWith = [&](uint32_t index) {
        std::memcpy(descriptors.data() + offsetOfBinding(layout, 2, watched), Words{1, 20, index}.data(), 12);
        run(watched, [&](Commands& commands) {
            commands.bind(pipeline);
            bindBuffers(watched, commands, {descriptors.deviceAddress()});
            placeSet(watched, commands, pipeline, 0, 0, 0);
            commands.dispatch(1);
        });
        return result.words()[0];
    };
    CHECK(resultWith(1) == 321);
    CHECK(watched.messages().empty());
    CHECK(resultWith(499999) == 21);
    CHECK_THAT(watched.messages(), Contains("binding 5 is past the end of the descriptor buffer"));
}

TEST_CASE("A set of the wrong kind, or in a descriptor buffer that is not there, is an error with a name") {
    Watched watched;
    const auto layout = makeStoredLayout({bufferAtZero}, 0, nullptr, watched);
    const Pipeline pipeline = makeStoredPipeline(test::incrementShader, {layout}, watched);
    const test::Counter counter(watched);
    const Memory descriptors(Words(64), watched, resourceUsage);

    CHECK(watched.outcome([&](Commands& commands) { bindBuffers(watched, commands, {0x1000}); }) == VK_ERROR_UNKNOWN);
    CHECK_THAT(watched.messages(), Contains("vkCmdBindDescriptorBuffersEXT: 0x1000 is not the device address"));
    CHECK(watched.outcome([&](Commands& commands) { placeSet(watched, commands, pipeline, 0, 1, 0); }) ==
          VK_ERROR_UNKNOWN);
    CHECK_THAT(watched.messages(), Contains("descriptor buffer 1, which is not bound"));

    const bool wantsBuffer = GENERATE(false, true);
    CHECK(watched.outcome([&](Commands& commands) {
        commands.bind(counter.pipeline, {counter.set});
        bindBuffers(watched, commands, {descriptors.deviceAddress()});
        if (wantsBuffer)
            commands.bind(pipeline);
        else
            placeSet(watched, commands, pipeline, 0, 0, 0);
        commands.dispatch(1);
    }) == VK_ERROR_DEVICE_LOST);
    CHECK_THAT(watched.messages(), Contains(wantsBuffer ? "set 0, which is not in a descriptor buffer"
                                                        : "set 0, which is in a descriptor buffer"));
}
