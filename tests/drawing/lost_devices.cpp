// Work that loses the device, and whom the message blames. Without EXTREMA_TIMEOUT, most of it would take hours.

#include "tests/drawing/canvas.hpp"

using namespace drawing;
using Catch::Contains;

namespace {

void setName(const Device& device, VkPipeline pipeline, const char* name) {
    const VkDebugUtilsObjectNameInfoEXT info{VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, nullptr,
                                             VK_OBJECT_TYPE_PIPELINE, reinterpret_cast<uint64_t>(pipeline), name};
    const auto function = vkGetInstanceProcAddr(device.instance(), "vkSetDebugUtilsObjectNameEXT");
    check(reinterpret_cast<PFN_vkSetDebugUtilsObjectNameEXT>(function)(device, &info));
}

template <class Record>
void checkLost(const Device& device, const Record& record) {
    VkResult result = VK_SUCCESS;
    Commands commands(device);
    record(commands);
    try {
        commands.submit();
    } catch (const VulkanError& error) {
        result = error.result;
    }
    vkDeviceWaitIdle(device);
    CHECK(result == VK_ERROR_DEVICE_LOST);
}

/// Draws over 2048x2048 pixels whose depth is cleared to `depth`, with a pipeline named "slow".
template <class Draw>
void checkDrawIsLost(const Shader& fragment, float depth, const Draw& draw) {
    const Device device;
    const Image color(device, {.width = 2048, .height = 2048});
    const Image depthImage(device, {.format = VK_FORMAT_D16_UNORM, .width = 2048, .height = 2048});
    const Pipeline pipeline = makeGraphicsPipeline(
        device, {.fragment = fragment, .depthStencilFormat = VK_FORMAT_D16_UNORM, .depthStencil = depthLess});
    setName(device, pipeline, "slow");
    const Buffer zeros(device, std::vector<uint32_t>(4));
    checkLost(device, [&](Commands& commands) {
        commands.beginRendering({{{&color}}, {&depthImage, clearDepth(depth)}});
        commands.bind(pipeline);
        draw(commands, zeros);
        commands.endRendering();
    });
}

constexpr const char* white = "layout(location = 0) out vec4 c; void main() { c = vec4(1); }";

/// A tier that compiles first could spend the whole time on that.
std::string messageOfChild() {
    return test::rerunInChild({"EXTREMA_TIMEOUT=1", "EXTREMA_TIER=auto", "EXTREMA_THREADS=3"}).standardError;
}

} // namespace

TEST_CASE("A timeout ends triangles that fail the depth test, and blames no shader", "[slow]") {
    if (test::inChild())
        return checkDrawIsLost(white, 0, [](Commands& commands, const Buffer&) { commands.draw(3, 10'000'000); });
    CHECK_THAT(messageOfChild(), Contains("a draw of pipeline \"slow\" was still in") && !Contains("shader"));
}

TEST_CASE("A timeout blames the shader that is stuck in one tile, and not the work in the others", "[slow]") {
    if (!test::inChild()) {
        CHECK_THAT(messageOfChild(), Contains("the fragment shader of pipeline \"slow\" was still running"));
        return;
    }
    checkDrawIsLost("layout(location = 0) out vec4 c;"
                    "void main() { c = gl_FragCoord; while (c.x < 1 && gl_FragCoord.y < 1) c.y++;"
                    "gl_FragDepth = 0; }",
                    1, [](Commands& commands, const Buffer&) { commands.draw(3, 1000); });
}

TEST_CASE("A timeout ends billions of empty indirect draws", "[slow]") {
    if (!test::inChild()) {
        CHECK_THAT(messageOfChild(), Contains("its commands were still running"));
        return;
    }
    checkDrawIsLost(white, 0, [](Commands& commands, const Buffer& zeros) {
        vkCmdDrawIndirect(commands, zeros, 0, UINT32_MAX, 0);
    });
}

TEST_CASE("A timeout ends a dispatch of very many short workgroups, and says so", "[slow]") {
    if (!test::inChild()) {
        CHECK_THAT(messageOfChild(), Contains("pipeline \"many\" still had workgroups to run"));
        return;
    }
    const Device device;
    const Pipeline pipeline = makeComputePipeline(device, {"void main() {}"});
    setName(device, pipeline, "many");
    checkLost(device, [&](Commands& commands) {
        commands.bind(pipeline);
        commands.dispatch(65535, 65535, 65535);
    });
}

TEST_CASE("A timeout gives the source line of the loop that was running", "[slow]") {
    if (!test::inChild()) {
        CHECK_THAT(messageOfChild(), Contains("was still running in the loop at") && Contains(":100"));
        return;
    }
    const char* source = "layout(location = 0) out vec4 c; void main() { c = gl_FragCoord;\n"
                         "#line 100\n"
                         "while (c.x > 0) c.y++;\n"
                         "}";
    checkDrawIsLost(compileGlsl(VK_SHADER_STAGE_FRAGMENT_BIT, source, {.debugInfo = true}), 1,
                    [](Commands& commands, const Buffer&) { commands.draw(3); });
}
