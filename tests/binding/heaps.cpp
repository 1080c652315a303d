#include "tests/binding/helpers.hpp"

using namespace binding;

namespace {

constexpr uint32_t slotBytes = Heaps::stride;

/// Each of the first 32 descriptors is of a buffer that holds 100 plus its index. The 33rd is of the result.
struct NumberedHeap {
    explicit NumberedHeap(const Device& owner = device())
        : owner(owner), heaps(owner), numbers(sequence(32 * 16), owner), result(Words(16, untouched), owner) {
        for (uint32_t i = 0; i < 32; i++) {
            numbers.data<uint32_t>()[size_t{i} * 16] = 100 + i;
            heaps.write(i, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, {numbers.range(VkDeviceSize{i} * 64)});
        }
        heaps.write(32, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, {result.range()});
    }

    /// The first `count` words of the result.
    Words run(VkPipeline pipeline, const Words& pushed, size_t count) const {
        client::run(owner, [&](Commands& commands) {
            vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
            heaps.bind(commands);
            if (!pushed.empty())
                pushData(commands, pushed);
            commands.dispatch(1);
        });
        return {result.data<uint32_t>(), result.data<uint32_t>() + count};
    }

    /// Each of four invocations stores the expression.
    Words evaluate(const std::string& declarations, const std::string& expression, std::vector<Mapping> mappings,
                   const Words& pushed = {}, VkPipelineCache cache = VK_NULL_HANDLE) const {
        mappings.push_back(constantMapping(0, 32));
        const std::string shader = "#extension GL_EXT_nonuniform_qualifier : require\n"
                                   "layout(local_size_x = 4) in; layout(binding = 0) buffer R { uint result[]; };" +
                                   declarations +
                                   "void main() { uint i = gl_LocalInvocationIndex; result[i] = " + expression + "; }";
        return run(makeHeapPipeline(shader, mappings, owner, cache), pushed, 4);
    }

    const Device& owner;
    Heaps heaps;
    Memory numbers;
    Memory result;
};

constexpr const char* fourBuffers = "layout(binding = 3) buffer B { uint word; } b[4];";
constexpr const char* ownBuffer = "b[nonuniformEXT(i)].word";

/// For bindings 1 to 4, of which the shader has only the third.
Mapping fromBindingOne(VkDescriptorMappingSourceEXT source, const VkDescriptorMappingSourceDataEXT& data) {
    Mapping wide = mapping(1, source, data);
    wide.bindingCount = 4;
    return wide;
}

/// %resources and %samplers are the heaps, and %own points to the lane's word of the result.
Spirv heapModule(const std::string& annotations, const std::string& declarations, const std::string& body) {
    return untypedModule("OpCapability !5128\nOpExtension \"SPV_EXT_descriptor_heap\"\n",
                         R"(
        OpDecorate %samplers BuiltIn !5122
        OpDecorate %resources BuiltIn !5123
        OpDecorateId %Buffers ArrayStrideIdEXT %slot
        )" + annotations,
                         R"(
        %slot = OpConstant %uint 128
        %c32 = OpConstant %uint 32
        %UC = OpTypeUntypedPointerKHR UniformConstant
        %Buffer = OpTypeBufferEXT StorageBuffer
        %Buffers = OpTypeRuntimeArray %Buffer
        %samplers = OpUntypedVariableKHR %UC UniformConstant
        %resources = OpUntypedVariableKHR %UC UniformConstant
        )" + declarations,
                         R"(
        %resultSlot = OpUntypedAccessChainKHR %UC %Buffers %resources %c32
        %result = OpBufferPointerEXT %SB %resultSlot
        %own = OpUntypedAccessChainKHR %SB %Block %result %c0 %lane
        )" + body);
}

} // namespace

TEST_CASE("A binding's descriptors are found by each formula of a mapping", "[VK_EXT_descriptor_heap]") {
    const NumberedHeap heap;
    const Memory indices({99, 2, 7, 1, 9, 4, 8});
    const Words pushed = join({{0, 3}, wordsOf(indices.deviceAddress())});
    const auto through = [&](VkDescriptorMappingSourceEXT source, const VkDescriptorMappingSourceDataEXT& data) {
        return heap.evaluate(fourBuffers, ownBuffer, {fromBindingOne(source, data)}, pushed);
    };
    // Element i of binding 3 has the shader index 2 + i.
    CHECK(through(VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_CONSTANT_OFFSET_EXT,
                  {.constantOffset = {slotBytes, 3 * slotBytes}}) == sequence(4, 100 + 1 + 2 * 3, 3));
    CHECK(through(VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_PUSH_INDEX_EXT,
                  {.pushIndex = {slotBytes, 4, 5 * slotBytes, 2 * slotBytes}}) ==
          sequence(4, 100 + 1 + 3 * 5 + 2 * 2, 2));
    CHECK(through(VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_INDIRECT_INDEX_EXT,
                  {.indirectIndex = {slotBytes, 8, 8, 2 * slotBytes, slotBytes}}) == sequence(4, 100 + 1 + 7 * 2 + 2));
    CHECK(through(VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_INDIRECT_INDEX_ARRAY_EXT,
                  {.indirectIndexArray = {slotBytes, 8, 4, 2 * slotBytes}}) == Words{103, 119, 109, 117});
}

