#include "examples/client/pipeline.hpp"

#include "examples/client/resources.hpp"

namespace client {
namespace {

template <class T>
uint32_t countOf(const std::vector<T>& list) {
    return static_cast<uint32_t>(list.size());
}

/// The stages of one pipeline, and all that they point to.
class Stages {
public:
    Stages(const Device& device, const std::vector<uint32_t>& constants) : device_(device) {
        for (uint32_t id = 0; id < constants.size(); ++id)
            entries_.push_back({id, id * 4, 4});
        specialization_ = {countOf(entries_), entries_.data(), constants.size() * 4, constants.data()};
    }

    void add(VkShaderStageFlagBits stage, const Shader& shader) {
        if (shader.glsl.empty() && shader.spirv.empty())
            return;
        modules_.push_back(makeShaderModule(device_, stage, shader));
        infos.push_back({VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, nullptr, 0, stage, modules_.back(),
                         "main", entries_.empty() ? nullptr : &specialization_});
    }

    std::vector<VkPipelineShaderStageCreateInfo> infos;

private:
    const Device& device_;
    std::vector<VkSpecializationMapEntry> entries_;
    VkSpecializationInfo specialization_{};
    std::vector<Owned<VkShaderModule>> modules_;
};

/// The fixed-function state of a GraphicsInfo, in Vulkan's form.
struct FixedFunction {
    explicit FixedFunction(const GraphicsInfo& info)
        : rasterization(info.rasterization), multisample(info.multisample), depthStencil(info.depthStencil),
          attachments(info.blend), colorBlend(info.colorBlend), dynamicStates(info.dynamicStates) {
        vertexInput.vertexBindingDescriptionCount = countOf(info.vertexBindings);
        vertexInput.pVertexBindingDescriptions = info.vertexBindings.data();
        vertexInput.vertexAttributeDescriptionCount = countOf(info.vertexAttributes);
        vertexInput.pVertexAttributeDescriptions = info.vertexAttributes.data();
        inputAssembly.topology = info.topology;
        inputAssembly.primitiveRestartEnable = info.primitiveRestart;
        tessellation.patchControlPoints = info.patchControlPoints;
        viewport.viewportCount = viewport.scissorCount = info.viewports;
        rasterization.sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO;
        if (rasterization.lineWidth == 0)
            rasterization.lineWidth = 1;
        multisample.sType = VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO;
        if (multisample.rasterizationSamples == 0)
            multisample.rasterizationSamples = VK_SAMPLE_COUNT_1_BIT;
        depthStencil.sType = VK_STRUCTURE_TYPE_PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO;
        attachments.resize(info.colorFormats.size(), noBlending);
        colorBlend.sType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO;
        colorBlend.attachmentCount = countOf(attachments);
        colorBlend.pAttachments = attachments.data();
        dynamicStates.push_back(VK_DYNAMIC_STATE_VIEWPORT);
        dynamicStates.push_back(VK_DYNAMIC_STATE_SCISSOR);
        dynamic.dynamicStateCount = countOf(dynamicStates);
        dynamic.pDynamicStates = dynamicStates.data();
    }

    VkPipelineVertexInputStateCreateInfo vertexInput{VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO};
    VkPipelineInputAssemblyStateCreateInfo inputAssembly{VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO};
    VkPipelineTessellationStateCreateInfo tessellation{VK_STRUCTURE_TYPE_PIPELINE_TESSELLATION_STATE_CREATE_INFO};
    VkPipelineViewportStateCreateInfo viewport{VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO};
    VkPipelineRasterizationStateCreateInfo rasterization;
    VkPipelineMultisampleStateCreateInfo multisample;
    VkPipelineDepthStencilStateCreateInfo depthStencil;
    std::vector<VkPipelineColorBlendAttachmentState> attachments;
    VkPipelineColorBlendStateCreateInfo colorBlend;
    std::vector<VkDynamicState> dynamicStates;
    VkPipelineDynamicStateCreateInfo dynamic{VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO};
};

VkPipelineRenderingCreateInfo renderingOf(const GraphicsInfo& info) {
    const VkImageAspectFlags aspects = aspectsOf(info.depthStencilFormat);
    return {VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO,
            info.next,
            info.viewMask,
            countOf(info.colorFormats),
            info.colorFormats.data(),
            (aspects & VK_IMAGE_ASPECT_DEPTH_BIT) ? info.depthStencilFormat : VK_FORMAT_UNDEFINED,
            (aspects & VK_IMAGE_ASPECT_STENCIL_BIT) ? info.depthStencilFormat : VK_FORMAT_UNDEFINED};
}

} // namespace

const char* const fullScreenVertexShader = R"(
layout(location = 0) out vec2 uv;
void main() {
    uv = vec2(gl_VertexIndex & 2, (gl_VertexIndex << 1) & 2);
    gl_Position = vec4(uv * 2.0 - 1.0, 0.0, 1.0);
})";

