// The code that is made for a state does not stay for ever.

#include <fstream>

#include "tests/drawing/canvas.hpp"

using namespace drawing;

namespace {

constexpr VkFormat stencilFormat = VK_FORMAT_S8_UINT;

size_t residentBytes() {
    std::ifstream status("/proc/self/status");
    size_t kilobytes = 0;
    for (std::string word; status >> word;)
        if (word == "RssAnon:")
            status >> kilobytes;
    return kilobytes << 10;
}

/// It differs for each number below 4096.
VkStencilOpState stencilFace(uint32_t number) {
    return {VkStencilOp(number % 8),
            VkStencilOp(number / 8 % 8),
            VkStencilOp(number / 64 % 8),
            VkCompareOp(number / 512 % 8),
            0xff,
            0xff,
            1};
}

GraphicsInfo withState(GraphicsInfo info, bool varyStencil, uint32_t number) {
    if (varyStencil) {
        // The triangle faces back.
        info.depthStencil = {
            .stencilTestEnable = VK_TRUE, .front = stencilFace(number), .back = stencilFace(number / 4096)};
        info.depthStencil.back.compareOp = VK_COMPARE_OP_ALWAYS;
    } else {
        info.blend = {{VK_TRUE, VK_BLEND_FACTOR_ONE, VkBlendFactor(number % 15), VK_BLEND_OP_MAX,
                       VkBlendFactor(number / 15 % 15), VkBlendFactor(number / 225 % 15), VkBlendOp(number / 3375 % 3),
                       allComponents}};
        info.blend[0].srcColorBlendFactor = VkBlendFactor(number / 10125 % 15);
    }
    return info;
}

void setState(VkCommandBuffer commands, const GraphicsInfo& info) {
    if (info.blend.empty()) {
        for (const auto& [face, ops] : {std::pair(VK_STENCIL_FACE_FRONT_BIT, info.depthStencil.front),
                                        std::pair(VK_STENCIL_FACE_BACK_BIT, info.depthStencil.back)})
            vkCmdSetStencilOp(commands, face, ops.failOp, ops.passOp, ops.depthFailOp, ops.compareOp);
        return;
    }
    const VkPipelineColorBlendAttachmentState& blend = info.blend[0];
    const VkColorBlendEquationEXT equation{blend.srcColorBlendFactor, blend.dstColorBlendFactor, blend.colorBlendOp,
                                           blend.srcAlphaBlendFactor, blend.dstAlphaBlendFactor, blend.alphaBlendOp};
    CLIENT_FUNCTION(test::device(), vkCmdSetColorBlendEquationEXT)(commands, 0, 1, &equation);
}

/// Returns by how much the process has grown. Static states are each made, drawn and destroyed; dynamic ones are all
/// drawn in one render pass.
size_t growthAfterStates(uint32_t count, bool varyStencil, bool isDynamic) {
    const Device& device = test::device();
    const Image color(device, {});
    const Image stencil(device, {.format = stencilFormat});
    GraphicsInfo base{.vertex = compileGlsl(VK_SHADER_STAGE_VERTEX_BIT, fullScreenVertexShader),
                      .fragment = compileGlsl(VK_SHADER_STAGE_FRAGMENT_BIT,
                                              "layout(location = 0) out vec4 c; void main() { c = vec4(1); }"),
                      .depthStencilFormat = stencilFormat};
    if (isDynamic)
        base.dynamicStates = {varyStencil ? VK_DYNAMIC_STATE_STENCIL_OP : VK_DYNAMIC_STATE_COLOR_BLEND_EQUATION_EXT};
    // It also keeps the shaders alive, and with them their programs.
    const Pipeline first = makeGraphicsPipeline(device, withState(base, varyStencil, 0));
    const auto drawPass = [&](const Pipeline& pipeline, uint32_t states) {
        run(device, [&](Commands& commands) {
            commands.beginRendering({{{&color}}, {&stencil}});
            commands.bind(pipeline);
            for (uint32_t number = 0; number < states; ++number) {
                if (isDynamic)
                    setState(commands, withState({}, varyStencil, number));
                commands.draw(3);
            }
            commands.endRendering();
        });
    };
    drawPass(first, 1);
    const size_t before = residentBytes();
    if (isDynamic)
        drawPass(first, count);
    for (uint32_t number = 0; !isDynamic && number < count; ++number)
        drawPass(makeGraphicsPipeline(device, withState(base, varyStencil, number)), 1);
    CHECK(color.download<uint8_t>(4)[0] == 255);
    return std::max(residentBytes(), before) - before;
}

void checkStates(uint32_t count) {
    if (!test::inChild()) {
        // Each in a process of its own.
        for (const char* kind : {"static stencil", "dynamic stencil", "static blend", "dynamic blend"})
            UNSCOPED_INFO(test::rerunInChild({"EXTREMA_TIER=auto", std::string("STATES=") + kind}).standardOutput);
        return;
    }
    const std::string kind = std::getenv("STATES");
    const size_t growth = growthAfterStates(count, kind.ends_with("stencil"), kind.starts_with("dynamic"));
    std::printf("%s: %zu MiB\n", kind.c_str(), growth >> 20);
    CHECK((test::sanitizerReservesMemory || growth < size_t{64} << 20));
}

} // namespace

TEST_CASE("Thousands of stencil and blend states keep under 64 MiB", "[slow]") {
    if (test::isEmulated())
        return; // The process's memory includes the emulator's translations of our code.
    checkStates(4000);
}

TEST_CASE("20000 stencil and blend states keep under 64 MiB", "[.full]") {
    checkStates(20000);
}