TEST_CASE("A buffer can be mapped to heap data, push data, or an address that is pushed or behind one") {
    const NumberedHeap heap;
    std::memcpy(heap.heaps.resource(40), Words{11, 12, 13, 14}.data(), 16);
    const Memory data({21, 22, 23, 24});
    const Memory table(join({{0, 0}, wordsOf(data.deviceAddress())}));
    const Words pushed =
        join({wordsOf(data.deviceAddress()), wordsOf(table.deviceAddress()), {31, 32, 33, 34}, {4 * slotBytes}});
    const auto through = [&](VkDescriptorMappingSourceEXT source, const VkDescriptorMappingSourceDataEXT& where) {
        return heap.evaluate("layout(binding = 1) uniform U { uvec4 v; };", "v[i]", {mapping(1, source, where)},
                             pushed);
    };
    CHECK(through(VK_DESCRIPTOR_MAPPING_SOURCE_RESOURCE_HEAP_DATA_EXT, {.heapData = {36 * slotBytes, 32}}) ==
          sequence(4, 11));
    CHECK(through(VK_DESCRIPTOR_MAPPING_SOURCE_PUSH_DATA_EXT, {.pushDataOffset = 16}) == sequence(4, 31));
    CHECK(through(VK_DESCRIPTOR_MAPPING_SOURCE_PUSH_ADDRESS_EXT, {.pushAddressOffset = 0}) == sequence(4, 21));
    CHECK(through(VK_DESCRIPTOR_MAPPING_SOURCE_INDIRECT_ADDRESS_EXT, {.indirectAddress = {8, 8}}) == sequence(4, 21));

    CHECK(heap.evaluate("layout(binding = 1) buffer B { uint words[]; }; layout(push_constant) uniform P {"
                        "layout(offset = 20) uint term; };",
                        "atomicAdd(words[i], term)",
                        {mapping(1, VK_DESCRIPTOR_MAPPING_SOURCE_PUSH_ADDRESS_EXT, {.pushAddressOffset = 0})},
                        pushed) == sequence(4, 21));
    CHECK(data.words() == sequence(4, 53));
}

TEST_CASE("A combined image sampler takes its sampler by an index of its own, a packed one, or from the pipeline") {
    const NumberedHeap heap;
    const Image image = makeRow({5, 6});
    heap.heaps.write(41, VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, {.image = &image});
    heap.heaps.write(2, VK_DESCRIPTOR_TYPE_SAMPLER, {.addressMode = VK_SAMPLER_ADDRESS_MODE_REPEAT});
    heap.heaps.write(3, VK_DESCRIPTOR_TYPE_SAMPLER, {.addressMode = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE});
    const auto sample = [&](const Words& pushed, VkBool32 isPacked, const VkSamplerCreateInfo* embedded = nullptr) {
        const VkDescriptorMappingSourcePushIndexEXT source{40 * slotBytes, 0,         slotBytes, 0,         embedded,
                                                           isPacked,       slotBytes, 4,         slotBytes, 0};
        return heap.evaluate("layout(binding = 1) uniform usampler2D t;", "texture(t, vec2(1.25, 0.5)).x",
                             {mapping(1, VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_PUSH_INDEX_EXT, {.pushIndex = source})},
                             pushed)[0];
    };
    CHECK(sample({1, 1}, VK_FALSE) == 5);
    CHECK(sample({1, 2}, VK_FALSE) == 6);
    CHECK(sample({1 | 1 << 20, 2}, VK_TRUE) == 5);
    CHECK(sample({1 | 2 << 20, 1}, VK_TRUE) == 6);
    const VkSamplerCreateInfo bordered = nearestSampler(VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER);
    CHECK(sample({1, 1}, VK_FALSE, &bordered) == 1);
}

