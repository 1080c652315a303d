#pragma once

#include <algorithm>
#include <optional>

#include "base/arena.hpp"
#include "base/settings.hpp"
#include "icd/command/executor.hpp"
#include "icd/descriptor/set_contents.hpp"

namespace extrema::icd {

struct ImageView;
struct RenderPass;

/// One recorded step. What it captured follows it in memory.
struct Command {
    void (*run)(const Command& command, Executor& executor);
    const Command* next;
};

/// What recording must remember between commands.
struct RecordingState {
    std::array<std::byte, shader::maxPushConstantBytes> pushConstants{};
    uint32_t pushConstantBytes = 0;        ///< Up to the last that was written.
    std::span<std::byte> pushConstantRoom; ///< For the next copies of them.

    /// The last push descriptors of each of bindPointStages.
    std::array<SetContents, bindPointStages.size()> pushedSets;

    /// Each from its bound address to its end.
    std::array<std::span<const std::byte>, shader::maxDescriptorSets> descriptorBuffers;

    uint64_t pushedWords = 0;     ///< A bit for each word of the push constants.
    uint32_t declaredCommand = 0; ///< The last that the checks have been told of.

    const RenderPass* renderPass = nullptr;
    uint32_t subpass = 0;
    VkRect2D renderArea{};
    uint32_t layers = 0;
    std::span<const VkImageView> attachments;
    std::span<const VkClearValue> clearValues;

    /// The attachments of the current render pass that are blocks of compressed images.
    std::vector<const ImageView*> blockAttachments;

    /// Pushed sets point into these, and the application may destroy them as soon as recording ends.
    std::vector<std::shared_ptr<const SetLayout>> pushedLayouts;
};

/// A list of closures over an Executor, in an arena.
class CommandBuffer : public ObjectOf<VkCommandBuffer> {
public:
    explicit CommandBuffer(size_t indexInPool) : indexInPool(indexInPool) {}

    void reset(bool releaseMemory);
    void fail(VkResult result) { result_ = result_ == VK_SUCCESS ? result : result_; }
    VkResult end();

    bool isExecutable() const { return isExecutable_; }
    const Command* firstCommand() const { return first_; }

    template <class Action>
    void record(const Action& action) {
        struct Closure : Command {
            Closure(const Action& action) : Command{invoke, nullptr}, action(action) {}
            static void invoke(const Command& command, Executor& executor) {
                static_cast<const Closure&>(command).action(executor);
            }
            Action action;
        };
        Command* command = arena_.make<Closure>(action);
        *last_ = command;
        last_ = &command->next;
    }

    /// Memory that lasts until the next reset.
    void* allocate(size_t size) { return arena_.allocate(size, 16); }

    template <class Element>
    std::span<Element> allocateArray(size_t count) {
        auto* elements = static_cast<Element*>(arena_.allocate(count * sizeof(Element), alignof(Element)));
        std::uninitialized_default_construct_n(elements, count);
        return {elements, count};
    }

    template <class Element>
    std::span<const Element> keep(const Element* elements, size_t count) {
        const std::span<Element> copies = allocateArray<Element>(count);
        std::copy_n(elements, count, copies.begin());
        return copies;
    }

    RecordingState recording;
    size_t indexInPool;
    const bool isChecked = settings().checks.any();
    std::string name; ///< Printable, and under the device's mutex.

private:
    static constexpr size_t chunkBytes = 16 << 10;

    Arena arena_{chunkBytes};
    const Command* first_ = nullptr;
    const Command** last_ = &first_;
    VkResult result_ = VK_SUCCESS;
    bool isExecutable_ = false;
};

/// `action(Executor&)` runs each time the command buffer does.
template <class Action>
void record(VkCommandBuffer commands, const Action& action) {
    from<CommandBuffer>(commands)->record(action);
}

} // namespace extrema::icd
