#include "tests/features/helpers.hpp"

namespace features {
namespace {

constexpr VkCommandBufferUsageFlags simultaneous = VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT;

class Secondary {
public:
    Secondary(VkCommandBufferUsageFlags usage, VkCommandBufferInheritanceInfo inheritance,
              const std::function<void(VkCommandBuffer)>& record)
        : pool_(create(device(), VkCommandPoolCreateInfo{VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO},
                       vkCreateCommandPool, vkDestroyCommandPool)) {
        const VkCommandBufferAllocateInfo info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pool_,
                                               VK_COMMAND_BUFFER_LEVEL_SECONDARY, 1};
        check(vkAllocateCommandBuffers(device(), &info, &buffer_));
        inheritance.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO;
        const VkCommandBufferBeginInfo begin{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, nullptr, usage, &inheritance};
        check(vkBeginCommandBuffer(buffer_, &begin));
        record(buffer_);
        check(vkEndCommandBuffer(buffer_));
    }

    void executeIn(VkCommandBuffer commands) const { vkCmdExecuteCommands(commands, 1, &buffer_); }

private:
    Owned<VkCommandPool> pool_;
    VkCommandBuffer buffer_ = VK_NULL_HANDLE;
};

/// A row of four pixels, into which any command buffer can draw a word.
struct Row {
    void drawFrom(VkCommandBuffer commands, int32_t firstColumn, uint32_t word) const {
        const VkViewport viewport{0, 0, 4, 1, 0, 1};
        const VkRect2D scissor{{firstColumn, 0}, {4, 1}};
        vkCmdBindPipeline(commands, pipeline.bindPoint, pipeline);
        vkCmdSetViewport(commands, 0, 1, &viewport);
        vkCmdSetScissor(commands, 0, 1, &scissor);
        vkCmdPushConstants(commands, pipeline.layout, VK_SHADER_STAGE_ALL, 0, 4, &word);
        vkCmdDraw(commands, 3, 1, 0, 0);
    }

    static Secondary continuation(const std::function<void(VkCommandBuffer)>& record,
                                  VkCommandBufferInheritanceInfo inheritance = {}) {
        const VkCommandBufferInheritanceRenderingInfo rendering{
            .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_RENDERING_INFO,
            .pNext = inheritance.pNext,
            .colorAttachmentCount = 1,
            .pColorAttachmentFormats = &wordFormat,
            .rasterizationSamples = VK_SAMPLE_COUNT_1_BIT};
        inheritance.pNext = &rendering;
        return {VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT, inheritance, record};
    }

    void begin(VkCommandBuffer commands, VkRenderingFlags flags = 0) const {
        const VkRenderingAttachmentInfo color{.sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
                                              .imageView = target.view(),
                                              .imageLayout = general,
                                              .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR};
        const VkRenderingInfo info{VK_STRUCTURE_TYPE_RENDERING_INFO, nullptr, flags, {{}, {4, 1}}, 1, 0, 1, &color};
        CALL(vkCmdBeginRenderingKHR, commands, &info);
    }

    void render(VkCommandBuffer commands, const Secondary& contents) const {
        begin(commands, VK_RENDERING_CONTENTS_SECONDARY_COMMAND_BUFFERS_BIT);
        contents.executeIn(commands);
        vkCmdEndRendering(commands);
    }

    Image target = makeTarget(4);
    Pipeline pipeline =
        makeGraphicsPipeline(device(), {.fragment = writing("word", "layout(push_constant) uniform P { uint word; };"),
                                        .colorFormats = {wordFormat}});
};

} // namespace

