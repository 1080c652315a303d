// Draws, dispatches and traces under the checks.
#pragma once

#include <optional>
#include <span>

#include "base/thread_pool.hpp"
#include "checks/queue.hpp"
#include "execution/bound_shader.hpp"
#include "raster/renderer.hpp"

namespace extrema::icd {

/// Whether the checks need one thread to run these shaders, in order. Some may be null.
bool mustRunAlone(std::span<const execution::BoundShader* const> shaders);

/// Gives the command in hand its shaders, for as long as they run.
class CheckedShaders {
public:
    CheckedShaders(checks::QueueChecks& checks, std::span<const execution::BoundShader* const> shaders,
                   shader::Resources& resources);

private:
    std::optional<ThreadPool::Alone> alone_;
};

/// A bit for each component of each location that reaches an attachment.
uint32_t writtenOutputs(const raster::GraphicsState& graphics, const raster::Rendering& rendering);

/// Its indices and its attachments.
void declareDraw(checks::QueueChecks& checks, const raster::GraphicsState& graphics, const raster::DrawCall& call);

/// What transform feedback has appended in a draw.
void declareCaptures(checks::QueueChecks& checks, const raster::GraphicsState& graphics,
                     const raster::FeedbackBuffers& before, const raster::FeedbackBuffers& after);

} // namespace extrema::icd
