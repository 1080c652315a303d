#include "tests/api/helpers.hpp"
#include "tests/features/helpers.hpp"

namespace features {
namespace {

constexpr VkShaderStageFlags everyStage = VK_SHADER_STAGE_ALL;
constexpr VkDescriptorSetLayoutBinding resultBinding{0, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, everyStage};

/// A word that a descriptor of any type can read.
struct Source {
    explicit Source(uint32_t word) : buffer(device(), Words(4, word)) { image.upload(Words{word}); }

    Binding as(VkDescriptorType type) const {
        switch (type) {
        case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER:
        case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER: return {.type = type, .buffers = {{buffer, 0, VK_WHOLE_SIZE}}};
        case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER:
        case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER: return {.type = type, .texelBuffers = {view}};
        default: return {.type = type, .images = {{VK_NULL_HANDLE, image.view(), general}}};
        }
    }

    Buffer buffer;
    Owned<VkBufferView> view = buffer.makeView(wordFormat);
    Image image = makeTarget(1);
};

/// How a shader declares `sources[]` at binding 1, and reads element INDEX.
struct Kind {
    VkDescriptorType type;
    const char* declaration;
    const char* read;

    std::string shader(const std::string& size, const std::string& index) const {
        return extended("layout(local_size_x = 4) in; layout(binding = 0) buffer Results { uint results[]; };\n"
                        "#define INDEX " +
                        index + "\nlayout(binding = 1) " + declaration + " sources[" + size +
                        "]; void main() { uint i = gl_LocalInvocationIndex; results[i] = " + read + "; }");
    }
};

const std::vector<Kind> kinds = {
    {VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, "uniform U { uint word; }", "sources[INDEX].word"},
    {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, "buffer S { uint word; }", "sources[INDEX].word"},
    {VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER, "uniform utextureBuffer", "texelFetch(sources[INDEX], 0).x"},
    {VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER, "layout(r32ui) uniform uimageBuffer", "imageLoad(sources[INDEX], 0).x"},
    {VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, "uniform utexture2D", "texelFetch(sources[INDEX], ivec2(0), 0).x"},
    {VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, "layout(r32ui) uniform uimage2D", "imageLoad(sources[INDEX], ivec2(0)).x"}};

VkWriteDescriptorSet writeOf(VkDescriptorSet set, uint32_t number, uint32_t element, const Binding& binding) {
    return {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
            nullptr,
            set,
            number,
            element,
            1,
            binding.type,
            binding.images.data(),
            binding.buffers.data(),
            binding.texelBuffers.data()};
}

/// A set with four results at binding 0, and any binding 1, which may be updated after it is bound.
class Set {
public:
    Set(VkDescriptorType type, uint32_t count, VkDescriptorBindingFlags flags = 0, const void* next = nullptr) {
        const VkDescriptorBindingFlags allFlags[] = {0, flags | VK_DESCRIPTOR_BINDING_UPDATE_AFTER_BIND_BIT};
        const VkDescriptorSetLayoutBindingFlagsCreateInfo flagsInfo{
            VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO, next, 2, allFlags};
        const bool varies = flags & VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT;
        layout = makeSetLayout({resultBinding, {1, type, varies ? 100'000 : count, everyStage}},
                               VK_DESCRIPTOR_SET_LAYOUT_CREATE_UPDATE_AFTER_BIND_POOL_BIT, &flagsInfo);
        const VkDescriptorPoolSize sizes[] = {{resultBinding.descriptorType, 1}, {type, count}};
        const VkDescriptorPoolInlineUniformBlockCreateInfo blocks{
            VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_INLINE_UNIFORM_BLOCK_CREATE_INFO, nullptr, 1};
        pool_ = create(device(),
                       VkDescriptorPoolCreateInfo{VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, &blocks,
                                                  VK_DESCRIPTOR_POOL_CREATE_UPDATE_AFTER_BIND_BIT, 1, 2, sizes},
                       vkCreateDescriptorPool, vkDestroyDescriptorPool);
        const VkDescriptorSetVariableDescriptorCountAllocateInfo counts{
            VK_STRUCTURE_TYPE_DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_ALLOCATE_INFO, nullptr, 1, &count};
        const VkDescriptorSetAllocateInfo info{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, &counts, pool_, 1,
                                               layout.address()};
        check(vkAllocateDescriptorSets(device(), &info, &handle));
        write(0, storageBuffer(results), 0);
    }

    void write(uint32_t element, const Binding& binding, uint32_t number = 1) const {
        const VkWriteDescriptorSet write = writeOf(handle, number, element, binding);
        vkUpdateDescriptorSets(device(), 1, &write, 0, nullptr);
    }

    void copyFrom(const Set& source, uint32_t sourceElement, uint32_t element, uint32_t count) const {
        const VkCopyDescriptorSet copy{
            VK_STRUCTURE_TYPE_COPY_DESCRIPTOR_SET, nullptr, source.handle, 1, sourceElement, handle, 1, element, count};
        vkUpdateDescriptorSets(device(), 0, nullptr, 1, &copy);
    }

    /// Calls `update` between recording and submitting.
    Words run(
        const std::string& shader, const std::function<void()>& update = [] {}) const {
        const Pipeline pipeline = makeComputePipeline(device(), {shader, {layout}});
        Commands commands(device());
        commands.bind(pipeline, {handle});
        commands.dispatch(1);
        update();
        commands.submit();
        return results.read<uint32_t>();
    }

    Buffer results{device(), Words(4)};
    Owned<VkDescriptorSetLayout> layout;
    VkDescriptorSet handle = VK_NULL_HANDLE;

private:
    Owned<VkDescriptorPool> pool_;
};

/// Its data is three VkDescriptorBufferInfo: element 0 of binding 1, then binding 0, then element 1 of binding 1.
Owned<VkDescriptorUpdateTemplate> makeTemplate(VkDescriptorUpdateTemplateCreateInfo info) {
    constexpr size_t size = sizeof(VkDescriptorBufferInfo);
    const VkDescriptorUpdateTemplateEntry entries[] = {{0, 0, 1, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, size, 0},
                                                       {1, 0, 2, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, 0, 2 * size}};
    info.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_UPDATE_TEMPLATE_CREATE_INFO;
    info.descriptorUpdateEntryCount = 2;
    info.pDescriptorUpdateEntries = entries;
    return create(device(), info, CLIENT_FUNCTION(device(), vkCreateDescriptorUpdateTemplateKHR),
                  CLIENT_FUNCTION(device(), vkDestroyDescriptorUpdateTemplateKHR));
}

} // namespace

TEST_CASE("Each invocation indexes its own descriptor, in a sparse array of variable size written after it is bound",
          "[VK_EXT_descriptor_indexing][descriptorIndexing][runtimeDescriptorArray][descriptorBindingPartiallyBound]"
          "[descriptorBindingVariableDescriptorCount][descriptorBindingUniformBufferUpdateAfterBind]"
          "[descriptorBindingStorageBufferUpdateAfterBind][descriptorBindingUniformTexelBufferUpdateAfterBind]"
          "[descriptorBindingStorageTexelBufferUpdateAfterBind][descriptorBindingSampledImageUpdateAfterBind]"
          "[descriptorBindingStorageImageUpdateAfterBind][shaderUniformBufferArrayNonUniformIndexing]"
          "[shaderStorageBufferArrayNonUniformIndexing][shaderUniformTexelBufferArrayNonUniformIndexing]"
          "[shaderStorageTexelBufferArrayNonUniformIndexing][shaderSampledImageArrayNonUniformIndexing]"
          "[shaderStorageImageArrayNonUniformIndexing]") {
    const Kind kind = GENERATE(from_range(kinds));
    CAPTURE(kind.declaration);
    const Source sources[] = {Source(10), Source(11), Source(12)};
    const Set set(kind.type, 1000,
                  VK_DESCRIPTOR_BINDING_PARTIALLY_BOUND_BIT | VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT);
    CHECK(set.run(kind.shader("", "nonuniformEXT(999 - i % 3 * 400)"), [&] {
        for (uint32_t index = 0; index < 3; ++index)
            set.write(999 - index * 400, sources[index].as(kind.type));
    }) == Words{10, 11, 12, 10});
}

TEST_CASE("A uniform index chooses among descriptors, which can be copied from another set",
          "[shaderUniformBufferArrayDynamicIndexing][shaderStorageBufferArrayDynamicIndexing]"
          "[shaderUniformTexelBufferArrayDynamicIndexing][shaderStorageTexelBufferArrayDynamicIndexing]"
          "[shaderSampledImageArrayDynamicIndexing][shaderStorageImageArrayDynamicIndexing]") {
    const Kind kind = GENERATE(from_range(kinds));
    CAPTURE(kind.declaration);
    const Source sources[] = {Source(10), Source(11), Source(12)};
    const Set original(kind.type, 3);
    const Set copy(kind.type, 2);
    for (uint32_t index = 0; index < 3; ++index)
        original.write(index, sources[index].as(kind.type));
    copy.copyFrom(original, 1, 0, 2);
    CHECK(copy.run(kind.shader("2", "gl_NumWorkGroups.x")) == Words(4, 12));
}

TEST_CASE("A mutable descriptor has the type that was written to it last",
          "[VK_EXT_mutable_descriptor_type][mutableDescriptorType]") {
    std::vector<VkDescriptorType> types;
    for (const Kind& kind : kinds)
        types.push_back(kind.type);
    const VkMutableDescriptorTypeListEXT lists[] = {{}, {uint32_t(types.size()), types.data()}};
    const VkMutableDescriptorTypeCreateInfoEXT mutableTypes{VK_STRUCTURE_TYPE_MUTABLE_DESCRIPTOR_TYPE_CREATE_INFO_EXT,
                                                            nullptr, 2, lists};
    const Set set(VK_DESCRIPTOR_TYPE_MUTABLE_EXT, 3, VK_DESCRIPTOR_BINDING_PARTIALLY_BOUND_BIT, &mutableTypes);
    for (const Kind& kind : kinds) {
        const Source source(100 + kind.type);
        set.write(1, source.as(kind.type));
        set.copyFrom(set, 1, 2, 1);
        CHECK(set.run(kind.shader("3", "2")) == Words(4, 100 + kind.type));
    }
}

TEST_CASE("A descriptor that a pending submission does not use can be written",
          "[descriptorBindingUpdateUnusedWhilePending][VK_KHR_timeline_semaphore][timelineSemaphore]"
          "[VK_KHR_synchronization2][synchronization2]") {
    const Source sources[] = {Source(10), Source(11)};
    const Kind& kind = kinds[1];
    const Set set(kind.type, 2,
                  VK_DESCRIPTOR_BINDING_PARTIALLY_BOUND_BIT | VK_DESCRIPTOR_BINDING_UPDATE_UNUSED_WHILE_PENDING_BIT);
    set.write(0, sources[0].as(kind.type));
    const Pipeline pipeline = makeComputePipeline(device(), {kind.shader("2", "0"), {set.layout}});
    Commands commands(device());
    commands.bind(pipeline, {set.handle});
    commands.dispatch(1);
    commands.barrier();
    const Owned<VkSemaphore> timeline = test::makeTimeline(device());
    check(test::submitBetween(device().queue(), commands, timeline, 1));
    set.write(1, sources[1].as(kind.type));
    CHECK(set.results.read<uint32_t>() == Words(4, 0));
    const VkSemaphoreSignalInfo signal{VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, timeline, 1};
    check(CALL(vkSignalSemaphoreKHR, device(), &signal));
    REQUIRE(test::waitFor(device(), timeline, 2) == VK_SUCCESS);
    CHECK(set.results.read<uint32_t>() == Words(4, 10));
    CHECK(set.run(kind.shader("2", "1")) == Words(4, 11));
}

TEST_CASE("An inline uniform block is written and copied by the byte",
          "[VK_EXT_inline_uniform_block][inlineUniformBlock][descriptorBindingInlineUniformBlockUpdateAfterBind]") {
    constexpr VkDescriptorType type = VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK;
    const Set set(type, 32);
    const Set other(type, 8);
    const auto write = [&](const Set& target, uint32_t offset, const Words& words) {
        const auto size = uint32_t(4 * words.size());
        const VkWriteDescriptorSetInlineUniformBlock data{VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET_INLINE_UNIFORM_BLOCK,
                                                          nullptr, size, words.data()};
        const VkWriteDescriptorSet all{
            VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, &data, target.handle, 1, offset, size, type};
        vkUpdateDescriptorSets(device(), 1, &all, 0, nullptr);
    };
    write(set, 0, {1, 2, 3, 4, 5, 6, 7, 8});
    write(other, 0, {30, 40});
    CHECK(set.run(R"(layout(local_size_x = 4) in; layout(binding = 0) buffer Results { uint results[]; };
                     layout(binding = 1) uniform U { uvec4 low, high; };
                     void main() { results[gl_LocalInvocationIndex] = high[gl_LocalInvocationIndex] * 10 + low.y; })",
                  [&] {
                      write(set, 20, {20});
                      set.copyFrom(other, 4, 28, 4);
                  }) == Words{52, 202, 72, 402});
}

TEST_CASE("A template takes descriptors from their offsets and strides, for a set or for a push",
          "[VK_KHR_descriptor_update_template][VK_KHR_push_descriptor][pushDescriptor][VK_KHR_maintenance6]") {
    const Source sources[] = {Source(10), Source(11)};
    const Set set(VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, 2);
    const std::string shader = kinds[0].shader("2", "nonuniformEXT(i % 2)");
    VkDescriptorBufferInfo data[] = {{sources[0].buffer, 0, 16}, {set.results, 0, 16}, {sources[1].buffer, 0, 16}};
    CALL(vkUpdateDescriptorSetWithTemplateKHR, device(), set.handle, makeTemplate({.descriptorSetLayout = set.layout}),
         data);
    CHECK(set.run(shader) == Words{10, 11, 10, 11});

    const auto layout = makeSetLayout({resultBinding, {1, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, 2, everyStage}},
                                      VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT);
    const Pipeline pipeline = makeComputePipeline(device(), {shader, {layout}});
    const auto pushing = makeTemplate({.templateType = VK_DESCRIPTOR_UPDATE_TEMPLATE_TYPE_PUSH_DESCRIPTORS,
                                       .pipelineBindPoint = pipeline.bindPoint,
                                       .pipelineLayout = pipeline.layout});
    const Buffer second(device(), Words(4));
    run(device(), [&](Commands& commands) {
        commands.bind(pipeline);
        std::swap(data[0], data[2]);
        CALL(vkCmdPushDescriptorSetWithTemplateKHR, commands, pushing, pipeline.layout, 0, data);
        commands.dispatch(1);
        data[0] = data[2];
        const VkPushDescriptorSetWithTemplateInfo withTemplate{
            VK_STRUCTURE_TYPE_PUSH_DESCRIPTOR_SET_WITH_TEMPLATE_INFO, nullptr, pushing, pipeline.layout, 0, data};
        CALL(vkCmdPushDescriptorSetWithTemplate2KHR, commands, &withTemplate);
        const Binding results = storageBuffer(second);
        const VkWriteDescriptorSet write = writeOf(VK_NULL_HANDLE, 0, 0, results);
        const VkPushDescriptorSetInfo push{VK_STRUCTURE_TYPE_PUSH_DESCRIPTOR_SET_INFO,
                                           nullptr,
                                           VK_SHADER_STAGE_COMPUTE_BIT,
                                           pipeline.layout,
                                           0,
                                           1,
                                           &write};
        CALL(vkCmdPushDescriptorSet2KHR, commands, &push);
        commands.dispatch(1);
    });
    CHECK(set.results.read<uint32_t>() == Words{11, 10, 11, 10});
    CHECK(second.read<uint32_t>() == Words(4, 10));
}

TEST_CASE("Sets and push constants can be given by stage", "[maintenance6]") {
    const Buffer result(device(), Words{0});
    const DescriptorSet set(device(), {storageBuffer(result)});
    const Pipeline pipeline = makeComputePipeline(
        device(), {"layout(set = 1, binding = 0) buffer B { uint result; };"
                   "layout(push_constant) uniform P { layout(offset = 8) uint word; }; void main() { result = word; }",
                   {set.layout(), set.layout()}});
    run(device(), [&](Commands& commands) {
        const VkDescriptorSet handle = set;
        const uint32_t word = 77;
        const VkBindDescriptorSetsInfo sets{
            VK_STRUCTURE_TYPE_BIND_DESCRIPTOR_SETS_INFO, nullptr, everyStage, pipeline.layout, 1, 1, &handle};
        const VkPushConstantsInfo constants{
            VK_STRUCTURE_TYPE_PUSH_CONSTANTS_INFO, nullptr, pipeline.layout, everyStage, 8, 4, &word};
        commands.bind(pipeline);
        CALL(vkCmdBindDescriptorSets2KHR, commands, &sets);
        CALL(vkCmdPushConstants2KHR, commands, &constants);
        commands.dispatch(1);
    });
    CHECK(result.read<uint32_t>() == Words{77});
}

TEST_CASE("A pool has room again once a set is freed, or it is reset", "[VK_KHR_maintenance1][VK_KHR_maintenance3]") {
    const VkDescriptorSetLayoutCreateInfo layoutInfo{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, nullptr, 0, 1,
                                                     &resultBinding};
    VkDescriptorSetLayoutSupport support{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_SUPPORT};
    CALL(vkGetDescriptorSetLayoutSupportKHR, device(), &layoutInfo, &support);
    CHECK(support.supported);

    const auto layout = makeSetLayout({resultBinding});
    const VkDescriptorPoolSize size{resultBinding.descriptorType, 1};
    const auto pool = create(device(),
                             VkDescriptorPoolCreateInfo{VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, nullptr,
                                                        VK_DESCRIPTOR_POOL_CREATE_FREE_DESCRIPTOR_SET_BIT, 1, 1, &size},
                             vkCreateDescriptorPool, vkDestroyDescriptorPool);
    const VkDescriptorSetAllocateInfo info{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, nullptr, pool, 1,
                                           layout.address()};
    VkDescriptorSet sets[2] = {};
    REQUIRE(vkAllocateDescriptorSets(device(), &info, &sets[0]) == VK_SUCCESS);
    CHECK(vkAllocateDescriptorSets(device(), &info, &sets[1]) == VK_ERROR_OUT_OF_POOL_MEMORY);
    CHECK(sets[1] == VK_NULL_HANDLE);
    check(vkFreeDescriptorSets(device(), pool, 2, sets));
    CHECK(vkAllocateDescriptorSets(device(), &info, &sets[0]) == VK_SUCCESS);
    check(vkResetDescriptorPool(device(), pool, 0));
    CHECK(vkAllocateDescriptorSets(device(), &info, &sets[0]) == VK_SUCCESS);
}

TEST_CASE("A null buffer reads as zero and has no length", "[nullDescriptor]") {
    CHECK(evaluate("5 + nothing[i] + nothing.length()", "layout(binding = 1) buffer N { uint nothing[]; };",
                   {storageBuffer(VK_NULL_HANDLE)}) == Words(16, 5));
}

TEST_CASE("A texel buffer view may start at any texel", "[VK_EXT_texel_buffer_alignment][texelBufferAlignment]") {
    const Buffer buffer(device(), tabulate(20, std::identity()));
    const auto view = buffer.makeView(wordFormat, 4);
    CHECK(evaluate("texelFetch(t, int(i)).x", "layout(binding = 1) uniform utextureBuffer t;",
                   {{.type = VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER, .texelBuffers = {view}}}) ==
          tabulate(16, [](uint32_t i) { return i + 1; }));
}

} // namespace features
