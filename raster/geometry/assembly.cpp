#include "raster/geometry/assembly.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace extrema::raster {
namespace {

template <class Index>
void readIndices(const DrawCall& call, uint32_t first, uint32_t count, uint32_t bias, uint32_t* indices) {
    const uint64_t start = uint64_t{call.first} + first;
    const uint64_t available = call.indexBufferSize / sizeof(Index);
    const auto inRange = static_cast<uint32_t>(start < available ? std::min<uint64_t>(count, available - start) : 0);
    const std::byte* source = inRange != 0 ? call.indices + start * sizeof(Index) : nullptr;
    for (uint32_t i = 0; i < inRange; ++i)
        indices[i] = readAt<Index>(source + size_t{i} * sizeof(Index)) + bias;
    std::fill(indices + inRange, indices + count, bias);
}

void readIndices(const DrawCall& call, uint32_t first, uint32_t count, uint32_t bias, uint32_t* indices) {
    switch (call.indexBytes) {
    case 1: return readIndices<uint8_t>(call, first, count, bias, indices);
    case 2: return readIndices<uint16_t>(call, first, count, bias, indices);
    case 4: return readIndices<uint32_t>(call, first, count, bias, indices);
    default:
        for (uint32_t i = 0; i < count; ++i)
            indices[i] = call.first + first + i;
    }
}

const Strip* stripOf(const Draw& draw, uint32_t primitive) {
    return std::ranges::upper_bound(draw.strips, draw.strips + draw.stripCount, primitive, {}, &Strip::firstPrimitive) -
           1;
}

} // namespace

Assembly::Assembly(const GraphicsState& graphics)
    : topology_(graphics.topology), provokingVertexLast_(graphics.rasterization.provokingVertexLast) {
    struct Row {
        uint32_t size, step, withoutAdjacency;
    };
    constexpr Row rows[] = {{1, 1, 1}, {2, 2, 2}, {2, 1, 2}, {3, 3, 3}, {3, 1, 3},
                            {3, 1, 3}, {4, 4, 2}, {4, 1, 2}, {6, 6, 3}, {6, 2, 3}};
    const uint32_t points = graphics.patchControlPoints;
    const Row row = static_cast<size_t>(topology_) < std::size(rows) ? rows[topology_] : Row{points, points, points};
    size_ = row.size;
    step_ = row.step;
    kept_ = graphics.geometry != nullptr ? row.size : row.withoutAdjacency;
}

uint32_t Assembly::findStrips(const Draw& draw, std::vector<Strip>& strips) const {
    const DrawCall& call = draw.call;
    const uint32_t restart = call.restartIndex.value_or(UINT32_MAX >> (32 - 8 * call.indexBytes));
    uint32_t primitives = 0;
    uint32_t start = 0;
    const auto endStrip = [&](uint32_t end) {
        if (const uint32_t count = primitivesIn(end - start))
            strips.push_back({start, end - start, std::exchange(primitives, primitives + count)});
        start = end + 1;
    };
    uint32_t indices[1024];
    for (uint32_t first = 0, count = 0; first < call.count; first += count) {
        checkTimeout(draw, "input assembly");
        count = std::min<uint32_t>(call.count - first, std::size(indices));
        readIndices(call, first, count, 0, indices);
        for (uint32_t i = 0; i < count; ++i)
            if (indices[i] == restart)
                endStrip(first + i);
    }
    endStrip(call.count);
    return primitives;
}

/// The provoking vertex comes first, or last, and the winding is the specification's.
void Assembly::positionsOf(uint32_t primitive, uint32_t primitives, uint32_t* positions) const {
    const uint32_t first = primitive * step_;
    const uint32_t odd = primitive % 2;
    for (uint32_t i = 0; i < size_; ++i)
        positions[i] = first + i;
    if (topology_ == VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP && odd != 0) {
        std::swap(positions[1], positions[provokingVertexLast_ ? 0 : 2]);
    } else if (topology_ == VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN) {
        positions[0] = 0;
        std::rotate(positions, positions + (provokingVertexLast_ ? 0 : 1), positions + 3);
    } else if (topology_ == VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY) {
        positions[1] = primitive == 0 ? 1 : first - 2;
        positions[3] = first + (primitive + 1 == primitives ? 5 : 6);
        positions[5] = first + 3;
        if (odd != 0) {
            std::reverse(positions + 1, positions + 6);
            std::rotate(positions, positions + (provokingVertexLast_ ? 4 : 0), positions + 6);
        }
    }
    for (uint32_t i = 0; kept_ != size_ && i < kept_; ++i)
        positions[i] = positions[kept_ == 2 ? i + 1 : 2 * i];
}