TEST_CASE("A mapping applies only to the types in its mask, and a binding without one is named") {
    Watched watched;
    const NumberedHeap heap(watched);
    const auto masked = [](uint32_t index, VkSpirvResourceTypeFlagsEXT mask) {
        Mapping only = constantMapping(1, index);
        only.resourceMask = mask;
        return only;
    };
    const std::vector<Mapping> mappings{masked(5, VK_SPIRV_RESOURCE_TYPE_READ_ONLY_STORAGE_BUFFER_BIT_EXT),
                                        masked(6, VK_SPIRV_RESOURCE_TYPE_READ_WRITE_STORAGE_BUFFER_BIT_EXT)};
    CHECK(heap.evaluate("layout(binding = 1) readonly buffer B { uint word; };", "word", mappings)[0] == 105);
    CHECK(heap.evaluate("layout(binding = 1) buffer B { uint word; };", "word", mappings)[0] == 106);
    CHECK(test::resultOf([&] { heap.evaluate("layout(binding = 1) uniform B { uint word; };", "word", mappings); }) <
          0);
    CHECK_THAT(watched.messages(), Contains("no mapping of its type covers set 0, binding 1"));
}

TEST_CASE("A pipeline cache tells mappings apart, and carries an embedded sampler to another device") {
    const VkSamplerCreateInfo samplers[] = {nearestSampler(VK_SAMPLER_ADDRESS_MODE_REPEAT),
                                            nearestSampler(VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE)};
    std::vector<uint8_t> data;
    for (int round = 0; round < 2; round++) {
        const Device own;
        const NumberedHeap heap(own);
        const Image image = makeRow({5, 6}, own);
        heap.heaps.write(40, VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, {.image = &image});
        const VkPipelineCacheCreateInfo info{VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO, nullptr, 0, data.size(),
                                             data.data()};
        const auto cache = create(own, info, vkCreatePipelineCache, vkDestroyPipelineCache);
        for (uint32_t i = 0; i < 2; i++) {
            Mapping embedded = constantMapping(2, 0);
            embedded.sourceData.constantOffset.pEmbeddedSampler = &samplers[i];
            CHECK(heap.evaluate("layout(binding = 1) uniform utexture2D t; layout(binding = 2) uniform sampler s;",
                                "texture(usampler2D(t, s), vec2(1.25, 0.5)).x", {constantMapping(1, 40), embedded}, {},
                                cache)[0] == 5 + i);
        }
        size_t size = 0;
        check(vkGetPipelineCacheData(own, cache, &size, nullptr));
        CHECK((round == 0 || size == data.size()));
        data.resize(size);
        check(vkGetPipelineCacheData(own, cache, &size, data.data()));
    }
}

TEST_CASE("A shader reads buffers, sizes and plain data straight from the resource heap") {
    const NumberedHeap heap;
    std::memcpy(heap.heaps.resource(40), sequence(16, 0, 1000).data(), 64);
    const Spirv module = heapModule("", R"(
        %size = OpConstantSizeOfEXT %uint %Buffer
        %dataStart = OpConstant %uint 1280
        )",
                                    R"(
        %theSlot = OpUntypedAccessChainKHR %UC %Buffers %resources %lane
        %theBuffer = OpBufferPointerEXT %SB %theSlot
        %number = OpLoad %uint %theBuffer
        %length = OpUntypedArrayLengthKHR %uint %Block %theBuffer 0
        %at = OpIAdd %uint %dataStart %lane
        %dataPointer = OpUntypedAccessChainKHR %UC %Words %resources %at
        %data = OpLoad %uint %dataPointer
        %a = OpIAdd %uint %number %length
        %b = OpIAdd %uint %a %data
        %sum = OpIAdd %uint %b %size
        OpStore %own %sum)");
    const auto size = static_cast<uint32_t>(device()
                                                .queryProperties<VkPhysicalDeviceDescriptorHeapPropertiesEXT>(
                                                    VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_HEAP_PROPERTIES_EXT)
                                                .bufferDescriptorSize);
    CHECK(heap.run(makeHeapPipeline(module, {}), {}, 16) == sequence(16, 100 + 512 + size, 1 - 16 + 1000));
}

