#include "raster/draw/lanes.hpp"

#include "base/settings.hpp"

namespace extrema::raster {
namespace {

using namespace ir;

constexpr uint32_t half = lanes / 2;

/// For each mask of half the lanes, those that it selects.
constexpr auto selectedLanes = [] {
    std::array<std::array<uint8_t, half>, 1U << half> table{};
    for (uint32_t bits = 0; bits < table.size(); ++bits)
        for (uint32_t lane = 0, count = 0; lane < half; ++lane)
            if (((bits >> lane) & 1) != 0)
                table[bits][count++] = static_cast<uint8_t>(lane);
    return table;
}();

} // namespace

UInt appendLanes(Pointer list, UInt count, UInt words, Mask keep) {
    const UInt bits = maskToBits(keep);
    if (settings().isa != Isa::Avx2) {
        storeRun(list, count * 4U, compress(words, keep));
        return count + popCount(bits);
    }
    // AVX2 cannot compress, but it can shuffle each of its two registers.
    const UInt halves[2] = {bits & ((1U << half) - 1), bits >> half};
    UInt sources = 0U;
    for (uint32_t i = 0; i < 2; ++i)
        sources = loadRun(sources, hostAddress(selectedLanes.data()), halves[i] * half, {i * half, half},
                          {.memory = Memory::Invariant, .bytes = 1});
    const UInt packed =
        shuffle(words, (sources & (half - 1)) | laneConstant([](uint32_t lane) { return lane & half; }));
    storeRun(list, count * 4U, packed, {0, half});
    storeRun(list, (count + popCount(halves[0])) * 4U, packed, {half, half});
    return count + popCount(bits);
}

} // namespace extrema::raster
