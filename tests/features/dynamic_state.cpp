// Other tests give the exact effect of each state in one form. Here, every form of a state must have the same effect.
#include <map>

#include "tests/features/helpers.hpp"

namespace features {
namespace {

constexpr uint32_t side = 16;
constexpr VkFormat colorFormat = VK_FORMAT_R8G8B8A8_UNORM;
constexpr VkFormat depthFormat = VK_FORMAT_D32_SFLOAT_S8_UINT;
constexpr VkStencilFaceFlags bothFaces = VK_STENCIL_FACE_FRONT_AND_BACK;

/// All that can be dynamic, in the structures that give it to a pipeline.
struct State {
    VkVertexInputBindingDescription binding{0, 16};
    VkVertexInputAttributeDescription attribute{0, 0, VK_FORMAT_R32G32B32A32_SFLOAT};
    VkVertexInputBindingDivisorDescription divisor{0, 1};
    VkPipelineInputAssemblyStateCreateInfo assembly{.sType =
                                                        VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO,
                                                    .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST};
    VkPipelineTessellationStateCreateInfo patches{VK_STRUCTURE_TYPE_PIPELINE_TESSELLATION_STATE_CREATE_INFO, nullptr, 0,
                                                  3};
    VkPipelineTessellationDomainOriginStateCreateInfo domain{
        VK_STRUCTURE_TYPE_PIPELINE_TESSELLATION_DOMAIN_ORIGIN_STATE_CREATE_INFO};
    VkViewport viewport{0, 0, side, side, 0.125F, 0.875F};
    VkRect2D scissor{{}, {side, side}};
    VkPipelineViewportDepthClipControlCreateInfoEXT volume{
        VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_DEPTH_CLIP_CONTROL_CREATE_INFO_EXT};
    VkPipelineRasterizationStateCreateInfo raster{.sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO,
                                                  .depthBiasEnable = VK_TRUE,
                                                  .depthBiasSlopeFactor = 0.5F,
                                                  .lineWidth = 2};
    VkPipelineRasterizationDepthClipStateCreateInfoEXT clip{
        VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_DEPTH_CLIP_STATE_CREATE_INFO_EXT};
    VkPipelineRasterizationProvokingVertexStateCreateInfoEXT provoking{
        VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_PROVOKING_VERTEX_STATE_CREATE_INFO_EXT};
    VkPipelineRasterizationLineStateCreateInfo line{VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_LINE_STATE_CREATE_INFO,
                                                    nullptr,
                                                    VK_LINE_RASTERIZATION_MODE_BRESENHAM,
                                                    VK_TRUE,
                                                    1,
                                                    0x3333};
    VkPipelineMultisampleStateCreateInfo samples{.sType = VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO,
                                                 .rasterizationSamples = VK_SAMPLE_COUNT_1_BIT};
    VkSampleMask sampleMask = ~0U;
    VkPipelineDepthStencilStateCreateInfo tests{.sType = VK_STRUCTURE_TYPE_PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO,
                                                .depthTestEnable = VK_TRUE,
                                                .depthWriteEnable = VK_TRUE,
                                                .depthCompareOp = VK_COMPARE_OP_LESS,
                                                .depthBoundsTestEnable = VK_TRUE,
                                                .stencilTestEnable = VK_TRUE,
                                                .minDepthBounds = 0.5F,
                                                .maxDepthBounds = 1};
    VkStencilOpState stencil{
        VK_STENCIL_OP_ZERO, VK_STENCIL_OP_REPLACE, VK_STENCIL_OP_KEEP, VK_COMPARE_OP_EQUAL, 1, 0xff, 7};
    VkPipelineColorBlendAttachmentState blend{VK_TRUE,
                                              VK_BLEND_FACTOR_CONSTANT_COLOR,
                                              VK_BLEND_FACTOR_ONE,
                                              VK_BLEND_OP_ADD,
                                              VK_BLEND_FACTOR_ONE,
                                              VK_BLEND_FACTOR_ZERO,
                                              VK_BLEND_OP_ADD,
                                              allComponents};
    VkPipelineColorBlendStateCreateInfo output{.sType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO,
                                               .attachmentCount = 1,
                                               .blendConstants = {0.5F, 0.5F, 0.5F, 0.5F}};
    VkBool32 writes = VK_TRUE;

