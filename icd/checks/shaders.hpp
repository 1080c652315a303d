// Draws, dispatches and traces under the checks.
#pragma once

#include <optional>
#include <span>

#include "base/thread_pool.hpp"
#include "checks/queue.hpp"
#include "execution/bound_shader.hpp"
#include "raster/renderer.hpp"

namespace extrema::icd {

class Executor;

/// Whether the checks need one thread to run these shaders, in order. Some may be null.
bool mustRunAlone(std::span<const execution::BoundShader* const> shaders);

/// Gives the command in hand its shaders.
void beginShaders(checks::QueueChecks& checks, std::span<const execution::BoundShader* const> shaders,
                  shader::Resources& resources);

/// For a dispatch or a trace. Under the checks, `run` may be called again after its writes have been undone.
void runChecked(Executor& executor, std::span<const execution::BoundShader* const> shaders,
                shader::Resources& resources, uint64_t invocations, FunctionRef<void(bool isRepeat)> run);

/// A bit for each component of each location that reaches an attachment.
uint32_t writtenOutputs(const raster::GraphicsState& graphics, const raster::Rendering& rendering);

/// Its indices and its attachments.
void declareDraw(checks::QueueChecks& checks, const raster::GraphicsState& graphics, const raster::DrawCall& call);

/// What transform feedback has appended in a draw.
void declareCaptures(checks::QueueChecks& checks, const raster::GraphicsState& graphics,
                     const raster::FeedbackBuffers& before, const raster::FeedbackBuffers& after);

} // namespace extrema::icd
