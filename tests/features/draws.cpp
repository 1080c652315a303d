// The drawing commands, and how their vertices are chosen and fetched.
#include "tests/features/helpers.hpp"

namespace features {
namespace {

/// Captures four decimal digits for each point: its draw, base instance, instance and vertex.
const GraphicsInfo& numberedPoints() {
    static const GraphicsInfo info{
        .vertex = capturing({"gl_DrawID * 1000 + gl_BaseInstance * 100 + gl_InstanceIndex * 10 + gl_VertexIndex"}),
        .topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST};
    return info;
}

/// Captures a word from vertex buffer 0 for each point.
GraphicsInfo fetchedPoints() {
    return {.vertex = capturing({"word"}, "layout(location = 0) in uint word;"),
            .vertexBindings = {{0, 4, VK_VERTEX_INPUT_RATE_VERTEX}},
            .vertexAttributes = {{0, 0, wordFormat, 0}},
            .topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST};
}

template <class Index>
Words captureIndexed(const GraphicsInfo& info, const std::vector<Index>& indices, VkIndexType type) {
    const Buffer buffer(device(), indices);
    return capture(info, [&](Commands& commands) {
        commands.bindIndices(buffer, type);
        commands.drawIndexed(uint32_t(indices.size()));
    });
}

} // namespace

TEST_CASE("Indirect draws step through their records, and number them",
          "[multiDrawIndirect][drawIndirectFirstInstance][VK_KHR_shader_draw_parameters][shaderDrawParameters]") {
    const Buffer records(device(), Words{9, /**/ 2, 1, 3, 0, 9, /**/ 5, 0, 0, 0, 9, /**/ 1, 2, 7, 4});
    CHECK(capture(numberedPoints(), [&](Commands& commands) { vkCmdDrawIndirect(commands, records, 4, 3, 20); }) ==
          Words{3, 4, 2447, 2457});
}

TEST_CASE("An indexed indirect draw adds its signed vertex offset to each index") {
    const Buffer indices(device(), Words{5, 8, 6});
    const Buffer records(device(), std::vector<VkDrawIndexedIndirectCommand>{{2, 1, 1, -4, 0}, {1, 1, 0, 2, 3}});
    GraphicsInfo info = numberedPoints();
    const auto draw = [&](Commands& commands) {
        commands.bindIndices(indices);
        vkCmdDrawIndexedIndirect(commands, records, 0, 2, sizeof(VkDrawIndexedIndirectCommand));
    };
    CHECK(capture(info, draw) == Words{4, 2, 1337});
    info.vertex = capturing({"gl_BaseVertex"});
    CHECK(capture(info, draw) == Words{-4U, -4U, 2});
}

TEST_CASE("A draw count is read from its buffer, up to the maximum",
          "[VK_KHR_draw_indirect_count][drawIndirectCount]") {
    const Buffer indices(device(), Words{0, 1, 2, 3});
    // As either kind of record, these draw vertex 1, 2 and 3.
    const Buffer records(device(), Words{1, 1, 1, 0, 0, /**/ 1, 1, 2, 0, 0, /**/ 1, 1, 3, 0, 0});
    const Buffer counts(device(), Words{0, 1, 3});
    CHECK(capture(numberedPoints(), [&](Commands& commands) {
              commands.bindIndices(indices);
              for (const VkDeviceSize offset : {0U, 4U, 8U}) {
                  CALL(vkCmdDrawIndirectCountKHR, commands, records, 0, counts, offset, 2, 20);
                  CALL(vkCmdDrawIndexedIndirectCountKHR, commands, records, 0, counts, offset, 3, 20);
              }
          }) == Words{1, /**/ 1, /**/ 1, 1002, /**/ 1, 1002, 2003});
}

TEST_CASE("An indirect draw reads what earlier commands wrote, at each submission") {
    const Buffer source(device(), Words{3, 1, 0, 0});
    const Buffer record(device(), Words(4));
    const Image target = makeTarget(1);
    const Pipeline pipeline = makeGraphicsPipeline(
        device(), {.vertex = covering("instance = gl_InstanceIndex;", "layout(location = 0) out int instance;"),
                   .fragment = writing("instance", "layout(location = 0) flat in int instance;"),
                   .colorFormats = {wordFormat}});
    Commands commands(device());
    const VkBufferCopy all{0, 0, 16};
    vkCmdCopyBuffer(commands, source, record, 1, &all);
    commands.barrier();
    commands.beginRendering({{{&target}}});
    commands.bind(pipeline);
    vkCmdDrawIndirect(commands, record, 0, 1, 0);
    commands.endRendering();
    for (const uint32_t instances : {4U, 9U}) {
        source.data<VkDrawIndirectCommand>()->instanceCount = instances;
        commands.submit();
        CHECK(target.download<uint32_t>() == Words{instances - 1});
    }
}

TEST_CASE("A multi-draw numbers its draws, and may override their vertex offsets", "[VK_EXT_multi_draw][multiDraw]") {
    const Buffer indices(device(), Words{4, 1});
    const VkMultiDrawInfoEXT plain[] = {{5, 2}, {9, 9}, {1, 1}};
    const VkMultiDrawIndexedInfoEXT indexed[] = {{1, 1, 2}, {0, 1, -1}};
    const int32_t offset = 5;
    CHECK(capture(numberedPoints(), [&](Commands& commands) {
              CALL(vkCmdDrawMultiEXT, commands, 2, plain, 1, 2, 2 * sizeof plain[0]);
              commands.bindIndices(indices);
              CALL(vkCmdDrawMultiIndexedEXT, commands, 2, indexed, 1, 0, sizeof indexed[0], nullptr);
              CALL(vkCmdDrawMultiIndexedEXT, commands, 2, indexed, 1, 0, sizeof indexed[0], &offset);
          }) == Words{225, 226, 1221, /**/ 3, 1003, /**/ 6, 1009});
}

TEST_CASE("Indices of each size keep all their bits, and restart a list at the highest value",
          "[VK_EXT_index_type_uint8][VK_KHR_index_type_uint8][indexTypeUint8][fullDrawIndexUint32]"
          "[VK_EXT_primitive_topology_list_restart][primitiveTopologyListRestart]") {
    GraphicsInfo info{.vertex = capturing({"gl_VertexIndex"}), .topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST};
    const std::vector<uint8_t> bytes{1, 255, 254, 3};
    CHECK(captureIndexed(info, bytes, VK_INDEX_TYPE_UINT8) == Words{1, 255, 254, 3});
    info.primitiveRestart = true;
    CHECK(captureIndexed(info, bytes, VK_INDEX_TYPE_UINT8) == Words{254, 3});
    CHECK(captureIndexed<uint16_t>(info, {1, 0xffff, 255, 0xfffe}, VK_INDEX_TYPE_UINT16) == Words{255, 0xfffe});
    CHECK(captureIndexed<uint32_t>(info, {1, ~0U, 0xffff, ~1U}, VK_INDEX_TYPE_UINT32) == Words{0xffff, ~1U});
}

TEST_CASE("A restart drops an unfinished patch", "[primitiveTopologyPatchListRestart]") {
    const GraphicsInfo info{.vertex = "layout(location = 0) out uint index; void main() { index = gl_VertexIndex; }",
                            .tessellationControl = R"(
            layout(vertices = 1) out; layout(location = 0) in uint index[]; layout(location = 0) patch out uint both;
            void main() { both = index[0] * 10 + index[1]; gl_TessLevelOuter[0] = gl_TessLevelOuter[1] = 1; })",
                            .tessellationEvaluation =
                                capturing({"both"}, "layout(isolines) in; layout(location = 0) patch in uint both;"),
                            .topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST,
                            .primitiveRestart = true,
                            .patchControlPoints = 2};
    CHECK(captureIndexed<uint32_t>(info, {1, 2, 3, ~0U, 4, 5}, VK_INDEX_TYPE_UINT32) == Words{12, 12, 45, 45});
}