    /// How many of `stages` it uses.
    size_t stageCount() const {
        if (raster.rasterizerDiscardEnable)
            return 1;
        return assembly.topology == VK_PRIMITIVE_TOPOLOGY_PATCH_LIST ? 4 : 2;
    }
};

struct Change {
    const char* name;
    VkDynamicState dynamic;
    /// Changes the state enough to change the picture.
    void (*apply)(State& s);
    void (*set)(VkCommandBuffer c, const State& s);
    /// What the change needs in order to show.
    void (*prepare)(State& s) = [](State&) {};
};

void setVertexInput(VkCommandBuffer c, const State& s) {
    const VkVertexInputBindingDescription2EXT binding{VK_STRUCTURE_TYPE_VERTEX_INPUT_BINDING_DESCRIPTION_2_EXT,
                                                      nullptr,
                                                      0,
                                                      s.binding.stride,
                                                      s.binding.inputRate,
                                                      s.divisor.divisor};
    const VkVertexInputAttributeDescription2EXT attribute{VK_STRUCTURE_TYPE_VERTEX_INPUT_ATTRIBUTE_DESCRIPTION_2_EXT,
                                                          nullptr,
                                                          0,
                                                          0,
                                                          s.attribute.format,
                                                          s.attribute.offset};
    CALL(vkCmdSetVertexInputEXT, c, 1, &binding, 1, &attribute);
}

void setBlendEquation(VkCommandBuffer c, const State& s) {
    const VkColorBlendEquationEXT equation{s.blend.srcColorBlendFactor, s.blend.dstColorBlendFactor,
                                           s.blend.colorBlendOp,        s.blend.srcAlphaBlendFactor,
                                           s.blend.dstAlphaBlendFactor, s.blend.alphaBlendOp};
    CALL(vkCmdSetColorBlendEquationEXT, c, 0, 1, &equation);
}

void useLines(State& s) {
    s.assembly.topology = VK_PRIMITIVE_TOPOLOGY_LINE_STRIP;
}
void usePatches(State& s) {
    s.assembly.topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST;
}
void useSamples(State& s) {
    s.samples.rasterizationSamples = VK_SAMPLE_COUNT_4_BIT;
}
void useLogic(State& s) {
    s.output.logicOpEnable = VK_TRUE;
}
void useInstances(State& s) {
    s.binding.inputRate = VK_VERTEX_INPUT_RATE_INSTANCE;
    s.assembly.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
}

#define CHANGE(state, change, command, ...)                                                                            \
    Change {                                                                                                           \
#state, VK_DYNAMIC_STATE_##state,                                                                              \
            [](State & s) { change; }, [](VkCommandBuffer c, const State& s) { command; }, __VA_ARGS__                 \
    }

// clang-format off
const Change changes[] = {
    CHANGE(VERTEX_INPUT_EXT, (s.attribute = {0, 0, VK_FORMAT_R32G32_SFLOAT, 4}), setVertexInput(c, s)),
    CHANGE(VERTEX_INPUT_EXT, s.divisor.divisor = 2, setVertexInput(c, s), useInstances),
    // The scene gives the stride as it binds its buffer.
    CHANGE(VERTEX_INPUT_BINDING_STRIDE, s.binding.stride = 32, (void)c; (void)s),
    CHANGE(PRIMITIVE_TOPOLOGY, s.assembly.topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN,
           CALL(vkCmdSetPrimitiveTopologyEXT, c, s.assembly.topology)),
    CHANGE(PRIMITIVE_RESTART_ENABLE, s.assembly.primitiveRestartEnable = VK_TRUE,
           CALL(vkCmdSetPrimitiveRestartEnableEXT, c, s.assembly.primitiveRestartEnable), useLines),
    CHANGE(PATCH_CONTROL_POINTS_EXT, s.patches.patchControlPoints = 4,
           CALL(vkCmdSetPatchControlPointsEXT, c, s.patches.patchControlPoints), usePatches),
    CHANGE(TESSELLATION_DOMAIN_ORIGIN_EXT, s.domain.domainOrigin = VK_TESSELLATION_DOMAIN_ORIGIN_LOWER_LEFT,
           CALL(vkCmdSetTessellationDomainOriginEXT, c, s.domain.domainOrigin), usePatches),
    CHANGE(VIEWPORT, s.viewport.width = 9, vkCmdSetViewport(c, 0, 1, &s.viewport)),
    CHANGE(VIEWPORT_WITH_COUNT, s.viewport.y = 3, vkCmdSetViewportWithCount(c, 1, &s.viewport)),
    CHANGE(SCISSOR, s.scissor.extent.width = 7, vkCmdSetScissor(c, 0, 1, &s.scissor)),
    CHANGE(SCISSOR_WITH_COUNT, s.scissor.extent.height = 7, vkCmdSetScissorWithCount(c, 1, &s.scissor)),
    CHANGE(DEPTH_CLIP_NEGATIVE_ONE_TO_ONE_EXT, s.volume.negativeOneToOne = VK_TRUE,
           CALL(vkCmdSetDepthClipNegativeOneToOneEXT, c, s.volume.negativeOneToOne)),
    CHANGE(DEPTH_CLIP_ENABLE_EXT, s.clip.depthClipEnable = VK_TRUE,
           CALL(vkCmdSetDepthClipEnableEXT, c, s.clip.depthClipEnable)),
    CHANGE(DEPTH_CLAMP_ENABLE_EXT, s.raster.depthClampEnable = VK_TRUE,
           CALL(vkCmdSetDepthClampEnableEXT, c, s.raster.depthClampEnable)),
    CHANGE(RASTERIZER_DISCARD_ENABLE, s.raster.rasterizerDiscardEnable = VK_TRUE,
           vkCmdSetRasterizerDiscardEnable(c, s.raster.rasterizerDiscardEnable)),
    CHANGE(POLYGON_MODE_EXT, s.raster.polygonMode = VK_POLYGON_MODE_LINE,
           CALL(vkCmdSetPolygonModeEXT, c, s.raster.polygonMode)),
    CHANGE(CULL_MODE, s.raster.cullMode = VK_CULL_MODE_BACK_BIT, vkCmdSetCullMode(c, s.raster.cullMode)),
    CHANGE(FRONT_FACE, s.raster.frontFace = VK_FRONT_FACE_CLOCKWISE, vkCmdSetFrontFace(c, s.raster.frontFace)),
    CHANGE(DEPTH_BIAS_ENABLE, s.raster.depthBiasEnable = VK_FALSE,
           vkCmdSetDepthBiasEnable(c, s.raster.depthBiasEnable)),
    CHANGE(DEPTH_BIAS, s.raster.depthBiasConstantFactor = 64; s.raster.depthBiasClamp = 0.5F,
           vkCmdSetDepthBias(c, s.raster.depthBiasConstantFactor, s.raster.depthBiasClamp,
                             s.raster.depthBiasSlopeFactor)),
    CHANGE(PROVOKING_VERTEX_MODE_EXT, s.provoking.provokingVertexMode = VK_PROVOKING_VERTEX_MODE_LAST_VERTEX_EXT,
           CALL(vkCmdSetProvokingVertexModeEXT, c, s.provoking.provokingVertexMode)),
    CHANGE(LINE_WIDTH, s.raster.lineWidth = 4, vkCmdSetLineWidth(c, s.raster.lineWidth), useLines),
    CHANGE(LINE_RASTERIZATION_MODE_EXT, s.line.lineRasterizationMode = VK_LINE_RASTERIZATION_MODE_RECTANGULAR,
           CALL(vkCmdSetLineRasterizationModeEXT, c, s.line.lineRasterizationMode), useLines),
    CHANGE(LINE_STIPPLE_ENABLE_EXT, s.line.stippledLineEnable = VK_FALSE,
           CALL(vkCmdSetLineStippleEnableEXT, c, s.line.stippledLineEnable), useLines),
    CHANGE(LINE_STIPPLE, s.line.lineStippleFactor = 2; s.line.lineStipplePattern = 0x00ff,
           CALL(vkCmdSetLineStippleEXT, c, s.line.lineStippleFactor, s.line.lineStipplePattern), useLines),
    CHANGE(RASTERIZATION_SAMPLES_EXT, useSamples(s),
           CALL(vkCmdSetRasterizationSamplesEXT, c, s.samples.rasterizationSamples)),
    CHANGE(SAMPLE_MASK_EXT, s.sampleMask = 5,
           CALL(vkCmdSetSampleMaskEXT, c, s.samples.rasterizationSamples, &s.sampleMask), useSamples),
    CHANGE(ALPHA_TO_COVERAGE_ENABLE_EXT, s.samples.alphaToCoverageEnable = VK_TRUE,
           CALL(vkCmdSetAlphaToCoverageEnableEXT, c, s.samples.alphaToCoverageEnable), useSamples),
    CHANGE(ALPHA_TO_ONE_ENABLE_EXT, s.samples.alphaToOneEnable = VK_TRUE,
           CALL(vkCmdSetAlphaToOneEnableEXT, c, s.samples.alphaToOneEnable)),
    CHANGE(DEPTH_TEST_ENABLE, s.tests.depthTestEnable = VK_FALSE, vkCmdSetDepthTestEnable(c, s.tests.depthTestEnable)),
    CHANGE(DEPTH_WRITE_ENABLE, s.tests.depthWriteEnable = VK_FALSE,
           vkCmdSetDepthWriteEnable(c, s.tests.depthWriteEnable)),
    CHANGE(DEPTH_COMPARE_OP, s.tests.depthCompareOp = VK_COMPARE_OP_GREATER,
           vkCmdSetDepthCompareOp(c, s.tests.depthCompareOp)),
    CHANGE(DEPTH_BOUNDS_TEST_ENABLE, s.tests.depthBoundsTestEnable = VK_FALSE,
           vkCmdSetDepthBoundsTestEnable(c, s.tests.depthBoundsTestEnable)),
    CHANGE(DEPTH_BOUNDS, s.tests.minDepthBounds = 0.25F,
           vkCmdSetDepthBounds(c, s.tests.minDepthBounds, s.tests.maxDepthBounds)),
    CHANGE(STENCIL_TEST_ENABLE, s.tests.stencilTestEnable = VK_FALSE,
           vkCmdSetStencilTestEnable(c, s.tests.stencilTestEnable)),
    CHANGE(STENCIL_OP, s.stencil.depthFailOp = VK_STENCIL_OP_INVERT,
           vkCmdSetStencilOp(c, bothFaces, s.stencil.failOp, s.stencil.passOp, s.stencil.depthFailOp,
                             s.stencil.compareOp)),
    CHANGE(STENCIL_COMPARE_MASK, s.stencil.compareMask = 3,
           vkCmdSetStencilCompareMask(c, bothFaces, s.stencil.compareMask)),
    CHANGE(STENCIL_WRITE_MASK, s.stencil.writeMask = 3, vkCmdSetStencilWriteMask(c, bothFaces, s.stencil.writeMask)),
    CHANGE(STENCIL_REFERENCE, s.stencil.reference = 9, vkCmdSetStencilReference(c, bothFaces, s.stencil.reference)),
    CHANGE(COLOR_BLEND_ENABLE_EXT, s.blend.blendEnable = VK_FALSE,
           CALL(vkCmdSetColorBlendEnableEXT, c, 0, 1, &s.blend.blendEnable)),
    CHANGE(COLOR_BLEND_EQUATION_EXT, s.blend.colorBlendOp = VK_BLEND_OP_SUBTRACT, setBlendEquation(c, s)),
    CHANGE(BLEND_CONSTANTS, s.output.blendConstants[2] = 1, vkCmdSetBlendConstants(c, s.output.blendConstants)),
    CHANGE(COLOR_WRITE_MASK_EXT, s.blend.colorWriteMask = 5,
           CALL(vkCmdSetColorWriteMaskEXT, c, 0, 1, &s.blend.colorWriteMask)),
    CHANGE(COLOR_WRITE_ENABLE_EXT, s.writes = VK_FALSE, CALL(vkCmdSetColorWriteEnableEXT, c, 1, &s.writes)),
    CHANGE(LOGIC_OP_ENABLE_EXT, useLogic(s), CALL(vkCmdSetLogicOpEnableEXT, c, s.output.logicOpEnable)),
    CHANGE(LOGIC_OP_EXT, s.output.logicOp = VK_LOGIC_OP_XOR, CALL(vkCmdSetLogicOpEXT, c, s.output.logicOp), useLogic),
};
// clang-format on

constexpr VkShaderStageFlagBits stages[] = {VK_SHADER_STAGE_VERTEX_BIT, VK_SHADER_STAGE_FRAGMENT_BIT,
                                            VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT,
                                            VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT, VK_SHADER_STAGE_GEOMETRY_BIT};
constexpr const char* sources[] = {
    R"(layout(location = 0) in vec4 position; layout(location = 0) out float shade;
       void main() { gl_Position = position; gl_PointSize = 3; shade = position.x / 2 + 0.5; })",
    R"(layout(location = 0) flat in float shade; layout(location = 0) out vec4 color;
       void main() { color = vec4(shade, gl_FrontFacing, 0.75, 0.5); })",
    R"(layout(vertices = 3) out;
       void main() {
           gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
           gl_TessLevelOuter[gl_InvocationID] = gl_TessLevelInner[0] = 1;
       })",
    R"(layout(triangles) in; layout(location = 0) out float shade;
       void main() {
           gl_Position = mat3x4(gl_in[0].gl_Position, gl_in[1].gl_Position, gl_in[2].gl_Position) * gl_TessCoord;
           shade = 1;
       })"};