TEST_CASE("A shader samples, and makes atomic changes to, images straight from the heaps") {
    const NumberedHeap heap;
    const Image sampled = makeRow({5, 6});
    const Image counters = makeRow(sequence(16, 0, 10));
    heap.heaps.write(41, VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, {.image = &sampled});
    heap.heaps.write(42, VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, {.image = &counters});
    heap.heaps.write(0, VK_DESCRIPTOR_TYPE_SAMPLER, {.addressMode = VK_SAMPLER_ADDRESS_MODE_REPEAT});
    heap.heaps.write(1, VK_DESCRIPTOR_TYPE_SAMPLER, {.addressMode = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE});
    const Spirv module = heapModule(R"(
        OpDecorateId %Samplers ArrayStrideIdEXT %slot
        OpMemberDecorateIdEXT %Table 0 OffsetIdEXT %first
        OpMemberDecorateIdEXT %Table 1 OffsetIdEXT %second
        )",
                                    R"(
        %c41 = OpConstant %uint 41
        %first = OpSpecConstantOp %uint IMul %c41 %slot
        %second = OpSpecConstantOp %uint IAdd %first %slot
        %uvec2 = OpTypeVector %uint 2
        %uvec4 = OpTypeVector %uint 4
        %vec2 = OpTypeVector %float 2
        %zero = OpConstant %float 0
        %beyond = OpConstant %float 1.25
        %place = OpConstantComposite %vec2 %beyond %zero
        %Texture = OpTypeImage %uint 2D 0 0 0 1 Unknown
        %Counters = OpTypeImage %uint 2D 0 0 0 2 R32ui
        %Sampler = OpTypeSampler
        %Both = OpTypeSampledImage %Texture
        %Samplers = OpTypeRuntimeArray %Sampler
        %Table = OpTypeStruct %Texture %Counters
        %TexelPointer = OpTypeUntypedPointerKHR Image
        )",
                                    R"(
        %half = OpUDiv %uint %lane %c8
        %samplerSlot = OpUntypedAccessChainKHR %UC %Samplers %samplers %half
        %sampler = OpLoad %Sampler %samplerSlot
        %textureSlot = OpUntypedAccessChainKHR %UC %Table %resources %c0
        %texture = OpLoad %Texture %textureSlot
        %both = OpSampledImage %Both %texture %sampler
        %texel = OpImageSampleExplicitLod %uvec4 %both %place Lod %zero
        %red = OpCompositeExtract %uint %texel 0
        %countersSlot = OpUntypedAccessChainKHR %UC %Table %resources %c1
        %xy = OpCompositeConstruct %uvec2 %lane %c0
        %counter = OpUntypedImageTexelPointerEXT %TexelPointer %Counters %countersSlot %xy %c0
        %old = OpAtomicIAdd %uint %counter %c1 %c0 %red
        OpStore %own %old)");
    CHECK(heap.run(makeHeapPipeline(module, {}), {}, 16) == sequence(16, 0, 10));
    CHECK(counters.download<uint32_t>() == join({sequence(8, 5, 10), sequence(8, 86, 10)}));
}

TEST_CASE("An index past the end of a heap is named and reads zero, and a heap that is not bound loses the device") {
    Watched watched;
    const NumberedHeap heap(watched);
    CHECK(heap.evaluate(fourBuffers, ownBuffer,
                        {mapping(3, VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_CONSTANT_OFFSET_EXT,
                                 {.constantOffset = {0, 1U << 30}})}) == Words{100, 0, 0, 0});
    CHECK_THAT(watched.messages(),
               Contains("binding 3 is past the end of the resource heap, at resource heap offset 1073741824"));

    const auto pipeline = makeHeapPipeline(test::incrementShader, {constantMapping(0, 0)}, watched);
    const test::Counter counter(watched);
    CHECK(watched.outcome([&](Commands& commands) { pushData(commands, {1, 2}, 252); }) == VK_ERROR_UNKNOWN);
    CHECK_THAT(watched.messages(), Contains("vkCmdPushDataEXT: 8 bytes at offset 252 are past the limit"));
    CHECK(watched.outcome([&](Commands& commands) {
        commands.bind(counter.pipeline, {counter.set});
        vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
        commands.dispatch(1);
    }) == VK_ERROR_DEVICE_LOST);
    CHECK_THAT(watched.messages(), Contains("uses the resource heap, which is not bound"));
}

TEST_CASE("An index of a border colour is given out once until it is returned") {
    const VkSamplerCustomBorderColorCreateInfoEXT color{VK_STRUCTURE_TYPE_SAMPLER_CUSTOM_BORDER_COLOR_CREATE_INFO_EXT};
    uint32_t first = 0;
    uint32_t second = 0;
    check(CALL(vkRegisterCustomBorderColorEXT, device(), &color, VK_FALSE, &first));
    check(CALL(vkRegisterCustomBorderColorEXT, device(), &color, VK_FALSE, &second));
    CHECK(first != second);
    CHECK(CALL(vkRegisterCustomBorderColorEXT, device(), &color, VK_TRUE, &first) ==
          VK_ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS);
    CALL(vkUnregisterCustomBorderColorEXT, device(), first);
    CHECK(CALL(vkRegisterCustomBorderColorEXT, device(), &color, VK_TRUE, &first) == VK_SUCCESS);
    for (const uint32_t index : {first, second})
        CALL(vkUnregisterCustomBorderColorEXT, device(), index);
}
