#include "raster/tile/packer.hpp"

#include <algorithm>

namespace extrema::raster {
namespace {

constexpr uint32_t quadStep(uint32_t quad) {
    return (quad % 2 | quad / 2 << tag::yShift) * 2;
}

/// Whether the quads of the open packet share a sample with an entry.
bool overlaps(const Quad* quads, uint32_t count, const Fragments& entry) {
    uint32_t shared = 0;
    for (uint32_t i = count & ~3U; i < count; ++i) {
        const uint32_t where = quads[i].tag;
        const uint32_t samples = quads[i].coverage & entry.coverage[(where >> 1 & 1) | (where >> tag::yShift & 2)];
        shared |= tag::blockOf(where) == tag::blockOf(entry.tag) ? samples : 0;
    }
    return shared != 0;
}

/// Fills the open packet with empty copies of its last quad.
uint32_t closePacket(Quad* quads, uint32_t count) {
    if (count % 4 == 0)
        return count;
    const Quad empty{0, quads[count - 1].tag};
    quads[count] = quads[count + 1] = quads[count + 2] = empty;
    return (count + 3) & ~3U;
}

} // namespace

void Occlusion::hide(std::span<Fragments> fragments, bool hides) {
    const uint32_t noted = hides ? UINT32_MAX : 0;
    for (size_t index = fragments.size(); index-- > 0;) {
        Coverage& shared = overwritten_[tag::blockOf(fragments[index].tag)];
        Coverage overwritten = shared;
        Coverage visible = fragments[index].coverage;
        for (uint32_t quad = 0; quad < 4; ++quad) {
            visible[quad] &= ~overwritten[quad];
            overwritten[quad] |= visible[quad] & noted;
        }
        shared = overwritten;
        fragments[index].coverage = visible;
    }
}

uint32_t packFragments(std::span<const Fragments> fragments, Packing packing, Quad* packets) {
    uint32_t count = 0;
    for (const Fragments& entry : fragments) {
        if (packing != Packing::Disjoint && count % 4 != 0 &&
            (packing == Packing::Apart || overlaps(packets, count, entry)))
            count = closePacket(packets, count);
        const uint32_t where = entry.tag;
        const Coverage& coverage = entry.coverage;
        if (std::min(std::min(coverage[0], coverage[1]), std::min(coverage[2], coverage[3])) != 0) {
            // The block goes before the open packet. The fragment program reads only its first tag.
            Quad* block = packets + (count & ~3U);
            if (count % 4 != 0)
                std::copy_n(block, 4, block + 4);
#pragma GCC unroll 4
            for (uint32_t quad = 0; quad < 4; ++quad)
                block[quad].coverage = coverage[quad];
            block[0].tag = where | tag::whole;
            count += 4;
            continue;
        }
        // An empty quad is written too, and then overwritten, which is cheaper than a branch.
#pragma GCC unroll 4
        for (uint32_t quad = 0; quad < 4; ++quad) {
            const uint32_t samples = coverage[quad];
            packets[count].coverage = samples;
            packets[count].tag = where + quadStep(quad);
            count += samples != 0 ? 1 : 0;
        }
    }
    return closePacket(packets, count) / 4;
}

} // namespace extrema::raster