/// Two overlapping triangles that face each way, cross the near plane, and are partly behind the cleared depth.
class Scene {
public:
    Scene() {
        Floats positions{-0.9F, -0.9F, -0.25F, 1, /**/ 0.9F, -0.7F, 0.9F, 1, /**/ -0.2F, 0.9F, 0.5F, 1,
                         0.9F,  0.8F,  0.1F,   1, /**/ 0.3F, -0.9F, 0.2F, 1, /**/ -0.8F, 0.3F, 0.1F, 1};
        positions.resize(vertices_.size() / 4, 0.25F);
        std::ranges::copy(positions, vertices_.data<float>());
        for (size_t index = 0; index < std::size(sources); ++index) {
            const Spirv code = compileGlsl(stages[index], sources[index]);
            const VkShaderStageFlags next[] = {VkShaderStageFlags(stages[1] | stages[2]), 0, stages[3], stages[1]};
            modules_.push_back(makeShaderModule(device(), stages[index], code));
            objects_.push_back(makeShaderObject(stages[index], code, next[index]));
        }
    }

    Words withStaticState(const State& state) const {
        const Owned<VkPipeline> pipeline = makePipeline(state, nullptr);
        return render(state, [&](Commands& commands) {
            vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
            draw(commands, nullptr);
        });
    }

