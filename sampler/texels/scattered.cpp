#include "sampler/texels/scattered.hpp"

#include "base/assert.hpp"
#include "base/settings.hpp"
#include "ir/vectors.hpp"
#include "sampler/texels/texel_reads.hpp"
#include "sampler/texels/window.hpp"

namespace extrema::sampler {
namespace {

const ir::Access texelAccess{ir::Memory::Invariant};

UInt lowBytes(UInt word, uint32_t bytes) {
    return bytes < 4 ? word & ((1U << (bytes * 8)) - 1) : word;
}

/// The texel that starts `skipped` bytes into the words.
Packed texelIn(const ir::Vector4& words, uint32_t skipped, uint32_t bytes) {
    Packed texel;
    for (uint32_t byte = 0; byte < bytes; byte += 4) {
        const uint32_t word = (skipped + byte) / 4;
        const uint32_t shift = skipped % 4 * 8;
        UInt bits = words[word] >> shift;
        if (shift + 8 * std::min(bytes - byte, 4U) > 32)
            bits = bits | words[word + 1] << (32 - shift);
        texel[byte / 4] = lowBytes(bits, bytes - byte);
    }
    return texel;
}

/// Whether this may be a pass over a whole image, which has no levels.
bool streams(const Context& context, const Level& level) {
    return level.isBase() && context.axes() == 2 && ir::laneCount() == ir::defaultLanes;
}

uint32_t wordsFor(uint32_t bytes) {
    return std::bit_ceil((bytes + 3) / 4);
}

} // namespace

bool prefersScatteredReads(const Context& context) {
    const bool windowsFail = context.axes() == 3 || context.state.anisotropic;
    return ir::isForCompiler() && !context.state.isSparse &&
           (windowsFail || (context.operation.inQuads && settings().isa == Isa::Avx2));
}

void prefetchTexels(const Context& context, const Level& level, UInt offset, uint32_t side) {
    if (!context.operation.inQuads || streams(context, level))
        prefetchAround(context, level.rowPitch(), offset, side);
    if (!context.operation.inQuads)
        return;
    std::vector<Pointer> addresses;
    const UInt below = offset + level.rowPitch();
    // One lane of each quad, and of each row and column of a block.
    for (const uint32_t lane : {0U, 7U, 9U, 14U}) {
        addresses.push_back(ir::advance(context.data(), readLane(offset, lane)));
        if (side == 2 && !level.isBase())
            addresses.push_back(ir::advance(context.data(), readLane(below, lane)));
    }
    ir::prefetchAndYield(addresses);
}

Packed readEach(const Context& context, const Level& level, UInt offset) {
    const uint32_t bytes = context.format.blockBytes;
    const Context::Address at = context.address(offset);
    const auto oneByOne = [&] {
        return texelIn(ir::loadEach({&at.base, 1}, at.offset, wordsFor(bytes), texelAccess)[0], 0, bytes);
    };
    if (!streams(context, level) || !context.operation.inQuads || !std::has_single_bit(bytes) || bytes > 8)
        return oneByOne();

    // Such a pass mostly reads a texel for each pixel, and then a block's rows are runs.
    const auto inRows = [](uint32_t lane) { return (lane & 9U) | (lane << 1U & 4U) | (lane >> 1U & 2U); };
    const UInt starts = shuffle(offset, ir::laneConstant([](uint32_t lane) { return lane & 10U; }));
    const UInt steps = ir::laneConstant([&](uint32_t lane) { return inRows(lane) % 4 * bytes; });
    const PackedVariable texel(context.format);
    const auto asRuns = [&] {
        Packed rows{0U, 0U, 0U, 0U};
        for (uint32_t first = 0; first < ir::laneCount(); first += 4)
            rows = formats::loadPackedRun(context.format, rows, at.base, readLane(at.offset, inRows(first)), {first, 4},
                                          texelAccess);
        for (uint32_t word = 0; word * 4 < bytes; ++word)
            rows[word] = shuffle(rows[word], ir::laneConstant(inRows));
        texel.set(rows);
    };
    ir::ifThenElse(ir::maskToBits(offset != starts + steps) == 0U, asRuns, [&] { texel.set(oneByOne()); });
    return texel.get();
}

std::array<Packed, 4> readEachSquare(const Context& context, const Level& level, UInt offset) {
    const uint32_t bytes = context.format.blockBytes;
    EXTREMA_ASSERT(bytes <= 8);
    const auto [base, signedOffset] = context.address(offset);
    const UInt pitch = level.rowPitch();
    const auto load = [&](std::initializer_list<Pointer> bases, UInt offsets) {
        return ir::loadEach(bases, offsets, wordsFor(2 * bytes), texelAccess);
    };
    // With one pitch, both rows use the same offsets.
    const std::vector<ir::Vector4> rows =
        level.isBase()
            ? load({base, ir::advance(base, pitch)}, signedOffset)
            : std::vector{load({base}, signedOffset)[0], load({base}, context.address(offset + pitch).offset)[0]};
    std::array<Packed, 4> square;
    for (uint32_t corner = 0; corner < 4; ++corner)
        square[corner] = texelIn(rows[corner / 2], corner % 2 * bytes, bytes);
    return square;
}

} // namespace extrema::sampler
