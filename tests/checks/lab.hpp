// Where bugs are planted. Each is run twice, repaired and then as it is, on a device that has all the checks on.
#pragma once

#include <deque>
#include <functional>
#include <memory>

#include "tests/support/support.hpp"

namespace test {

using Words = std::vector<std::string>;

/// One side of a dependency.
struct Scope {
    VkPipelineStageFlags2 stages = 0;
    VkAccessFlags2 access = 0;
};

constexpr Scope computeRead{VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT, VK_ACCESS_2_SHADER_READ_BIT};
constexpr Scope computeWrite{VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT, VK_ACCESS_2_SHADER_WRITE_BIT};
constexpr Scope fragmentRead{VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT, VK_ACCESS_2_SHADER_READ_BIT};
constexpr Scope transferRead{VK_PIPELINE_STAGE_2_TRANSFER_BIT, VK_ACCESS_2_TRANSFER_READ_BIT};
constexpr Scope transferWrite{VK_PIPELINE_STAGE_2_TRANSFER_BIT, VK_ACCESS_2_TRANSFER_WRITE_BIT};
constexpr Scope colorWrite{VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT, VK_ACCESS_2_COLOR_ATTACHMENT_WRITE_BIT};

/// Of every image, and the number of words in every buffer.
constexpr uint32_t labSide = 16;
constexpr uint32_t labWords = 256;

/// A buffer that the host never maps.
struct DeviceBuffer {
    operator VkBuffer() const { return buffer; }

    client::Owned<VkDeviceMemory> memory;
    client::Owned<VkBuffer> buffer;
};

/// A shader's source can choose with FIX(what only the repaired twin has) and PICK(faulty, repaired). In a compute
/// shader, I is the local index and G the global one. One without the word main is the body of that function.
///
/// The pipelines have these in set 1: the words of `data` and `result`, which are zeros, and those of `fresh`, which
/// were never written; and `picture`, a cleared image of words. Set 0 has the bindings that are given.
class Lab {
public:
    Lab(bool isFixed, const client::GlslOptions& options = {.debugInfo = true});
    ~Lab();
    Lab(const Lab&) = delete;
    Lab& operator=(const Lab&) = delete;

    template <class T>
    T pick(T faulty, T repaired) const {
        return isFixed ? repaired : faulty;
    }

    /// It lives as long as the lab.
    template <class T>
    T& keep(T object) {
        const auto kept = std::make_shared<T>(std::move(object));
        kept_.push_back(kept);
        return *kept;
    }

    /// A finding is told once for each site, so the name gains a number that no other lab has.
    void name(VkObjectType type, const void* handle, const std::string& text) const;

    client::Buffer& buffer(const std::string& text,
                           const std::vector<uint32_t>& words = std::vector<uint32_t>(labWords));
    DeviceBuffer& deviceBuffer(const std::string& text, VkDeviceMemory memory = VK_NULL_HANDLE);
    /// In the general layout, and undefined.
    client::Image& image(const std::string& text, client::ImageInfo info = {});
    client::Image& clearedImage(const std::string& text, const client::ImageInfo& info = {});
    client::Binding sampled(const client::Image& image, VkImageLayout layout = VK_IMAGE_LAYOUT_GENERAL);

    client::Spirv compile(VkShaderStageFlagBits stage, const std::string& source) const;

    /// These record into `*commands`.
    void bindCompute(const std::string& source, const client::DescriptorSet& set, uint32_t size = 64);
    void dispatch(const std::string& source, const std::vector<client::Binding>& bindings = {}, uint32_t groups = 1,
                  uint32_t size = 64);
    void bindGraphics(client::GraphicsInfo info, const std::vector<client::Binding>& bindings = {});
    /// One triangle that covers the area, or several instances of it.
    void draw(const client::RenderingInfo& rendering, const client::GraphicsInfo& info,
              const std::vector<client::Binding>& bindings = {}, uint32_t instances = 1);
    void barrier(Scope source, Scope destination) const;
    void transition(const client::Image& image, VkImageLayout from, VkImageLayout to, Scope source,
                    Scope destination) const;

    /// Ends the command buffer without a barrier, and begins another.
    VkCommandBuffer finish();

    struct Wait {
        VkSemaphore semaphore = VK_NULL_HANDLE;
        uint64_t value = 0;
        VkPipelineStageFlags2 stages = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT;
    };
    /// Finishes the command buffer and submits it. The host does not wait.
    void submit(uint32_t queue, const std::vector<Wait>& waits = {}, const std::vector<Wait>& signals = {},
                VkFence fence = VK_NULL_HANDLE);
    VkSemaphore semaphore(VkSemaphoreType type = VK_SEMAPHORE_TYPE_BINARY);

    /// Submits what is left, and waits. Returns what the debug messenger has been told since the lab was made.
    Words run();

private:
    std::string prelude(VkShaderStageFlagBits stage) const;
    client::DescriptorSet& makeSet(std::vector<client::Binding> bindings);

    const uint32_t number_;
    const client::GlslOptions options_;
    std::deque<std::shared_ptr<void>> kept_;

public:
    const bool isFixed;
    client::Device& device;
    client::Commands* commands;
    client::Buffer& data;
    client::Buffer& result;
    DeviceBuffer& fresh;
    client::Image& picture;
    client::DescriptorSet& common;
};

using Plant = std::function<void(Lab&)>;

/// Requires that the repaired twin is silent, and that the bug gets a finding of this check with all these words, and
/// `others` besides.
void plant(const std::string& check, const Words& words, const Plant& bug, size_t others = 0);

/// The same, for a bug that is wholly in one compute shader.
void plantInShader(const std::string& check, const Words& words, const std::string& source, uint32_t groups = 1,
                   size_t others = 0);

/// Requires that a correct program is silent.
void requireSilence(const Plant& program);

} // namespace test