    Words withDynamicState(const Change& change, const State& before, const State& after) const {
        const Owned<VkPipeline> pipeline = makePipeline(before, &change.dynamic);
        const bool hasStride = change.dynamic == VK_DYNAMIC_STATE_VERTEX_INPUT_BINDING_STRIDE;
        return render(after, [&](Commands& commands) {
            vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
            // A driver that keeps what it made for an earlier draw must notice the change.
            if (before.samples.rasterizationSamples == after.samples.rasterizationSamples) {
                change.set(commands, before);
                draw(commands, hasStride ? &before : nullptr);
                clear(commands);
            }
            change.set(commands, after);
            draw(commands, hasStride ? &after : nullptr);
        });
    }

    Words withShaderObjects(const State& state) const {
        std::array<VkShaderEXT, std::size(stages)> bound{};
        std::copy_n(objects_.begin(), state.stageCount(), bound.begin());
        return render(state, [&](Commands& commands) {
            CALL(vkCmdBindShadersEXT, commands, uint32_t(bound.size()), stages, bound.data());
            CALL(vkCmdSetAttachmentFeedbackLoopEnableEXT, commands, 0);
            for (const Change& change : changes)
                change.set(commands, state);
            draw(commands, nullptr);
        });
    }

private:
    Owned<VkPipeline> makePipeline(State s, const VkDynamicState* dynamic) const {
        std::vector<VkPipelineShaderStageCreateInfo> shaders;
        for (size_t index = 0; index < s.stageCount(); ++index)
            shaders.push_back({VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, nullptr, 0, stages[index],
                               modules_[index], "main"});
        const VkPipelineVertexInputDivisorStateCreateInfo divisors{
            VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_DIVISOR_STATE_CREATE_INFO, nullptr, 1, &s.divisor};
        const VkPipelineVertexInputStateCreateInfo input{VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
                                                         s.divisor.divisor != 1 ? &divisors : nullptr,
                                                         0,
                                                         1,
                                                         &s.binding,
                                                         1,
                                                         &s.attribute};
        const auto is = [&](VkDynamicState state) { return dynamic != nullptr && *dynamic == state; };
        const VkPipelineViewportStateCreateInfo viewports{VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO,
                                                          &s.volume,
                                                          0,
                                                          !is(VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT),
                                                          &s.viewport,
                                                          !is(VK_DYNAMIC_STATE_SCISSOR_WITH_COUNT),
                                                          &s.scissor};
        const VkPipelineColorWriteCreateInfoEXT writes{VK_STRUCTURE_TYPE_PIPELINE_COLOR_WRITE_CREATE_INFO_EXT, nullptr,
                                                       1, &s.writes};
        const VkPipelineDynamicStateCreateInfo dynamics{VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO, nullptr,
                                                        0, dynamic != nullptr, dynamic};
        const VkPipelineRenderingCreateInfo rendering{
            VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO, nullptr, 0, 1, &colorFormat, depthFormat, depthFormat};
        s.patches.pNext = &s.domain;
        s.raster.pNext = &s.clip;
        s.clip.pNext = &s.provoking;
        // Bresenham lines may not be asked for together with either use of alpha.
        s.provoking.pNext = s.samples.alphaToCoverageEnable || s.samples.alphaToOneEnable ? nullptr : &s.line;
        s.samples.pSampleMask = &s.sampleMask;
        s.tests.front = s.tests.back = s.stencil;
        s.output.pNext = &writes;
        s.output.pAttachments = &s.blend;
        const VkGraphicsPipelineCreateInfo info{.sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
                                                .pNext = &rendering,
                                                .stageCount = uint32_t(shaders.size()),
                                                .pStages = shaders.data(),
                                                .pVertexInputState = &input,
                                                .pInputAssemblyState = &s.assembly,
                                                .pTessellationState = &s.patches,
                                                .pViewportState = &viewports,
                                                .pRasterizationState = &s.raster,
                                                .pMultisampleState = &s.samples,
                                                .pDepthStencilState = &s.tests,
                                                .pColorBlendState = &s.output,
                                                .pDynamicState = &dynamics,
                                                .layout = layout_};
        VkPipeline handle = VK_NULL_HANDLE;
        check(vkCreateGraphicsPipelines(device(), VK_NULL_HANDLE, 1, &info, nullptr, &handle));
        return {device(), handle, vkDestroyPipeline};
    }