TEST_CASE("A divisor shares an attribute among instances, counted from the first",
          "[VK_EXT_vertex_attribute_divisor][VK_KHR_vertex_attribute_divisor][vertexAttributeInstanceRateDivisor]"
          "[vertexAttributeInstanceRateZeroDivisor]") {
    const Buffer words(device(), Words{10, 11, 12, 13, 14});
    GraphicsInfo info = fetchedPoints();
    info.dynamicStates = {VK_DYNAMIC_STATE_VERTEX_INPUT_EXT};
    CHECK(capture(info, [&](Commands& commands) {
              commands.bindVertices(words);
              for (const uint32_t divisor : {1U, 3U, 0U}) {
                  const VkVertexInputBindingDescription2EXT binding{
                      VK_STRUCTURE_TYPE_VERTEX_INPUT_BINDING_DESCRIPTION_2_EXT,
                      nullptr,
                      0,
                      4,
                      VK_VERTEX_INPUT_RATE_INSTANCE,
                      divisor};
                  const VkVertexInputAttributeDescription2EXT attribute{
                      VK_STRUCTURE_TYPE_VERTEX_INPUT_ATTRIBUTE_DESCRIPTION_2_EXT, nullptr, 0, 0, wordFormat};
                  CALL(vkCmdSetVertexInputEXT, commands, 1, &binding, 1, &attribute);
                  vkCmdDraw(commands, 1, 4, 0, 1);
              }
          }) == Words{11, 12, 13, 14, /**/ 11, 11, 11, 12, /**/ 11, 11, 11, 11});
}

