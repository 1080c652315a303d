#pragma once

#include <array>
#include <memory>

#include "base/thread_pool.hpp"
#include "execution/bound_shader.hpp"
#include "raster/queries.hpp"
#include "raster/rendering.hpp"
#include "shader/resources.hpp"

namespace extrema::raster {

struct FeedbackBuffer {
    std::byte* data = nullptr;
    uint64_t size = 0;
    uint64_t offset = 0; ///< Draws advance it.
};

using FeedbackBuffers = std::array<FeedbackBuffer, maxFeedbackBuffers>;

/// Runs the draws and dispatches of one queue, from one thread at a time.
///
/// Draws are deferred until flush() or endRendering(). Each call copies the structure that it is given, but what that
/// points to (shaders, buffers, sets, push constants, counters) must last until then. A call throws extrema::Error,
/// naming what was running, once the resources' flag cancels it; after any exception, call discard().
class Renderer {
public:
    explicit Renderer(ThreadPool& pool);
    ~Renderer();
    Renderer(const Renderer&) = delete;
    Renderer& operator=(const Renderer&) = delete;

    /// Forgets the graphics state, resources and vertex buffers, so set them again before a draw.
    void beginRendering(const Rendering& rendering);
    void endRendering();

    /// Set each only when it has changed: setState() is the costly one.
    void setState(const GraphicsState& state);
    void setResources(const shader::Resources& resources);
    void setVertexBuffers(const VertexBuffers& buffers);

    /// The query counts the draws and dispatches between the two calls.
    void beginQuery(const Query& query);
    void endQuery(const Counter* counters);

    /// Null to end transform feedback. While it is active, a draw has advanced the offsets when it returns.
    void setFeedback(FeedbackBuffers* buffers);

    void draw(const DrawCall& call);
    void clearAttachment(const VkClearAttachment& attachment, const VkClearRect& rect);

    /// Completes the draws so far, as a barrier inside a render pass must.
    void flush();

    /// Whether there is a draw for flush() to complete.
    bool hasPendingDraws() const;

    /// Drops the deferred work, and ends the queries.
    void discard() noexcept;

    /// Complete on return.
    /// `counted` is what it adds to the statistic of invocations.
    void dispatch(const execution::BoundShader& shader, const shader::Resources& resources,
                  std::array<uint32_t, 3> base, std::array<uint32_t, 3> count, uint64_t counted);

private:
    struct State;
    std::unique_ptr<State> state_;
};

} // namespace extrema::raster