Owned<VkShaderModule> makeShaderModule(const Device& device, VkShaderStageFlagBits stage, const Shader& shader) {
    const Spirv words = shader.glsl.empty() ? shader.spirv : compileGlsl(stage, shader.glsl);
    const VkShaderModuleCreateInfo info{VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, nullptr, 0, words.size() * 4,
                                        words.data()};
    return create(device, info, vkCreateShaderModule, vkDestroyShaderModule);
}

Owned<VkPipelineLayout> makePipelineLayout(const Device& device, const std::vector<VkDescriptorSetLayout>& layouts) {
    const VkPushConstantRange range{VK_SHADER_STAGE_ALL, 0, pushConstantSize};
    const VkPipelineLayoutCreateInfo info{
        VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, nullptr, 0, countOf(layouts), layouts.data(), 1, &range};
    return create(device, info, vkCreatePipelineLayout, vkDestroyPipelineLayout);
}

Pipeline makeComputePipeline(const Device& device, const ComputeInfo& info) {
    Pipeline pipeline{VK_PIPELINE_BIND_POINT_COMPUTE, makePipelineLayout(device, info.layouts)};
    Stages stages(device, info.constants);
    stages.add(VK_SHADER_STAGE_COMPUTE_BIT, info.shader);
    VkComputePipelineCreateInfo createInfo{VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO, info.next, 0,
                                           stages.infos.at(0), pipeline.layout};
    createInfo.stage.pNext = info.stageNext;
    createInfo.stage.flags = info.stageFlags;
    VkPipeline handle = VK_NULL_HANDLE;
    check(vkCreateComputePipelines(device, info.cache, 1, &createInfo, nullptr, &handle));
    pipeline.handle = {device, handle, vkDestroyPipeline};
    return pipeline;
}

Pipeline makeGraphicsPipeline(const Device& device, const GraphicsInfo& info) {
    Pipeline pipeline{VK_PIPELINE_BIND_POINT_GRAPHICS, makePipelineLayout(device, info.layouts)};
    Stages stages(device, info.constants);
    stages.add(VK_SHADER_STAGE_TASK_BIT_EXT, info.task);
    stages.add(VK_SHADER_STAGE_MESH_BIT_EXT, info.mesh);
    if (stages.infos.empty())
        stages.add(VK_SHADER_STAGE_VERTEX_BIT, info.vertex);
    stages.add(VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT, info.tessellationControl);
    stages.add(VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT, info.tessellationEvaluation);
    stages.add(VK_SHADER_STAGE_GEOMETRY_BIT, info.geometry);
    stages.add(VK_SHADER_STAGE_FRAGMENT_BIT, info.fragment);
    const FixedFunction state(info);
    const VkPipelineRenderingCreateInfo rendering = renderingOf(info);
    const VkGraphicsPipelineCreateInfo createInfo{.sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
                                                  .pNext = info.renderPass == VK_NULL_HANDLE ? &rendering : info.next,
                                                  .flags = info.flags,
                                                  .stageCount = countOf(stages.infos),
                                                  .pStages = stages.infos.data(),
                                                  .pVertexInputState = &state.vertexInput,
                                                  .pInputAssemblyState = &state.inputAssembly,
                                                  .pTessellationState =
                                                      info.patchControlPoints != 0 ? &state.tessellation : nullptr,
                                                  .pViewportState = &state.viewport,
                                                  .pRasterizationState = &state.rasterization,
                                                  .pMultisampleState = &state.multisample,
                                                  .pDepthStencilState = &state.depthStencil,
                                                  .pColorBlendState = &state.colorBlend,
                                                  .pDynamicState = &state.dynamic,
                                                  .layout = pipeline.layout,
                                                  .renderPass = info.renderPass,
                                                  .subpass = info.subpass};
    VkPipeline handle = VK_NULL_HANDLE;
    check(vkCreateGraphicsPipelines(device, info.cache, 1, &createInfo, nullptr, &handle));
    pipeline.handle = {device, handle, vkDestroyPipeline};
    return pipeline;
}

} // namespace client
