#include "raster/fragment/runs.hpp"

#include <algorithm>
#include <array>
#include <bit>

namespace extrema::raster {
namespace {

/// Each may take four packets, where others take two.
constexpr size_t coarseEntriesPerRun = 128;

using PixelCoverage = std::array<uint8_t, lanes>;

/// The logarithms of a fragment's width and height, clamped to those that the device has.
struct Rate {
    uint32_t x;
    uint32_t y;

    static Rate decode(uint32_t bits) { return {std::min(bits >> 2 & 3, 1U), std::min(bits & 3, 1U)}; }
};

Rate combine(VkFragmentShadingRateCombinerOpKHR op, Rate a, Rate b) {
    switch (op) {
    case VK_FRAGMENT_SHADING_RATE_COMBINER_OP_KEEP_KHR: return a;
    case VK_FRAGMENT_SHADING_RATE_COMBINER_OP_REPLACE_KHR: return b;
    case VK_FRAGMENT_SHADING_RATE_COMBINER_OP_MIN_KHR: return {a.x & b.x, a.y & b.y};
    default: return {a.x | b.x, a.y | b.y}; // The product is the maximum, once it is clamped.
    }
}

/// No texel of the attachment is smaller than a block.
Rate rateOf(const Fragments& entry, const TileArguments& tile) {
    const ShadingRate& given = tile.state->graphics.shadingRate;
    const uint32_t flags = tile.setups->triangles[entry.tag >> tag::triangleShift].flags;
    uint32_t texel = 0;
    if (const ShadingRateAttachment* attachment = tile.state->rateAttachment) {
        const formats::Surface& surface = attachment->surface;
        const uint32_t x = (tile.origin[0] + entry.tag % tileSize) / attachment->texelSize.width;
        const uint32_t y = (tile.origin[1] + (entry.tag >> tag::yShift) % tileSize) / attachment->texelSize.height;
        const uint32_t layer = std::min(flags >> triangle_flags::layerShift, surface.layers - 1);
        if (x < surface.width && y < surface.height)
            texel = static_cast<uint32_t>(surface.row(y, layer)[x]);
    }
    const Rate pipeline{given.fragmentSize.width > 1 ? 1U : 0U, given.fragmentSize.height > 1 ? 1U : 0U};
    const Rate first = combine(given.combiners[0], pipeline, Rate::decode(flags >> triangle_flags::shadingRateShift));
    return combine(given.combiners[1], first, Rate::decode(texel));
}

constexpr uint32_t laneAt(uint32_t x, uint32_t y) {
    return (x & 1) | (y & 1) << 1 | (x & 2) << 1 | (y & 2) << 2;
}

/// The byte of coarse::coverageQuad, for the fragment whose first pixel is at (left, top) in the block.
uint32_t describeFragment(const PixelCoverage& pixels, uint32_t left, uint32_t top, Rate rate, uint32_t samples) {
    uint32_t sample = 0;
    bool isWhole = true;
    for (uint32_t y = 0; y <= rate.y; ++y) {
        for (uint32_t x = 0; x <= rate.x; ++x) {
            const uint8_t bits = pixels[laneAt(left + x, top + y)];
            isWhole = isWhole && bits == (1U << samples) - 1;
            if (bits != 0 && sample == 0)
                sample = coarse::covered | x << coarse::xShift | y << coarse::yShift | std::countr_zero(bits);
        }
    }
    return isWhole ? coarse::covered | coarse::whole : sample;
}

/// Writes the packets of an entry, and returns the end of them.
Quad* packEntry(const Fragments& entry, const TileArguments& tile, Quad* packet) {
    const Rate rate = rateOf(entry, tile);
    const auto pixels = std::bit_cast<PixelCoverage>(entry.coverage);
    for (uint32_t top = 0; top < blockSize; top += 2 << rate.y) {
        for (uint32_t left = 0; left < blockSize; left += 2 << rate.x) {
            uint32_t fragments = 0;
            for (uint32_t i = 0; i < 4; ++i) {
                const bool isInside = (rate.x != 0 || i % 2 * 2 == left) && (rate.y != 0 || i / 2 * 2 == top);
                packet[i].coverage = isInside ? entry.coverage[i] : 0;
                fragments |= describeFragment(pixels, left + (i % 2 << rate.x), top + (i / 2 << rate.y), rate,
                                              tile.state->graphics.multisample.samples)
                             << 8 * i;
            }
            packet[0].tag = entry.tag | tag::whole;
            packet[coarse::tagQuad].tag = entry.tag + (left | top << tag::yShift);
            packet[coarse::rateQuad].tag = rate.x * coarse::wide | rate.y * coarse::tall;
            packet[coarse::coverageQuad].tag = fragments;
            packet += fragments != 0 ? 4 : 0;
        }
    }
    return packet;
}

uint32_t countNonZero(std::span<const std::byte> bytes) {
    return static_cast<uint32_t>(bytes.size() - std::ranges::count(bytes, std::byte{}));
}

} // namespace

size_t lengthOfRun(const DrawState& state, std::span<const Fragments> fragments) {
    const size_t most = state.shadesCoarsely ? std::min(fragments.size(), coarseEntriesPerRun) : fragments.size();
    if (!state.ordersPixels)
        return most;
    std::array<uint16_t, blocksPerTile> taken{};
    for (size_t index = 0; index < most; ++index) {
        const auto samples = std::bit_cast<PixelCoverage>(fragments[index].coverage);
        uint32_t pixels = 0;
        for (uint32_t lane = 0; lane < lanes; ++lane)
            pixels |= (samples[lane] != 0 ? 1U : 0U) << lane;
        uint16_t& block = taken[tag::blockOf(fragments[index].tag)];
        if ((block & pixels) != 0)
            return index;
        block |= pixels;
    }
    return most;
}

uint32_t packCoarsely(std::span<const Fragments> fragments, const TileArguments& tile, Quad* packets) {
    Quad* end = packets;
    for (const Fragments& entry : fragments) {
        end = packEntry(entry, tile, end);
        // Four packets are shaded together. Empty ones keep a subgroup from depending on what else is drawn.
        for (; !tile.state->packsTriangles && (end - packets) % 16 != 0; end += 4) {
            for (ptrdiff_t quad = 0; quad < 4; ++quad)
                end[quad] = {0, quad == coarse::coverageQuad ? 0 : end[quad - 4].tag};
        }
    }
    return static_cast<uint32_t>(end - packets) / 4;
}

uint32_t countCoarseFragments(const Fragments& entry, const TileArguments& tile) {
    Quad packets[16];
    const Quad* end = packEntry(entry, tile, packets);
    uint32_t count = 0;
    for (const Quad* packet = packets; packet != end; packet += 4)
        count += countNonZero(std::as_bytes(std::span(&packet[coarse::coverageQuad].tag, 1)));
    return count;
}

} // namespace extrema::raster
