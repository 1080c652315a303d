#include "sampler/texels/scattered.hpp"

#include "base/assert.hpp"
#include "base/settings.hpp"
#include "ir/vectors.hpp"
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
    // A pass over a whole image, which has no levels, streams through it. Its next tile is worth fetching too.
    const bool streams = level.isBase() && context.axes() == 2;
    if (!context.operation.inQuads || streams)
        prefetchAround(context, level.rowPitch(), offset, side);
    if (!context.operation.inQuads)
        return;
    std::vector<Pointer> addresses;
    // One lane of each quad, and of each row and column of a block.
    for (const uint32_t lane : {0U, 7U, 9U, 14U}) {
        addresses.push_back(ir::advance(context.data(), readLane(offset, lane)));
        if (side == 2 && !level.isBase())
            addresses.push_back(ir::advance(addresses.back(), readLane(level.rowPitch(), lane)));
    }
    ir::prefetchAndYield(addresses);
}

Packed readEach(const Context& context, UInt offset) {
    const uint32_t bytes = context.format.blockBytes;
    const auto [base, signedOffset] = context.address(offset);
    return texelIn(ir::loadEach({&base, 1}, signedOffset, wordsFor(bytes), texelAccess)[0], 0, bytes);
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
        level.isBase() ? load({base, ir::advance(base, pitch)}, signedOffset)
                       : std::vector{load({base}, signedOffset)[0], load({base}, signedOffset + pitch)[0]};
    std::array<Packed, 4> square;
    for (uint32_t corner = 0; corner < 4; ++corner)
        square[corner] = texelIn(rows[corner / 2], corner % 2 * bytes, bytes);
    return square;
}

} // namespace extrema::sampler