    static void clear(Commands& commands) {
        const VkClearAttachment clears[] = {
            {VK_IMAGE_ASPECT_COLOR_BIT, 0, clearColor(0.25F, 0.25F, 0.25F, 0.25F)},
            {VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT, 0, clearDepth(0.625F, 1)}};
        const VkClearRect all{{{}, {side, side}}, 0, 1};
        vkCmdClearAttachments(commands, 2, clears, 1, &all);
    }

    void draw(Commands& commands, const State* withStride) const {
        const VkBuffer buffer = vertices_;
        const VkDeviceSize offset = 0;
        const VkDeviceSize stride = withStride != nullptr ? withStride->binding.stride : 0;
        vkCmdBindVertexBuffers2(commands, 0, 1, &buffer, &offset, nullptr, stride != 0 ? &stride : nullptr);
        commands.bindIndices(indices_, VK_INDEX_TYPE_UINT8);
        commands.drawIndexed(8, 4);
    }

    /// The colours, and with one sample the depths and the stencil too.
    static Words render(const State& state, const Record& record) {
        const uint32_t samples = state.samples.rasterizationSamples;
        const Image color(device(), {.width = side, .height = side, .samples = samples});
        const Image depth(device(), {.format = depthFormat, .width = side, .height = side, .samples = samples});
        const Image resolved(device(), {.width = side, .height = side});
        run(device(), [&](Commands& commands) {
            commands.beginRendering(
                {{{.image = &color, .resolve = samples > 1 ? resolved.view() : VK_NULL_HANDLE}}, {&depth}});
            clear(commands);
            record(commands);
            commands.endRendering();
        });
        Words words = (samples > 1 ? resolved : color).download<uint32_t>();
        if (samples == 1) {
            std::ranges::copy(depth.download<uint32_t>(), std::back_inserter(words));
            std::ranges::copy(depth.download<uint8_t>(1, {0, VK_IMAGE_ASPECT_STENCIL_BIT}), std::back_inserter(words));
        }
        return words;
    }

