// A launch is cut into tiles of sixteen invocations, square where they fit, since neighbours' rays go together.
#include <algorithm>

#include "base/arena.hpp"
#include "base/summary.hpp"
#include "compute/ray_tracer.hpp"
#include "execution/timeout.hpp"

namespace extrema::compute {
namespace {

/// A rectangle whose sides are powers of two.
struct Tiling {
    /// As square as the launch allows.
    Tiling(uint32_t areaShift, uint32_t launchWidth, uint32_t launchHeight) {
        const auto shiftFor = [](uint32_t size) { return static_cast<uint32_t>(std::bit_width(size - 1)); };
        widthShift = std::min(shiftFor(launchWidth), areaShift - std::min(shiftFor(launchHeight), areaShift / 2));
        width = 1U << widthShift;
        height = 1U << (areaShift - widthShift);
    }

    uint32_t widthShift;
    uint32_t width;
    uint32_t height;
};

uint32_t lanesInside(const Tiling& tile, uint32_t columns, uint32_t rows) {
    uint32_t lanes = 0;
    for (uint32_t row = 0; row < std::min(rows, tile.height); ++row)
        lanes |= ((1U << std::min(columns, tile.width)) - 1) << (row << tile.widthShift);
    return lanes;
}

} // namespace

void traceRays(ThreadPool& pool, const RayPipeline& pipeline, const shader::Resources& resources,
               const VkTraceRaysIndirectCommand2KHR& command) {
    const uint32_t width = command.width;
    const uint32_t height = command.height;
    if (width == 0 || height == 0 || command.depth == 0)
        return;
    if (uint64_t{width} * height > maxRayInvocations / command.depth)
        throw Error(formatText("a trace of %u x %u x %u is over the limit of %u invocations", width, height,
                               command.depth, maxRayInvocations));
    const Tiling tile(4, width, height);
    const Tiling piece(8, width, height);
    const uint32_t across = divideRoundingUp(width, piece.width);
    const uint32_t down = divideRoundingUp(height, piece.height);
    std::vector<std::unique_ptr<RayTracer>> tracers(pool.workerCount());
    execution::runCancellable(pool, across * down * command.depth, [&](uint32_t job, uint32_t worker) {
        const ActivityScope activity(Activity::Compute);
        if (execution::isCancelled(resources))
            throw execution::Timeout("a trace still had rays to generate");
        if (!tracers[worker])
            tracers[worker] = std::make_unique<RayTracer>(pipeline, resources, command);
        const uint32_t left = job % across * piece.width;
        const uint32_t top = job / across % down * piece.height;
        for (uint32_t y = top; y < std::min(top + piece.height, height); y += tile.height)
            for (uint32_t x = left; x < std::min(left + piece.width, width); x += tile.width)
                tracers[worker]->generate({x, y, job / across / down}, tile.widthShift,
                                          lanesInside(tile, width - x, height - y));
    });
}

} // namespace extrema::compute
