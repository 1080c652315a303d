// What a queue tells the checks as it runs: its commands, their declared accesses, and its dependencies.
#pragma once

#include <span>

#include "checks/checker.hpp"
#include "checks/images.hpp"

namespace extrema::checks {

/// Bytes of a buffer, or texels of an image.
struct Region {
    ResourceId resource = 0;
    Rows rows; ///< For a buffer.
    std::optional<Box> box;
    VkImageLayout layout{};

    static Region of(ResourceId buffer, const void* data, uint64_t bytes) { return {buffer, Rows::of(data, bytes)}; }
};

/// A memory barrier of any kind, a subpass dependency, or a render pass's transition.
struct Barrier {
    enum class Kind : uint8_t {
        Plain,
        Transition, ///< Without masks, within the other barriers of its command.
        FinalTransition,
        SilentTransition ///< Only the layout changes.
    };

    Masks masks;
    Kind kind{};
    uint32_t sourceFamily = VK_QUEUE_FAMILY_IGNORED;
    uint32_t destinationFamily = VK_QUEUE_FAMILY_IGNORED;
    std::optional<Range> range;
    ResourceId image = 0;
    VkImageSubresourceRange subresources{};
    VkImageLayout oldLayout{};
    VkImageLayout newLayout{};
    /// Of a subpass dependency: the indices, or VK_SUBPASS_EXTERNAL.
    std::optional<std::pair<uint32_t, uint32_t>> subpasses;
};

class QueueChecks {
public:
    QueueChecks(Checker& checker, uint32_t index, uint32_t family);
    ~QueueChecks();

    Checker& checker() const { return checker_; }

    // Submissions.
    void beginSubmission(uint64_t number, const Signal& host, std::vector<std::string> labels);
    /// Also after other queues have had a turn.
    void resume();
    void wait(const Signal& signal, Stages stages);
    SharedSignal signal(Stages stages);
    /// For a host that sees that the commands so far are complete.
    SharedSignal completion() const;
    /// Also after a failure.
    void endSubmission();

    // Command buffers. The names are printable.
    std::string setCommandBuffer(std::string name);
    void beginLabel(std::string_view name);
    void endLabel();
    void insertLabel(std::string_view name);

    /// What follows belongs to this command.
    void beginCommand(const char* name, uint32_t ordinal);
    Command& command();
    /// For running it again, with nothing that the threads remember of it.
    void restartCommand();
    /// Makes a draw one with the draw before it, if that had the same `identity`.
    bool continueDraws(const std::array<uint64_t, 8>& identity);

    // Accesses. `what` names one in a finding, and outlives the device.
    void access(Use use, const char* what, const Region& region);
    /// A read whose bytes decide what the command does, and so must be defined.
    void consume(Use use, const char* what, const Region& region);
    /// By the transfer stages. What was undefined in the source is so in the destination.
    void copy(Stages stages, const Region& source, const Region& destination);
    void present(ResourceId image);

    // Dependencies.
    void barrier(std::span<const Barrier> barriers);
    SharedSignal setEvent(Stages stages);
    /// An event that was not set on this queue is null.
    void waitEvents(std::span<const SharedSignal> events, std::span<const Barrier> barriers);

    /// Index zero begins a render pass instance.
    void enterSubpass(uint32_t index);
    void leavePass();
    /// Goes on with the instance that was left last.
    void resumePass();
    std::unique_ptr<Pass> pass;

private:
    struct Resolved {
        const Access* access;
        Rows rows;
    };

    Resolved resolve(Use use, const char* what, const Region& region);
    std::optional<ShadowMemory::Undefined> touch(const Resolved& resolved, const Region& region);
    /// Null unless the barrier passes ownership between queue families.
    std::optional<bool> acquires(const Barrier& barrier) const;
    Dependency dependencyOf(const Barrier& barrier, Place from) const;
    void addGroup(std::vector<Dependency> group, std::span<const Barrier> barriers);
    void transition(const Barrier& barrier);
    void finishCommand();

    Checker& checker_;
    const uint32_t index_;
    const uint32_t family_;
    Clock retired_;
    Clock completed_; ///< On other queues, once this one's work so far is.

    uint64_t submission_ = 0;
    std::string commandBuffer_;
    std::vector<std::string> queueLabels_;
    std::vector<std::string> labels_;
    size_t labelDepth_ = 0; ///< The deepest are not kept.
    std::string marker_;
    std::shared_ptr<const Surroundings> surroundings_; ///< Null when they have changed.

    const char* name_ = "";
    uint32_t ordinal_ = 0;
    Command* command_ = nullptr;
    Command* draws_ = nullptr;
    std::array<uint64_t, 8> drawIdentity_{};
    uint64_t lastTick_ = 0;
    uint64_t subpass_ = 0;
    uint64_t lastSubpass_ = 0;
};

} // namespace extrema::checks
