// Ways to run a little work and read its result as plain numbers.
//
// A test case is tagged with the extensions and features that it shows to work; check_tags.py finds those with none.
#pragma once

#include <array>
#include <functional>

#include "tests/support/support.hpp"

/// A command that the loader may not export, by the very name given.
#define CALL(name, ...) CLIENT_FUNCTION(test::device(), name)(__VA_ARGS__)

namespace features {

using namespace client;
using test::device;

using Words = std::vector<uint32_t>;
using Floats = std::vector<float>;
using Record = std::function<void(Commands&)>;

constexpr VkFormat wordFormat = VK_FORMAT_R32_UINT;
constexpr VkImageLayout general = VK_IMAGE_LAYOUT_GENERAL;
constexpr VkImageSubresourceLayers firstLayer{VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
constexpr VkPipelineRasterizationStateCreateInfo discarding{.rasterizerDiscardEnable = VK_TRUE};
/// What fills a result before it is written.
constexpr uint32_t untouched = 0xdeadbeef;

/// The source, with every GLSL extension that these tests use.
std::string extended(const std::string& source);

/// A fragment shader that writes this expression to a target of `wordFormat`.
std::string writing(const std::string& expression, const std::string& declarations = "");
/// A vertex shader for 3 vertices that cover the viewport. `statements` may change gl_Position.
std::string covering(const std::string& statements, const std::string& declarations = "");

/// The values `element(0)` to `element(count - 1)`.
Words tabulate(uint32_t count, const std::function<uint32_t(uint32_t)>& element);

void drawTriangle(Commands& commands);
void scissorToColumn(VkCommandBuffer commands, int32_t column);
/// Layered if it has several layers.
Image makeTarget(uint32_t width, uint32_t height = 1, uint32_t layers = 1);

/// Binds the pipeline and records `draw`, on zeros. Returns the words of the target, with a layer for each view.
Words paint(VkExtent2D size, GraphicsInfo info, const Record& draw = drawTriangle);

/// Runs one workgroup, with `contents` in a storage buffer at binding 0 and `others` after it, and returns the buffer.
Words compute(const Shader& shader, const Words& contents, std::vector<Binding> others = {}, ComputeInfo info = {});
/// Each of 16 invocations stores this expression of `uint i`, its index. `words[i]` starts as i.
Words evaluate(const std::string& expression, const std::string& declarations = "", std::vector<Binding> others = {});

/// Runs `draw` without rasterization, and returns what the last stage captured in buffer 0, up to the byte counter.
Words capture(GraphicsInfo info, const Record& draw);
/// A vertex shader whose captured output is this list of integer expressions.
std::string capturing(const std::vector<std::string>& expressions, const std::string& declarations = "");

class Queries {
public:
    /// They start reset.
    explicit Queries(VkQueryType type, uint32_t count = 1, VkQueryPipelineStatisticFlags statistics = 0);

    operator VkQueryPool() const { return pool_; }
    Words read(uint32_t valuesPerQuery = 1) const;

private:
    Owned<VkQueryPool> pool_;
    uint32_t count_;
};

Owned<VkDescriptorSetLayout> makeSetLayout(const std::vector<VkDescriptorSetLayoutBinding>& bindings,
                                           VkDescriptorSetLayoutCreateFlags flags = 0, const void* next = nullptr);

/// A shader object with the push constants of a client pipeline, and no sets.
Owned<VkShaderEXT> makeShaderObject(VkShaderStageFlagBits stage, const Spirv& code, VkShaderStageFlags nextStages);

} // namespace features