void Assembly::assemble(const Batch& batch, uint32_t* indices) const {
    const Draw& draw = *batch.draw;
    const auto bias = static_cast<uint32_t>(draw.call.vertexOffset);
    const Strip whole{0, draw.call.count, 0};
    const Strip* strip = draw.strips != nullptr ? stripOf(draw, batch.firstPrimitive) : &whole;
    uint32_t first = batch.firstPrimitive - strip->firstPrimitive;
    for (uint32_t left = batch.primitiveCount; left != 0; ++strip, first = 0) {
        const uint32_t primitives = primitivesIn(strip->indexCount);
        const uint32_t count = std::min(left, primitives - first);
        left -= count;
        if (step_ == size_ && kept_ == size_) {
            readIndices(draw.call, strip->firstIndex + first * size_, count * size_, bias, indices);
            indices += size_t{count} * size_;
            continue;
        }
        if (topology_ == VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP) {
            // They are read into the end of the list, which the triangles reach only when they no longer need them.
            const uint32_t* read = indices + 2 * (size_t{count} - 1);
            readIndices(draw.call, strip->firstIndex + first, count + 2, bias, indices + 2 * (size_t{count} - 1));
            for (uint32_t primitive = first; primitive < first + count; ++primitive, ++read) {
                std::array corners{read[0], read[1], read[2]};
                if (primitive % 2 != 0)
                    provokingVertexLast_ ? std::swap(corners[1], corners[0]) : std::swap(corners[1], corners[2]);
                indices = std::ranges::copy(corners, indices).out;
            }
            continue;
        }
        for (uint32_t primitive = first; primitive < first + count; ++primitive) {
            uint32_t positions[6];
            positionsOf(primitive, primitives, positions);
            for (uint32_t i = 0; i < kept_; ++i)
                readIndices(draw.call, strip->firstIndex + positions[i], 1, bias, indices++);
        }
    }
}

bool Assembly::continuesStrip(const Draw& draw, uint32_t primitive) const {
    const bool isStrip =
        topology_ == VK_PRIMITIVE_TOPOLOGY_LINE_STRIP || topology_ == VK_PRIMITIVE_TOPOLOGY_LINE_STRIP_WITH_ADJACENCY;
    return isStrip && primitive != (draw.strips != nullptr ? stripOf(draw, primitive)->firstPrimitive : 0);
}

uint32_t VertexReuse::findDistinct(std::span<uint32_t> indices, uint32_t* distinct) {
    if (indices.size() < 48)
        return findAnywhere(indices, distinct);
    // Distances from the first index are signed, which every host compares quickly.
    const uint32_t first = indices[0];
    int32_t lowest = 0;
    int32_t highest = 0;
    for (const uint32_t index : indices) {
        lowest = std::min(lowest, static_cast<int32_t>(index - first));
        highest = std::max(highest, static_cast<int32_t>(index - first));
    }
    const auto range = static_cast<uint64_t>(int64_t{highest} - lowest + 1);
    if (range > std::min<uint64_t>(maxRange, 4 * indices.size()))
        return findAnywhere(indices, distinct);
    return findInRange(indices, first + static_cast<uint32_t>(lowest), static_cast<uint32_t>(range), distinct);
}

// No step of these loops waits for a load of what the one before has stored.
uint32_t VertexReuse::findInRange(std::span<uint32_t> indices, uint32_t lowest, uint32_t range, uint32_t* distinct) {
#pragma GCC unroll 4
    for (const uint32_t index : indices)
        isUsed_[index - lowest] = 1;
    constexpr uint64_t allUsed = 0x0101010101010101;
    uint32_t count = 0;
    for (uint32_t start = 0; start < range; start += 8) {
        const auto used = readAt<uint64_t>(reinterpret_cast<const std::byte*>(&isUsed_[start]));
        if (used == allUsed) {
            std::iota(&places_[start], &places_[start] + 8, static_cast<uint16_t>(count));
            std::iota(distinct + count, distinct + count + 8, lowest + start);
            count += 8;
            continue;
        }
        for (uint32_t at = start; used != 0 && at < start + 8; count += isUsed_[at++]) {
            places_[at] = static_cast<uint16_t>(count);
            distinct[count] = lowest + at;
        }
    }
    std::fill_n(isUsed_.begin(), range, 0);
#pragma GCC unroll 4
    for (uint32_t& index : indices)
        index = places_[index - lowest];
    return count;
}

uint32_t VertexReuse::findAnywhere(std::span<uint32_t> indices, uint32_t* distinct) {
    if (seen_ > UINT32_MAX / 2)
        *this = {};
    // An entry from an earlier call, or for another index, gives a place that is far out of range.
    const uint32_t first = seen_;
    uint64_t count = 0;
    for (uint32_t& slot : indices) {
        const uint32_t index = slot;
        const uint64_t tag = uint64_t{index} << 32 | first;
        uint64_t& entry = entries_[index % entries_.size()];
        const uint64_t found = entry - tag;
        const uint64_t place = std::min(found, count);
        distinct[count] = index;
        count += found >= count ? 1 : 0;
        entry = tag + place;
        slot = static_cast<uint32_t>(place);
    }
    seen_ += static_cast<uint32_t>(count);
    return static_cast<uint32_t>(count);
}

} // namespace extrema::raster
