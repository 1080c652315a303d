#pragma once

#include <optional>
#include <span>
#include <vector>

#include "icd/command/sparse_attachments.hpp"
#include "icd/pipeline/bound_state.hpp"
#include "raster/renderer.hpp"

namespace extrema::icd {

class CommandBuffer;
class Device;
class QueryPool;

/// The sets of one pipeline bind point.
struct BoundSets {
    shader::Resources resources;
    uint32_t bound = 0; ///< A bit for each set.
};

struct IndexBuffer {
    std::span<const std::byte> bytes;
    uint32_t indexBytes = 2;
    std::optional<uint32_t> restartIndex; ///< Binding another buffer forgets it.
};

/// Replays command buffers for one queue. It holds the state that commands set, and gives the renderer what has
/// changed at each draw.
class Executor {
public:
    Executor(Device& device, const std::atomic<uint32_t>& cancelled);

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
    void applyPipelineState(const StaticState& pipelineState);
    void setPushConstants(const std::byte* constants);
    void bindSet(VkShaderStageFlags stages, uint32_t index, const shader::SetHeader* set,
                 const uint32_t* dynamicOffsets);
    void bindVertexBuffer(uint32_t binding, std::span<const std::byte> bytes);
    void setVertexStride(uint32_t binding, uint32_t stride);

    /// `rendering` lasts until endRendering().
    void beginRendering(const raster::Rendering& rendering);
    void endRendering();
    void draw(const raster::DrawCall& call);
    void clearAttachment(const VkClearAttachment& attachment, const VkClearRect& rect);
    void dispatch(std::array<uint32_t, 3> base, std::array<uint32_t, 3> count);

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
    raster::Renderer renderer;

    BoundState state;
    const execution::BoundShader* computeShader = nullptr;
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

    void checkTimeout() const;
    void updateRenderer();
    void publishQueries();

    const std::atomic<uint32_t>& cancelled_;
    uint32_t changes_ = ~0U;
    BoundSets graphics_;
    BoundSets compute_;
    raster::VertexBuffers vertexBuffers_;
    const raster::Rendering* rendering_ = nullptr;
    SparseAttachments sparseAttachments_;
    std::vector<FinishedQuery> finishedQueries_;
};

} // namespace extrema::icd
