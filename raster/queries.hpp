// What draws and dispatches count, and the queries that they count it for.
#pragma once

#include <array>
#include <atomic>
#include <span>

#include "raster/state.hpp"

namespace extrema::raster {

using Counter = std::atomic<uint64_t>;

/// The first are in the order of VkQueryPipelineStatisticFlagBits.
enum class Statistic : uint8_t {
    InputVertices,
    InputPrimitives,
    VertexInvocations,
    GeometryInvocations,
    GeometryPrimitives,
    ClippingInvocations,
    ClippingPrimitives,
    FragmentInvocations,
    ControlPatches,
    EvaluationInvocations,
    ComputeInvocations,
    TaskInvocations,
    MeshInvocations,

    SamplesPassed,
    MeshPrimitives,

    // Of stream 0. Those of the other streams follow.
    PrimitivesWritten,
    PrimitivesNeeded,
    PrimitivesGenerated,
};

constexpr uint32_t pipelineStatisticCount = static_cast<uint32_t>(Statistic::SamplesPassed);
constexpr uint32_t statisticsPerStream = 3;
constexpr uint32_t statisticCount =
    static_cast<uint32_t>(Statistic::PrimitivesWritten) + statisticsPerStream * maxFeedbackBuffers;

constexpr Statistic ofStream(Statistic statistic, uint32_t stream) {
    return static_cast<Statistic>(static_cast<uint32_t>(statistic) + statisticsPerStream * stream);
}

/// A counter for each of some consecutive statistics.
struct Query {
    std::span<Counter> counters;
    Statistic first;
};

/// The queries that are active for a draw. Several may count one statistic: the specification forbids that, but GPUs
/// count for each, and Zink relies on it.
struct Queries {
    std::span<const Query> active;

    bool any() const { return !active.empty(); }

    /// From any thread.
    void add(Statistic statistic, uint64_t amount) const {
        for (const Query& query : active)
            if (const size_t index = static_cast<size_t>(statistic) - static_cast<size_t>(query.first);
                index < query.counters.size() && amount != 0)
                query.counters[index].fetch_add(amount, std::memory_order_relaxed);
    }
};

/// Counts that no query has seen yet.
class Counts {
public:
    uint64_t& operator[](Statistic statistic) { return amounts_[static_cast<size_t>(statistic)]; }

    void addTo(const Queries& queries) const {
        for (uint32_t index = 0; index < statisticCount; ++index)
            queries.add(static_cast<Statistic>(index), amounts_[index]);
    }

private:
    std::array<uint64_t, statisticCount> amounts_{};
};

} // namespace extrema::raster
