#include "raster/tile/packer.hpp"

#include <algorithm>

namespace extrema::raster {
namespace {

constexpr uint32_t quadStep(uint32_t quad) {
    return (quad % 2 | quad / 2 << tag::yShift) * 2;
}

/// Whether the quads of the open packet share a sample with an entry.
bool overlaps(const Quad* quads, size_t count, const Fragments& entry) {
    uint32_t shared = 0;
    for (size_t i = count & ~size_t{3}; i < count; ++i) {
        const uint32_t where = quads[i].tag;
        const uint32_t samples = quads[i].coverage & entry.coverage[(where >> 1 & 1) | (where >> tag::yShift & 2)];
        shared |= tag::blockOf(where) == tag::blockOf(entry.tag) ? samples : 0;
    }
    return shared != 0;
}

/// Fills the open packet with empty copies of its last quad.
size_t closePacket(Quad* quads, size_t count) {
    if (count % 4 == 0)
        return count;
    const Quad empty{0, quads[count - 1].tag};
    quads[count] = quads[count + 1] = quads[count + 2] = empty;
    return (count + 3) & ~size_t{3};
}

/// One of 64 bits. Blocks that are far apart share it.
uint64_t bitOfBlock(uint32_t where) {
    return uint64_t{1} << ((where >> 2 & 7) | (where >> (tag::yShift - 1) & 0x38));
}

template <Packing Kind>
uint32_t pack(std::span<const Fragments> fragments, Quad* packets) {
    uint64_t openBlocks = 0; // Those that the open packet may have a quad of.
    size_t count = 0;
    for (const Fragments& entry : fragments) {
        const uint32_t where = entry.tag;
        if (Kind == Packing::Apart || (Kind == Packing::InOrder && openBlocks != 0 &&
                                       (openBlocks & bitOfBlock(where)) != 0 && overlaps(packets, count, entry)))
            count = closePacket(packets, count);
        const auto halves = std::bit_cast<std::array<uint64_t, 2>>(entry.coverage);
        // Taking one from a word sets a top bit that was clear only if the word was zero.
        constexpr uint64_t ones = 0x100000001;
        if (((((halves[0] - ones) & ~halves[0]) | ((halves[1] - ones) & ~halves[1])) & ones << 31) == 0) {
            // The block goes before the open packet. The fragment program reads only its first tag.
            Quad* packet = packets + (count & ~size_t{3});
            if (count % 4 != 0)
                std::copy_n(packet, 4, packet + 4);
#pragma GCC unroll 4
            for (uint32_t quad = 0; quad < 4; ++quad)
                packet[quad].coverage = entry.coverage[quad];
            packet[0].tag = where | tag::whole;
            count += 4;
            continue;
        }
        const size_t before = count;
        // An empty quad is written too, and then overwritten, which is cheaper than a branch.
#pragma GCC unroll 4
        for (uint32_t quad = 0; quad < 4; ++quad) {
            const uint32_t samples = entry.coverage[quad];
            packets[count] = std::bit_cast<Quad>(samples | uint64_t{where + quadStep(quad)} << 32);
            count += samples != 0 ? 1 : 0;
        }
        if (Kind == Packing::InOrder)
            openBlocks = (before / 4 == count / 4 ? openBlocks : 0) | bitOfBlock(where);
    }
    return static_cast<uint32_t>(closePacket(packets, count) / 4);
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
    switch (packing) {
    case Packing::InOrder: return pack<Packing::InOrder>(fragments, packets);
    case Packing::Disjoint: return pack<Packing::Disjoint>(fragments, packets);
    default: return pack<Packing::Apart>(fragments, packets);
    }
}

} // namespace extrema::raster