TEST_CASE("A vertex or index buffer ends at its bound size, and a null one reads as zero",
          "[VK_KHR_maintenance5][maintenance5][VK_KHR_maintenance6][maintenance6]") {
    const Buffer words(device(), Words{10, 11, 12, 13});
    const Buffer indices(device(), Words{3, 2, 1, 3});
    const VkBuffer handle = words;
    const VkDeviceSize offset = 4;
    const VkDeviceSize size = 8;
    const VkPipelineRobustnessCreateInfo robust{.sType = VK_STRUCTURE_TYPE_PIPELINE_ROBUSTNESS_CREATE_INFO,
                                                .vertexInputs =
                                                    VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_ROBUST_BUFFER_ACCESS_2};
    GraphicsInfo info = fetchedPoints();
    info.next = &robust;
    CHECK(capture(info, [&](Commands& commands) {
              vkCmdBindVertexBuffers2(commands, 0, 1, &handle, &offset, &size, nullptr);
              commands.draw(3);
              commands.bindVertices(VK_NULL_HANDLE);
              commands.draw(1);
              commands.bindVertices(words);
              CALL(vkCmdBindIndexBuffer2KHR, commands, indices, offset, size, VK_INDEX_TYPE_UINT32);
              commands.drawIndexed(3);
              commands.bindIndices(VK_NULL_HANDLE);
              commands.drawIndexed(1);
          }) == Words{11, 12, 0, /**/ 0, /**/ 12, 11, 10, /**/ 10});
}

TEST_CASE("An input without an attribute has the default value", "[VK_KHR_maintenance9][maintenance9]") {
    const auto properties = device().queryProperties<VkPhysicalDeviceMaintenance9PropertiesKHR>(
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_9_PROPERTIES_KHR);
    const uint32_t alpha =
        properties.defaultVertexAttributeValue == VK_DEFAULT_VERTEX_ATTRIBUTE_VALUE_ZERO_ZERO_ZERO_ONE_KHR;
    CHECK(capture({.vertex = capturing({"v.x", "v.y", "v.z", "v.w"}, "layout(location = 5) in vec4 v;"),
                   .topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST},
                  [](Commands& commands) { commands.draw(1); }) == Words{0, 0, 0, alpha});
}

TEST_CASE("A flat input comes from the first or the last vertex, as the pipeline chooses",
          "[VK_EXT_provoking_vertex][provokingVertexLast]") {
    const auto provoker = [](VkPrimitiveTopology topology, VkProvokingVertexModeEXT mode) {
        const VkPipelineRasterizationProvokingVertexStateCreateInfoEXT provoking{
            VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_PROVOKING_VERTEX_STATE_CREATE_INFO_EXT, nullptr, mode};
        // Depth clipping cuts the triangle, and must keep the value.
        return paint({1, 1}, {.vertex = covering("index = 10 + gl_VertexIndex; gl_Position.z = gl_VertexIndex - 0.25;",
                                                 "layout(location = 0) out int index;"),
                              .fragment = writing("index", "layout(location = 0) flat in int index;"),
                              .topology = topology,
                              .rasterization = {.pNext = &provoking}})[0];
    };
    CHECK(provoker(VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST, VK_PROVOKING_VERTEX_MODE_FIRST_VERTEX_EXT) == 10);
    CHECK(provoker(VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN, VK_PROVOKING_VERTEX_MODE_FIRST_VERTEX_EXT) == 11);
    CHECK(provoker(VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST, VK_PROVOKING_VERTEX_MODE_LAST_VERTEX_EXT) == 12);
    CHECK(provoker(VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN, VK_PROVOKING_VERTEX_MODE_LAST_VERTEX_EXT) == 12);
}