    Buffer vertices_{device(), 256 * 32};
    Buffer indices_{device(), std::vector<uint8_t>{0, 1, 2, 3, 4, 5, 255, 0}};
    Owned<VkPipelineLayout> layout_ = makePipelineLayout(device(), {});
    std::vector<Owned<VkShaderModule>> modules_;
    std::vector<Owned<VkShaderEXT>> objects_;
};

} // namespace

TEST_CASE("Each state changes the picture, and alike whether it is static, dynamic, or set for shader objects",
          "[VK_EXT_shader_object][shaderObject][VK_EXT_vertex_input_dynamic_state][vertexInputDynamicState]"
          "[VK_EXT_extended_dynamic_state][extendedDynamicState][VK_EXT_extended_dynamic_state2][extendedDynamicState2]"
          "[extendedDynamicState2LogicOp][extendedDynamicState2PatchControlPoints][VK_EXT_extended_dynamic_state3]"
          "[extendedDynamicState3AlphaToCoverageEnable][extendedDynamicState3AlphaToOneEnable]"
          "[extendedDynamicState3ColorBlendEnable][extendedDynamicState3ColorBlendEquation]"
          "[extendedDynamicState3ColorWriteMask][extendedDynamicState3DepthClampEnable]"
          "[extendedDynamicState3DepthClipEnable][extendedDynamicState3DepthClipNegativeOneToOne]"
          "[extendedDynamicState3LineRasterizationMode][extendedDynamicState3LineStippleEnable]"
          "[extendedDynamicState3LogicOpEnable][extendedDynamicState3PolygonMode]"
          "[extendedDynamicState3ProvokingVertexMode][extendedDynamicState3RasterizationSamples]"
          "[extendedDynamicState3SampleMask][extendedDynamicState3TessellationDomainOrigin]") {
    const Scene scene;
    std::map<void (*)(State&), Words> unchanged;
    for (const Change& change : changes) {
        State before;
        change.prepare(before);
        State after = before;
        change.apply(after);
        if (!unchanged.contains(change.prepare))
            unchanged[change.prepare] = scene.withStaticState(before);
        const Words expected = scene.withStaticState(after);
        // The parentheses keep the pictures out of a report.
        INFO(change.name);
        CHECK((unchanged[change.prepare] != expected));
        CHECK((scene.withDynamicState(change, before, after) == expected));
        CHECK((scene.withShaderObjects(after) == expected));
    }
}

} // namespace features
