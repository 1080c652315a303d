#include "tests/features/helpers.hpp"

#include <bit>

namespace features {

std::string extended(const std::string& source) {
    std::string text;
    for (const char* name : {"ARB_gpu_shader_int64",
                             "ARB_shader_stencil_export",
                             "ARB_shader_viewport_layer_array",
                             "EXT_multiview",
                             "EXT_nonuniform_qualifier",
                             "EXT_samplerless_texture_functions",
                             "EXT_scalar_block_layout",
                             "EXT_shader_16bit_storage",
                             "EXT_shader_8bit_storage",
                             "EXT_shader_atomic_float",
                             "EXT_shader_atomic_float2",
                             "EXT_shader_atomic_int64",
                             "EXT_shader_explicit_arithmetic_types",
                             "EXT_spirv_intrinsics",
                             "KHR_memory_scope_semantics",
                             "KHR_shader_subgroup_arithmetic",
                             "KHR_shader_subgroup_ballot",
                             "KHR_shader_subgroup_clustered",
                             "KHR_shader_subgroup_quad",
                             "KHR_shader_subgroup_shuffle",
                             "KHR_shader_subgroup_shuffle_relative",
                             "KHR_shader_subgroup_vote"})
        text += std::string("#extension GL_") + name + " : require\n";
    return text + source;
}

std::string writing(const std::string& expression, const std::string& declarations) {
    return extended(declarations + "\nlayout(location = 0) out uint result; void main() { result = uint(" + expression +
                    "); }");
}

std::string covering(const std::string& statements, const std::string& declarations) {
    return extended(declarations + R"(
        void main() {
            gl_Position = vec4(gl_VertexIndex % 3 == 1 ? 3 : -1, gl_VertexIndex % 3 == 2 ? 3 : -1, 0, 1);)" +
                    statements + "}");
}

Words tabulate(uint32_t count, const std::function<uint32_t(uint32_t)>& element) {
    Words words(count);
    for (uint32_t index = 0; index < count; ++index)
        words[index] = element(index);
    return words;
}

void drawTriangle(Commands& commands) {
    commands.draw(3);
}

void scissorToColumn(VkCommandBuffer commands, int32_t column) {
    const VkRect2D scissor{{column, 0}, {1, 1}};
    vkCmdSetScissor(commands, 0, 1, &scissor);
}

Image makeTarget(uint32_t width, uint32_t height, uint32_t layers) {
    return {device(),
            {.format = wordFormat,
             .width = width,
             .height = height,
             .layers = layers,
             .type = layers > 1 ? VK_IMAGE_VIEW_TYPE_2D_ARRAY : VK_IMAGE_VIEW_TYPE_2D}};
}

Words paint(VkExtent2D size, GraphicsInfo info, const Record& draw) {
    const Image target = makeTarget(size.width, size.height, std::bit_width(info.viewMask | 1));
    target.upload(Words(size_t{size.width} * size.height * target.info().layers));
    info.colorFormats = {wordFormat};
    const Pipeline pipeline = makeGraphicsPipeline(device(), info);
    run(device(), [&](Commands& commands) {
        commands.beginRendering({.colors = {{&target}}, .viewMask = info.viewMask});
        commands.bind(pipeline);
        draw(commands);
        commands.endRendering();
    });
    return target.download<uint32_t>();
}

Words compute(const Shader& shader, const Words& contents, std::vector<Binding> others, ComputeInfo info) {
    const Buffer buffer(device(), contents);
    others.insert(others.begin(), storageBuffer(buffer));
    const DescriptorSet set(device(), others);
    info.shader = shader.glsl.empty() ? shader : Shader(extended(shader.glsl));
    info.layouts = {set.layout()};
    const Pipeline pipeline = makeComputePipeline(device(), info);
    run(device(), [&](Commands& commands) {
        commands.bind(pipeline, {set});
        commands.dispatch(1);
    });
    return buffer.read<uint32_t>();
}

Words evaluate(const std::string& expression, const std::string& declarations, std::vector<Binding> others) {
    return compute("layout(local_size_x = 16) in; layout(binding = 0) buffer Words { uint words[]; };\n" +
                       declarations + "\nvoid main() { uint i = gl_LocalInvocationIndex; words[i] = uint(" +
                       expression + "); }",
                   tabulate(16, std::identity()), std::move(others));
}

Words capture(GraphicsInfo info, const Record& draw) {
    const Buffer output(device(), Words(4096), VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_BUFFER_BIT_EXT);
    const Buffer counter(device(), Words{0}, VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_COUNTER_BUFFER_BIT_EXT);
    const VkBuffer handles[] = {output, counter};
    const VkDeviceSize start = 0;
    info.rasterization.rasterizerDiscardEnable = VK_TRUE;
    paint({1, 1}, info, [&](Commands& commands) {
        CALL(vkCmdBindTransformFeedbackBuffersEXT, commands, 0, 1, &handles[0], &start, nullptr);
        CALL(vkCmdBeginTransformFeedbackEXT, commands, 0, 0, nullptr, nullptr);
        draw(commands);
        CALL(vkCmdEndTransformFeedbackEXT, commands, 0, 1, &handles[1], &start);
    });
    Words words = output.read<uint32_t>();
    words.resize(*counter.data<uint32_t>() / 4);
    return words;
}

std::string capturing(const std::vector<std::string>& expressions, const std::string& declarations) {
    std::string text = declarations + "layout(location = 0, xfb_offset = 0) out uint values[" +
                       std::to_string(expressions.size()) + "]; void main() { gl_PointSize = 1;";
    for (size_t index = 0; index < expressions.size(); ++index)
        text += "values[" + std::to_string(index) + "] = uint(" + expressions[index] + ");";
    return text + "}";
}

Queries::Queries(VkQueryType type, uint32_t count, VkQueryPipelineStatisticFlags statistics)
    : pool_(create(device(),
                   VkQueryPoolCreateInfo{VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, nullptr, 0, type, count, statistics},
                   vkCreateQueryPool, vkDestroyQueryPool)),
      count_(count) {
    vkResetQueryPool(device(), pool_, 0, count);
}

Words Queries::read(uint32_t valuesPerQuery) const {
    Words values(size_t{count_} * valuesPerQuery);
    REQUIRE(vkGetQueryPoolResults(device(), pool_, 0, count_, values.size() * 4, values.data(),
                                  VkDeviceSize{valuesPerQuery} * 4, 0) == VK_SUCCESS);
    return values;
}

Owned<VkDescriptorSetLayout> makeSetLayout(const std::vector<VkDescriptorSetLayoutBinding>& bindings,
                                           VkDescriptorSetLayoutCreateFlags flags, const void* next) {
    const VkDescriptorSetLayoutCreateInfo info{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, next, flags,
                                               uint32_t(bindings.size()), bindings.data()};
    return create(device(), info, vkCreateDescriptorSetLayout, vkDestroyDescriptorSetLayout);
}

Owned<VkShaderEXT> makeShaderObject(VkShaderStageFlagBits stage, const Spirv& code, VkShaderStageFlags nextStages) {
    const VkPushConstantRange range{VK_SHADER_STAGE_ALL, 0, pushConstantSize};
    const VkShaderCreateInfoEXT info{.sType = VK_STRUCTURE_TYPE_SHADER_CREATE_INFO_EXT,
                                     .stage = stage,
                                     .nextStage = nextStages,
                                     .codeType = VK_SHADER_CODE_TYPE_SPIRV_EXT,
                                     .codeSize = 4 * code.size(),
                                     .pCode = code.data(),
                                     .pName = "main",
                                     .pushConstantRangeCount = 1,
                                     .pPushConstantRanges = &range};
    VkShaderEXT handle = VK_NULL_HANDLE;
    check(CALL(vkCreateShadersEXT, device(), 1, &info, nullptr, &handle));
    return {device(), handle, CLIENT_FUNCTION(device(), vkDestroyShaderEXT)};
}

} // namespace features
