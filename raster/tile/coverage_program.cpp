#include "base/settings.hpp"
#include "raster/fragment/depth_stencil.hpp"
#include "raster/tile/tile_programs.hpp"

namespace extrema::raster {
namespace {

using namespace ir;

struct CoverageKey {
    uint32_t kind = 'v';
    uint32_t samples;
    SamplePattern pattern;
    uint32_t sampleMask;
    uint32_t wholePixels;
    uint32_t layered;
    uint32_t edges;
    DepthStencilKey tests;
};

/// The lanes inside the triangle, for each sample location.
std::vector<Mask> findCoverage(const CoverageKey& key, const Pixels& pixels, UInt where) {
    const auto setups = argument<Pointer>(EXTREMA_FIELD(TileArguments, setups));
    const auto field = [&](size_t tables, uint32_t index) {
        return load<Int>(advance(setups, static_cast<uint32_t>(tables + size_t{index} * Setups::tableBytes)),
                         (where >> tag::triangleShift) * 4U);
    };
    std::vector<Variable<Mask>> inside;
    for (uint32_t sample = 0; sample < (key.wholePixels != 0 ? 1 : key.samples); ++sample)
        inside.emplace_back(Mask(true));
    const auto test = [&](bool isSmall) {
        const UInt corner = pickBytes(where & (tileSize - 1) * 0x101, 0x80018000);
        const UInt pixel =
            corner + laneConstant([](uint32_t lane) { return lane % blockSize | lane / blockSize << 16U; });
        Mask outsideBox = false;
        if (!isSmall) {
            const UInt intoBox = UInt::apply(Op::Sub16, pixel, as<UInt>(field(offsetof(Setups, boxStart), 0)));
            outsideBox = UInt::apply(Op::MinU16, intoBox, as<UInt>(field(offsetof(Setups, boxSpan), 0))) != intoBox;
        }
        std::vector<Int> values;
        for (uint32_t edge = 0; edge < key.edges; ++edge) {
            const Int a = field(offsetof(Setups, a), edge);
            values.push_back(isSmall ? Int::apply(Op::Dot16, as<Int>(pixel), a)
                                     : a * as<Int>(pixels.position(0, true)) +
                                           field(offsetof(Setups, b), edge) * as<Int>(pixels.position(1, true)));
        }
        for (uint32_t sample = 0; sample < inside.size(); ++sample) {
            Mask outside = outsideBox;
            for (uint32_t edge = 0; edge < key.edges; ++edge)
                outside =
                    outside | (values[edge] < field(offsetof(Setups, thresholds), Setups::maxEdges * sample + edge));
            inside[sample].set(!outside);
        }
    };
    ifThen((where & tag::whole) == 0U,
           [&] { ifThenElse((where & tag::ofSmall) != 0U, [&] { test(true); }, [&] { test(false); }); });
    std::vector<Mask> masks;
    for (uint32_t sample = 0; sample < key.samples; ++sample)
        masks.push_back(inside[sample % inside.size()].get());
    return masks;
}

/// For the bits of two rows of a block, the Coverage of their two quads.
constexpr auto quadsOfRows = [] {
    std::array<uint64_t, 256> table{};
    for (uint32_t bits = 0; bits < table.size(); ++bits)
        for (uint32_t lane = 0; lane < 8; ++lane)
            table[bits] |= uint64_t{(bits >> (laneY(lane) * blockSize + laneX(lane))) & 1} << 8 * lane;
    return table;
}();

/// From a mask for each sample, in rows. Returns whether any is covered.
Mask storeCoverage(Pointer entry, std::span<const Mask> samples) {
    // With more samples, or where a mask is cheap to narrow, the lanes are quicker than the table.
    if (samples.size() == 1 && settings().isa == Isa::Avx2) {
        const UInt bits = maskToBits(samples[0]);
        for (uint32_t half = 0; half < 2; ++half)
            store(entry, offsetof(Fragments, coverage) + 8 * half,
                  load<ULong>(hostAddress(quadsOfRows.data()), ((bits >> 8 * half) & 0xffU) * 8U, {Memory::Invariant}));
        return bits != 0U;
    }
    UInt coverage = 0U;
    Mask isCovered = false;
    for (uint32_t sample = 0; sample < samples.size(); ++sample) {
        coverage = coverage | select(samples[sample], UInt(1U << sample), UInt(0U));
        isCovered = isCovered | samples[sample];
    }
    const UInt inQuads = shuffle(coverage, laneConstant([](uint32_t lane) { return laneY(lane) * 4 + laneX(lane); }));
    storeRun(entry, offsetof(Fragments, coverage), inQuads, {}, {.bytes = 1});
    return maskToBits(isCovered) != 0U;
}

void emitCoverage(const CoverageKey& key) {
    const auto fragments = argument<Pointer>(EXTREMA_FIELD(TileArguments, fragments));
    const Variable<UInt> count(load<UInt>(arguments(), EXTREMA_FIELD(TileArguments, fragmentCount)));
    forRange(0U, argument<UInt>(EXTREMA_FIELD(TileArguments, blockCount)), [&](UInt index) {
        const auto where = load<UInt>(argument<Pointer>(EXTREMA_FIELD(TileArguments, blocks)), index * 4U);
        const Pixels pixels = Pixels::inRows(where, key.layered != 0);
        const std::vector<Mask> covered = findCoverage(key, pixels, where);
        const DepthPlane plane(DepthPlane::load(pixels, true));
        std::vector<Mask> passed(key.samples, Mask(false));
        for (uint32_t sample = 0; sample < key.samples; ++sample) {
            if (((key.sampleMask >> sample) & 1) == 0)
                continue;
            const SampleLocation location = key.pattern[sample];
            const Float depth = plane.at(location.x / 16.0F, location.y / 16.0F);
            passed[sample] = emitDepthStencilTests(key.tests, pixels, plane, sample, covered[sample], depth);
        }
        // An empty block is written too, and then overwritten, which is cheaper than a branch.
        const Pointer entry = advance(fragments, count.get() * uint32_t{sizeof(Fragments)});
        const Mask isCovered = storeCoverage(entry, passed);
        store(entry, offsetof(Fragments, tag), where & ~(tag::whole | tag::ofSmall));
        count.set(count.get() + select(isCovered, UInt(1U), UInt(0U)));
    });
    store(arguments(), EXTREMA_FIELD(TileArguments, fragmentCount), count.get());
}

} // namespace

execution::SharedProgram coverageProgram(const DrawState& state, const Rendering& rendering) {
    const Multisample& multisample = state.graphics.multisample;
    CoverageKey key{.samples = multisample.samples,
                    .pattern = state.samplePattern,
                    .sampleMask = multisample.sampleMask & ((1U << multisample.samples) - 1),
                    .wholePixels =
                        (state.coversWholePixels || state.edgeOffset != 0) && multisample.samples > 1 ? 1U : 0U,
                    .layered = state.layers > 1 ? 1U : 0U,
                    .edges = state.drawsPoints ? 4U : 3U,
                    .tests = state.tests != Tests::Late ? makeDepthStencilKey(state, rendering) : DepthStencilKey{}};
    if (state.tests == Tests::LateAfterPreview)
        key.tests.depthWrite = key.tests.boundsTest = 0;
    return execution::shareProgram(execution::fixedFunctionPrograms(), key, "coverage", [&] { emitCoverage(key); });
}

} // namespace extrema::raster
