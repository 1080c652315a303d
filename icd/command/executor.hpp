#pragma once

#include <optional>
#include <span>
#include <vector>

#include "base/arena.hpp"
#include "icd/command/sparse_attachments.hpp"
#include "icd/pipeline/bound_state.hpp"
#include "raster/renderer.hpp"

namespace extrema::checks {
class QueueChecks;
}

namespace extrema::icd {

class CommandBuffer;
class Device;
class QueryPool;
struct Pipeline;

/// Of the graphics, the compute and the ray tracing bind point.
constexpr std::array<VkShaderStageFlags, 3> bindPointStages{
    allGraphicsStages, VK_SHADER_STAGE_COMPUTE_BIT,
    VK_SHADER_STAGE_RAYGEN_BIT_KHR | VK_SHADER_STAGE_ANY_HIT_BIT_KHR | VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR |
        VK_SHADER_STAGE_MISS_BIT_KHR | VK_SHADER_STAGE_INTERSECTION_BIT_KHR | VK_SHADER_STAGE_CALLABLE_BIT_KHR};

constexpr VkShaderStageFlags stagesOf(VkPipelineBindPoint bindPoint) {
    return bindPointStages[std::min<size_t>(bindPoint, 2)];
}

/// The sets of one pipeline bind point.
struct BoundSets {
    shader::Resources resources;
    uint32_t bound = 0; ///< Of shader::setBit().
};

struct IndexBuffer {
    std::span<const std::byte> bytes;
    uint32_t indexBytes = 2;
    std::optional<uint32_t> restartIndex; ///< Binding another buffer forgets it.
};

/// Throws for a word that is no VkIndexType with indices.
uint32_t indexBytesOf(uint32_t type);

/// Replays command buffers for one queue. It holds the state that commands set, and gives the renderer what has
/// changed at each draw.
class Executor {
public:
    Executor(Device& device, const std::atomic<uint32_t>& cancelled, checks::QueueChecks* checks);

    void runPrimary(const CommandBuffer& commands);
    void run(const CommandBuffer& commands);

    /// Drops the work in hand, after an exception.
    void discard() noexcept;

    /// Sets a member of `state`.
    template <class Value>
    void set(Value& member, const std::type_identity_t<Value>& value) {
        setBytes(&member, &value, sizeof member);
    }
    void setBytes(void* member, const void* value, size_t size);
    void bindPipeline(VkPipelineBindPoint bindPoint, Pipeline& pipeline);
    void bindShader(VkShaderStageFlagBits stage, const execution::BoundShader* shader);

    const std::byte* pushConstants() const { return compute_.resources.pushConstants; }
    void setPushConstants(const std::byte* constants);
    void setUnpushedWords(uint64_t words);
    /// Replaces them with a copy that may be written until the next draw or dispatch. Set them back afterwards.
    std::byte* editPushConstants();

    /// `words` is as in shader::Resources.
    void bindSet(VkShaderStageFlags stages, shader::SetKind kind, uint32_t slot, const void* set,
                 const uint32_t* words);
    void bindVertexBuffer(uint32_t binding, std::span<const std::byte> bytes);
    void setVertexStride(uint32_t binding, uint32_t stride);

    /// `rendering` lasts until endRendering().
    void beginRendering(const raster::Rendering& rendering);
    void endRendering();
    void draw(const raster::DrawCall& call);
    void clearAttachment(const VkClearAttachment& attachment, const VkClearRect& rect);
    void dispatch(std::array<uint32_t, 3> base, std::array<uint32_t, 3> count);

    /// What is bound for ray tracing. Throws if the sets that `who` uses, such as "the pipeline", are not among it.
    const shader::Resources& rayResources(uint32_t descriptorSets, const char* who) const;

    /// Throws once the submission is cancelled. Any loop whose length the application decides must call it.
    void checkTimeout() const;

    /// Completes the draws of the render pass so far, if there is one.
    void completeDraws();

    /// What a memory dependency takes.
    void makeWritesVisible();

    /// Makes a query available once the draws before it are complete.
    void finishQuery(QueryPool& queryPool, uint32_t query);

    /// Completes the draws before it, since they would otherwise run after every timestamp of their render pass.
    void writeTimestamp(QueryPool& queryPool, uint32_t query);

    /// Waits for the host or another queue. `done` runs under the device's mutex; `reason` is for a timeout's message.
    void waitUntil(FunctionRef<bool()> done, const char* reason);

    Device& device;
    ThreadPool& pool;
    checks::QueueChecks* const checks; ///< Null unless a check is on.
    raster::Renderer renderer;

    BoundState state;
    const execution::BoundShader* computeShader = nullptr;
    const Pipeline* rayPipeline = nullptr;
    IndexBuffer indexBuffer;
    raster::FeedbackBuffers feedbackBuffers;
    bool conditionHolds = true; ///< Of conditional rendering.

private:
    enum Change : uint32_t { StateChanged = 1, ResourcesChanged = 2, VertexBuffersChanged = 4 };

    struct FinishedQuery {
        QueryPool* pool;
        uint32_t first;
        uint32_t count;
    };

    void updateRenderer();
    void drawChecked(const raster::DrawCall& call);
    std::string nameOf(const CommandBuffer& commands);
    void publishQueries();

    const std::atomic<uint32_t>& cancelled_;
    uint32_t changes_ = ~0U;
    BoundSets graphics_;
    BoundSets compute_;
    BoundSets rays_;
    Arena editedPushConstants_;
    raster::VertexBuffers vertexBuffers_;
    const raster::Rendering* rendering_ = nullptr;
    SparseAttachments sparseAttachments_;
    std::vector<FinishedQuery> finishedQueries_;
};

} // namespace extrema::icd
