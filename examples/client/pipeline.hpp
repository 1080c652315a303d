#pragma once

#include <string>
#include <vector>

#include "examples/client/device.hpp"
#include "examples/client/spirv.hpp"

namespace client {

/// GLSL or SPIR-V. An empty one leaves its stage out.
struct Shader {
    Shader() = default;
    Shader(const char* source) : glsl(source) {}
    Shader(std::string source) : glsl(std::move(source)) {}
    Shader(Spirv words) : spirv(std::move(words)) {}

    std::string glsl;
    Spirv spirv;
};

/// One triangle that covers the viewport at depth 0: draw 3 vertices. Location 0 is a vec2 from (0, 0) to (1, 1).
extern const char* const fullScreenVertexShader;

/// Every pipeline has this many bytes of push constants, for all stages.
constexpr uint32_t pushConstantSize = 128;

constexpr VkColorComponentFlags allComponents = 0xF;
constexpr VkPipelineColorBlendAttachmentState noBlending{.colorWriteMask = allComponents};
constexpr VkPipelineColorBlendAttachmentState alphaBlending{VK_TRUE,
                                                            VK_BLEND_FACTOR_SRC_ALPHA,
                                                            VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA,
                                                            VK_BLEND_OP_ADD,
                                                            VK_BLEND_FACTOR_ONE,
                                                            VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA,
                                                            VK_BLEND_OP_ADD,
                                                            allComponents};
constexpr VkPipelineColorBlendAttachmentState additiveBlending{
    VK_TRUE,         VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE,
    VK_BLEND_OP_ADD, VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE,
    VK_BLEND_OP_ADD, allComponents};
constexpr VkPipelineDepthStencilStateCreateInfo depthLess{
    .depthTestEnable = VK_TRUE, .depthWriteEnable = VK_TRUE, .depthCompareOp = VK_COMPARE_OP_LESS};

struct ComputeInfo {
    Shader shader;
    std::vector<VkDescriptorSetLayout> layouts;
    /// The values of the specialization constants 0, 1, ...
    std::vector<uint32_t> constants;
    VkPipelineCache cache = VK_NULL_HANDLE;
    VkPipelineShaderStageCreateFlags stageFlags = 0;
    const void* stageNext = nullptr;
    const void* next = nullptr;
};

/// The viewport and scissor are dynamic; Commands::beginRendering sets them.
/// In the Vulkan structures here, sType is filled in, and a lineWidth or rasterizationSamples of zero means one.
struct GraphicsInfo {
    Shader vertex = fullScreenVertexShader;
    Shader tessellationControl;
    Shader tessellationEvaluation;
    Shader geometry;
    Shader task;
    Shader mesh; ///< With one, `vertex` is ignored.
    Shader fragment;
    std::vector<VkDescriptorSetLayout> layouts;
    std::vector<uint32_t> constants;
    std::vector<VkFormat> colorFormats = {VK_FORMAT_R8G8B8A8_UNORM};
    VkFormat depthStencilFormat = VK_FORMAT_UNDEFINED;
    std::vector<VkVertexInputBindingDescription> vertexBindings;
    std::vector<VkVertexInputAttributeDescription> vertexAttributes;
    VkPrimitiveTopology topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST;
    bool primitiveRestart = false;
    uint32_t patchControlPoints = 0;
    uint32_t viewports = 1;
    VkPipelineRasterizationStateCreateInfo rasterization{};
    VkPipelineMultisampleStateCreateInfo multisample{};
    VkPipelineDepthStencilStateCreateInfo depthStencil{};
    /// Attachments past the end of this list are written without blending.
    std::vector<VkPipelineColorBlendAttachmentState> blend;
    /// The logic operation and the blend constants.
    VkPipelineColorBlendStateCreateInfo colorBlend{};
    std::vector<VkDynamicState> dynamicStates;
    uint32_t viewMask = 0;
    /// Without a render pass, the pipeline is for dynamic rendering.
    VkRenderPass renderPass = VK_NULL_HANDLE;
    uint32_t subpass = 0;
    VkPipelineCache cache = VK_NULL_HANDLE;
    VkPipelineCreateFlags flags = 0;
    const void* next = nullptr;
};

struct Pipeline {
    operator VkPipeline() const { return handle; }

    VkPipelineBindPoint bindPoint = VK_PIPELINE_BIND_POINT_GRAPHICS;
    Owned<VkPipelineLayout> layout;
    Owned<VkPipeline> handle;
};

Owned<VkShaderModule> makeShaderModule(const Device& device, VkShaderStageFlagBits stage, const Shader& shader);
Owned<VkPipelineLayout> makePipelineLayout(const Device& device, const std::vector<VkDescriptorSetLayout>& layouts);
Pipeline makeComputePipeline(const Device& device, const ComputeInfo& info);
Pipeline makeGraphicsPipeline(const Device& device, const GraphicsInfo& info);

} // namespace client