TEST_CASE("Secondary command buffers run in order, as often and as deeply as they are executed",
          "[VK_EXT_nested_command_buffer][nestedCommandBuffer][nestedCommandBufferSimultaneousUse]") {
    const Buffer number(device(), Words{0});
    const DescriptorSet set(device(), {storageBuffer(number)});
    const Pipeline pipeline = makeComputePipeline(
        device(), {"layout(binding = 0) buffer B { uint number; }; layout(push_constant) uniform P { uint digit; };"
                   "void main() { number = number * 10 + digit; }",
                   {set.layout()}});
    const auto append = [&](VkCommandBuffer commands, uint32_t digit) {
        const VkDescriptorSet handle = set;
        const VkMemoryBarrier memory{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_SHADER_WRITE_BIT,
                                     VK_ACCESS_SHADER_READ_BIT | VK_ACCESS_SHADER_WRITE_BIT};
        vkCmdBindPipeline(commands, pipeline.bindPoint, pipeline);
        vkCmdBindDescriptorSets(commands, pipeline.bindPoint, pipeline.layout, 0, 1, &handle, 0, nullptr);
        vkCmdPushConstants(commands, pipeline.layout, VK_SHADER_STAGE_ALL, 0, 4, &digit);
        vkCmdDispatch(commands, 1, 1, 1);
        vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT, VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT, 0, 1,
                             &memory, 0, nullptr, 0, nullptr);
    };
    const Secondary inner(simultaneous, {}, [&](VkCommandBuffer commands) { append(commands, 1); });
    const Secondary outer(simultaneous, {}, [&](VkCommandBuffer commands) {
        append(commands, 2);
        inner.executeIn(commands);
        append(commands, 3);
    });
    run(device(), [&](Commands& commands) {
        outer.executeIn(commands);
        append(commands, 4);
        inner.executeIn(commands);
        outer.executeIn(commands);
    });
    CHECK(number.read<uint32_t>() == Words{213'4'1'213});
}

TEST_CASE("Inline, secondary and nested draws share a render pass in order",
          "[nestedCommandBufferRendering][VK_KHR_maintenance7][maintenance7]") {
    const Row row;
    const Secondary inner = Row::continuation([&](VkCommandBuffer commands) { row.drawFrom(commands, 2, 3); });
    const Secondary outer = Row::continuation([&](VkCommandBuffer commands) {
        row.drawFrom(commands, 1, 2);
        inner.executeIn(commands);
    });
    run(device(), [&](Commands& commands) {
        row.begin(commands, VK_RENDERING_CONTENTS_SECONDARY_COMMAND_BUFFERS_BIT | VK_RENDERING_CONTENTS_INLINE_BIT_KHR);
        row.drawFrom(commands, 0, 1);
        outer.executeIn(commands);
        row.drawFrom(commands, 3, 4);
        commands.endRendering();
    });
    CHECK(row.target.download<uint32_t>() == Words{1, 2, 3, 4});
}

TEST_CASE("Rendering that one command buffer suspends and another resumes is cleared once",
          "[VK_KHR_dynamic_rendering][dynamicRendering]") {
    const Row row;
    const auto part = [&](VkRenderingFlags flags, int32_t column) {
        return Secondary(0, {}, [&](VkCommandBuffer commands) {
            row.begin(commands, flags);
            row.drawFrom(commands, column, uint32_t(column));
            CALL(vkCmdEndRenderingKHR, commands);
        });
    };
    const Secondary parts[] = {part(VK_RENDERING_SUSPENDING_BIT, 1),
                               part(VK_RENDERING_RESUMING_BIT | VK_RENDERING_SUSPENDING_BIT, 2),
                               part(VK_RENDERING_RESUMING_BIT, 3)};
    row.target.upload(Words(4, untouched));
    run(device(), [&](Commands& commands) {
        for (const Secondary& secondary : parts)
            secondary.executeIn(commands);
    });
    CHECK(row.target.download<uint32_t>() == Words{0, 1, 2, 3});
}

TEST_CASE("A primary's query counts the samples of its secondaries", "[inheritedQueries][occlusionQueryPrecise]") {
    const Row row;
    const Queries samples(VK_QUERY_TYPE_OCCLUSION);
    const Secondary secondary =
        Row::continuation([&](VkCommandBuffer commands) { row.drawFrom(commands, 1, 1); },
                          {.occlusionQueryEnable = VK_TRUE, .queryFlags = VK_QUERY_CONTROL_PRECISE_BIT});
    run(device(), [&](Commands& commands) {
        vkCmdBeginQuery(commands, samples, 0, VK_QUERY_CONTROL_PRECISE_BIT);
        row.render(commands, secondary);
        vkCmdEndQuery(commands, samples, 0);
    });
    CHECK(samples.read() == Words{3});
}

TEST_CASE("A primary's condition applies to its secondaries", "[inheritedConditionalRendering]") {
    const Row row;
    const uint32_t value = GENERATE(0U, 1U);
    const Buffer condition(device(), Words{value}, VK_BUFFER_USAGE_CONDITIONAL_RENDERING_BIT_EXT);
    const VkCommandBufferInheritanceConditionalRenderingInfoEXT inherited{
        VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_CONDITIONAL_RENDERING_INFO_EXT, nullptr, VK_TRUE};
    const Secondary secondary =
        Row::continuation([&](VkCommandBuffer commands) { row.drawFrom(commands, 0, 1); }, {.pNext = &inherited});
    row.target.upload(Words(4, untouched));
    run(device(), [&](Commands& commands) {
        const VkConditionalRenderingBeginInfoEXT begin{VK_STRUCTURE_TYPE_CONDITIONAL_RENDERING_BEGIN_INFO_EXT, nullptr,
                                                       condition};
        CALL(vkCmdBeginConditionalRenderingEXT, commands, &begin);
        row.render(commands, secondary);
        CALL(vkCmdEndConditionalRenderingEXT, commands);
    });
    CHECK(row.target.download<uint32_t>() == Words(4, value));
}

} // namespace features
