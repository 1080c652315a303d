#include "raster/tile/tile_worker.hpp"

#include <algorithm>

#include "base/assert.hpp"
#include "raster/fragment/fragment_program.hpp"
#include "raster/fragment/runs.hpp"
#include "raster/tile/coarse_depth.hpp"
#include "raster/tile/packer.hpp"
#include "raster/tile/watch.hpp"

namespace extrema::raster {
namespace {

/// Setup stops once it has a tile's worth, but its last 16 triangles may each cover the tile.
constexpr uint32_t maxBlocks = (lanes + 1) * blocksPerTile + lanes;
constexpr uint32_t maxFragments = 2 * maxBlocks;
constexpr uint32_t fragmentsPerRun = 256;

uint32_t triangleOf(const Fragments& fragments) {
    return fragments.tag >> tag::triangleShift;
}

uint32_t samplesOf(const Fragments& fragments) {
    const auto halves = std::bit_cast<std::array<uint64_t, 2>>(fragments.coverage);
    return static_cast<uint32_t>(std::popcount(halves[0]) + std::popcount(halves[1]));
}

uint32_t pixelsOf(const Fragments& fragments) {
    return lanes -
           static_cast<uint32_t>(std::ranges::count(std::bit_cast<std::array<uint8_t, lanes>>(fragments.coverage), 0));
}

} // namespace

struct TileWorker::Buffers {
    alignas(64) Setups setups;
    CoarseDepth coarseDepth;
    uint32_t blocks[maxBlocks];
    Fragments fragments[maxFragments + 1];
    Quad packets[4 * (2 * fragmentsPerRun + 2)];
};

TileWorker::TileWorker() = default;
TileWorker::~TileWorker() = default;

/// Merges the workers' bins, by batch, until the setup tables are full. False if nothing was left.
bool TileWorker::takeTriangles(const TileWork& work) {
    Triangle* triangles = buffers_->setups.triangles.data();
    uint32_t count = 0;
    batchEnds_.clear();
    while (count < Setups::capacity && !cursors_.empty()) {
        const auto earliest =
            std::ranges::min_element(cursors_, {}, [](const Bins::Cursor& each) { return (*each).batch; });
        Bins::Cursor cursor = *earliest;
        const uint32_t batch = (*cursor).batch;
        if (batch >= work.batches.size()) {
            cursors_.clear();
            break;
        }
        do {
            triangles[count++] = *cursor;
            cursor.advance();
        } while (count < Setups::capacity && !cursor.done() && (*cursor).batch == batch);
        *earliest = cursor;
        if (cursor.done())
            cursors_.erase(earliest);
        __builtin_prefetch(&work.batches[batch]);
        batchEnds_.emplace_back(batch, count);
    }
    // Small draws miss the cache for each batch and draw. In loops of their own, the misses overlap.
    segments_.clear();
    for (const auto& [batch, end] : batchEnds_) {
        const Draw* draw = work.batches[batch].draw;
        __builtin_prefetch(draw);
        if (segments_.empty() || segments_.back().draw != draw)
            segments_.emplace_back().draw = draw;
        segments_.back().end = end;
    }
    for (const Segment& segment : segments_) {
        __builtin_prefetch(segment.draw->resources->sets);
        __builtin_prefetch(&segment.draw->resources->pushConstants);
    }
    // Setup fetches the vertices of the later ones.
    for (const Triangle& triangle : std::span(triangles, std::min(count, Setups::fetchAhead)))
        for (const uint32_t vertex : triangle.vertices)
            for (const uint32_t vector : Setups::fetchedVectors)
                __builtin_prefetch(work.vertexStore + vertex + size_t{vector} * vectorStride);
    arguments_.triangleCount = count;
    if (count != 0)
        std::fill_n(triangles + count, lanes, triangles[0]);
    return count != 0;
}

/// Counts what has just come through the early tests, before visibility takes any of it away.
void TileWorker::countEarly(uint32_t firstFragment, size_t segment) {
    for (uint32_t index = firstFragment; index < arguments_.fragmentCount;) {
        const Draw& draw = *segments_[segment].draw;
        uint64_t samples = 0;
        uint64_t pixels = 0;
        for (; index < arguments_.fragmentCount && triangleOf(buffers_->fragments[index]) < segments_[segment].end;
             ++index) {
            samples += samplesOf(buffers_->fragments[index]);
            pixels += draw.state->shadesCoarsely ? countCoarseFragments(buffers_->fragments[index], arguments_)
                                                 : pixelsOf(buffers_->fragments[index]);
        }
        if (draw.state->tests == Tests::Early)
            draw.queries.add(Statistic::SamplesPassed, samples);
        if (draw.state->graphics.fragment != nullptr)
            draw.queries.add(Statistic::FragmentInvocations, draw.state->shadesSamples ? samples : pixels);
        ++segment;
    }
}

/// Takes setup's blocks through coverage, a few at a time, so that the earlier ones can hide the later.
void TileWorker::coverInStrides() {
    TileArguments& arguments = arguments_;
    CoarseDepth& coarseDepth = buffers_->coarseDepth;
    const uint32_t total = arguments.blockCount;
    for (uint32_t first = 0, count = 0; first < total; first += count) {
        count = total - first < 2 * CoarseDepth::stride ? total - first : CoarseDepth::stride;
        arguments.blocks = buffers_->blocks + first;
        arguments.blockCount = count;
        coarseDepth.dropHidden(arguments);
        if (arguments.blockCount == 0)
            continue;
        const uint32_t before = arguments.fragmentCount;
        arguments.state->coverageProgram->run(&arguments);
        coarseDepth.learn(arguments, arguments.fragmentCount - before);
    }
    arguments.blocks = buffers_->blocks;
}

/// Sets up and tests segments that share their state. Resources play no part in that, so small draws go together.
void TileWorker::rasterize(size_t firstSegment, size_t endSegment) {
    const DrawState& state = *segments_[firstSegment].draw->state;
    const bool counts = std::any_of(&segments_[firstSegment], &segments_[endSegment - 1] + 1,
                                    [](const Segment& segment) { return segment.draw->queries.any(); });
    const bool mayDropBlocks = buffers_->coarseDepth.beginState(state);
    TileArguments& arguments = arguments_;
    arguments.first = firstSegment != 0 ? segments_[firstSegment - 1].end : 0;
    arguments.end = segments_[endSegment - 1].end;
    while (arguments.first != arguments.end) {
        checkTimeout(*segments_[firstSegment].draw, "rasterization");
        arguments.state = &state;
        state.setupProgram->run(&arguments);
        EXTREMA_ASSERT(arguments.blockCount + lanes <= maxBlocks);
        if (arguments.fragmentCount + arguments.blockCount > maxFragments)
            shade();
        arguments.state = &state;
        const uint32_t firstFragment = arguments.fragmentCount;
        const bool isWatched = state.graphics.watchedTargets >> depthTarget != 0;
        if (isWatched)
            watchTests(*segments_[firstSegment].draw, arguments);
        if (mayDropBlocks && !isWatched)
            coverInStrides();
        else
            state.coverageProgram->run(&arguments);
        if (isWatched)
            watchDepthWrites(*segments_[firstSegment].draw, arguments, firstFragment);
        if (counts)
            countEarly(firstFragment, firstSegment);
        if (state.fragmentProgram == nullptr)
            arguments.fragmentCount = firstFragment;
    }
    // The next draw's early tests must see what these late ones write, and must not change what this shader reads.
    if (state.tests != Tests::Early || state.readsAttachments)
        shade();
}

void TileWorker::shadeSegment(const Draw& draw, std::span<const Fragments> fragments) {
    const DrawState& state = *draw.state;
    arguments_.draw = &draw;
    arguments_.state = &state;
    const Packing packing = !state.packsTriangles ? Packing::Apart : state.hides ? Packing::Disjoint : Packing::InOrder;
    for (size_t first = 0, count = 0; first < fragments.size(); first += count) {
        count = std::min<size_t>(fragmentsPerRun, fragments.size() - first);
        if (state.ordersPixels || state.shadesCoarsely)
            count = lengthOfRun(state, fragments.subspan(first, count));
        const std::span<const Fragments> run = fragments.subspan(first, count);
        arguments_.packetCount = state.shadesCoarsely ? packCoarsely(run, arguments_, buffers_->packets)
                                                      : packFragments(run, packing, buffers_->packets);
        EXTREMA_ASSERT(4 * arguments_.packetCount <= std::size(buffers_->packets));
        if (arguments_.packetCount == 0)
            continue;
        checkTimeout(draw, "fragment shading");
        if (state.graphics.fragment != nullptr)
            state.graphics.fragment->run(*state.fragmentProgram, &arguments_);
        else
            state.fragmentProgram->run(&arguments_);
        draw.queries.add(Statistic::SamplesPassed, arguments_.samplesPassed);
    }
}

void TileWorker::shade() {
    const std::span<Fragments> fragments(buffers_->fragments, std::exchange(arguments_.fragmentCount, 0));
    if (fragments.empty())
        return;
    const size_t first = firstUnshaded_;
    bool anyHides = false;
    size_t last = first;
    for (auto at = fragments.begin();; ++last) {
        Segment& segment = segments_[last];
        const auto isOwn = [&](const Fragments& each) { return triangleOf(each) < segment.end; };
        // Most segments are short, or else the only one.
        const auto nearby = at + std::min<ptrdiff_t>(fragments.end() - at, 16);
        at = std::find_if_not(at, nearby, isOwn);
        at = at == nearby ? std::partition_point(at, fragments.end(), isOwn) : at;
        segment.fragmentsEnd = static_cast<uint32_t>(at - fragments.begin());
        anyHides = anyHides || segment.draw->state->hides;
        if (at == fragments.end())
            break;
    }
    firstUnshaded_ = last;
    const auto fragmentsOf = [&](size_t segment) {
        const uint32_t start = segment != first ? segments_[segment - 1].fragmentsEnd : 0;
        return fragments.subspan(start, segments_[segment].fragmentsEnd - start);
    };
    if (anyHides) {
        Occlusion occlusion;
        for (size_t segment = last + 1; segment-- > first;)
            if (const DrawState& state = *segments_[segment].draw->state; state.mayBeHidden)
                occlusion.hide(fragmentsOf(segment), state.hides);
    }
    for (size_t segment = first; segment <= last; ++segment) {
        if (segment < last)
            __builtin_prefetch(segments_[segment + 1].draw->resources->pushConstants);
        shadeSegment(*segments_[segment].draw, fragmentsOf(segment));
    }
}

void TileWorker::render(const TileWork& work, uint32_t tile) {
    cursors_.clear();
    for (const Bins* bins : work.bins)
        if (bins->holds(tile))
            cursors_.push_back(bins->read(tile));
    const TileGrid& grid = work.grid;
    const Attachments::Tile attachments(work.attachments, grid.firstX + tile % grid.columns,
                                        grid.firstY + tile / grid.columns,
                                        work.allowsTransient ? &transient_ : nullptr);
    if (work.loads)
        attachments.load();
    if (!cursors_.empty()) {
        if (!buffers_)
            buffers_ = std::make_unique_for_overwrite<Buffers>();
        arguments_ = {.setups = &buffers_->setups,
                      .vertexStore = work.vertexStore,
                      .blocks = buffers_->blocks,
                      .fragments = buffers_->fragments,
                      .packets = buffers_->packets};
        attachments.describe(arguments_);
        buffers_->coarseDepth.beginTile(work.attachments.rendering().depth.surface.format, attachments.rect());
    }
    while (!cursors_.empty() && takeTriangles(work)) {
        firstUnshaded_ = 0;
        for (size_t first = 0, end = 0; first < segments_.size(); first = end) {
            while (end < segments_.size() && segments_[end].draw->state == segments_[first].draw->state)
                ++end;
            rasterize(first, end);
        }
        shade();
    }
    if (work.stores)
        attachments.store();
}

} // namespace extrema::raster