TEST_CASE("A condition drops draws and attachment clears until it ends",
          "[VK_EXT_conditional_rendering][conditionalRendering]") {
    const Buffer conditions(device(), Words{0, 0x100}, VK_BUFFER_USAGE_CONDITIONAL_RENDERING_BIT_EXT);
    const VkDeviceSize offset = GENERATE(0U, 4U);
    const VkConditionalRenderingFlagsEXT inverted = GENERATE(0U, uint32_t{VK_CONDITIONAL_RENDERING_INVERTED_BIT_EXT});
    const uint32_t passes = (offset != 0) != (inverted != 0);
    CHECK(paint({3, 1}, {.fragment = writing("1")}, [&](Commands& commands) {
              const VkConditionalRenderingBeginInfoEXT begin{VK_STRUCTURE_TYPE_CONDITIONAL_RENDERING_BEGIN_INFO_EXT,
                                                             nullptr, conditions, offset, inverted};
              const VkClearAttachment clear{VK_IMAGE_ASPECT_COLOR_BIT, 0, {.color = {.uint32 = {1}}}};
              const VkClearRect second{{{1, 0}, {1, 1}}, 0, 1};
              CALL(vkCmdBeginConditionalRenderingEXT, commands, &begin);
              scissorToColumn(commands, 0);
              commands.draw(3);
              vkCmdClearAttachments(commands, 1, &clear, 1, &second);
              CALL(vkCmdEndConditionalRenderingEXT, commands);
              scissorToColumn(commands, 2);
              commands.draw(3);
          }) == Words{passes, passes, 1});
}

TEST_CASE("Vertex and fragment shaders can store and count",
          "[vertexPipelineStoresAndAtomics][fragmentStoresAndAtomics]") {
    const Buffer buffer(device(), Words(4));
    const DescriptorSet set(device(), {storageBuffer(buffer)});
    const std::string block = "layout(binding = 0) buffer B { uint fragments; uint vertices[3]; };";
    const auto layout = makePipelineLayout(device(), {set.layout()});
    paint({7, 5},
          {.vertex = covering("vertices[gl_VertexIndex] = 10 + gl_VertexIndex;", block),
           .fragment = writing("atomicAdd(fragments, 1)", block),
           .layouts = {set.layout()}},
          [&](Commands& commands) {
              const VkDescriptorSet handle = set;
              vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, layout, 0, 1, &handle, 0, nullptr);
              commands.draw(3);
          });
    CHECK(buffer.read<uint32_t>() == Words{35, 10, 11, 12});
}

TEST_CASE("A dispatch starts at its base workgroup", "[VK_KHR_device_group]") {
    const Buffer buffer(device(), Words(4));
    const DescriptorSet set(device(), {storageBuffer(buffer)});
    const VkPipelineCreateFlags2CreateInfo flags{VK_STRUCTURE_TYPE_PIPELINE_CREATE_FLAGS_2_CREATE_INFO, nullptr,
                                                 VK_PIPELINE_CREATE_2_DISPATCH_BASE_BIT};
    const Pipeline pipeline = makeComputePipeline(device(), {.shader = R"(
        layout(binding = 0) buffer B { uint words[]; };
        void main() { words[gl_WorkGroupID.x] = gl_NumWorkGroups.x * 100 + gl_WorkGroupID.y * 10 + gl_WorkGroupID.z; })",
                                                             .layouts = {set.layout()},
                                                             .next = &flags});
    run(device(), [&](Commands& commands) {
        commands.bind(pipeline, {set});
        CALL(vkCmdSetDeviceMaskKHR, commands, 1);
        CALL(vkCmdDispatchBaseKHR, commands, 1, 5, 7, 2, 1, 1);
    });
    CHECK(buffer.read<uint32_t>() == Words{0, 257, 257, 0});
}

} // namespace features
