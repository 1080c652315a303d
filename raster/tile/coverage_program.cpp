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
    ifThen((where & tag::whole) == 0U, [&] {
        const UInt x = pixels.position(0, true);
        const UInt y = pixels.position(1, true);
        const UInt intoBox = UInt::apply(Op::Sub16, x | y << 16U, as<UInt>(field(offsetof(Setups, boxStart), 0)));
        const Mask inBox = UInt::apply(Op::MinU16, intoBox, as<UInt>(field(offsetof(Setups, boxSpan), 0))) == intoBox;
        Int values[3];
        for (uint32_t edge = 0; edge < 3; ++edge)
            values[edge] =
                field(offsetof(Setups, a), edge) * as<Int>(x) + field(offsetof(Setups, b), edge) * as<Int>(y);
        for (uint32_t sample = 0; sample < inside.size(); ++sample) {
            Mask covered = inBox;
            for (uint32_t edge = 0; edge < 3; ++edge)
                covered = covered & (values[edge] >= field(offsetof(Setups, thresholds), 3 * sample + edge));
            inside[sample].set(covered);
        }
    });
    std::vector<Mask> masks;
    for (uint32_t sample = 0; sample < key.samples; ++sample)
        masks.push_back(inside[sample % inside.size()].get());
    return masks;
}

void emitCoverage(const CoverageKey& key) {
    const auto fragments = argument<Pointer>(EXTREMA_FIELD(TileArguments, fragments));
    const Variable<UInt> count(load<UInt>(arguments(), EXTREMA_FIELD(TileArguments, fragmentCount)));
    forRange(0U, argument<UInt>(EXTREMA_FIELD(TileArguments, blockCount)), [&](UInt index) {
        const auto where = load<UInt>(argument<Pointer>(EXTREMA_FIELD(TileArguments, blocks)), index * 4U);
        const Pixels pixels = Pixels::inRows(where, key.layered != 0);
        const std::vector<Mask> covered = findCoverage(key, pixels, where);
        const DepthPlane plane(DepthPlane::load(pixels, true));
        UInt coverage = 0U;
        Mask anyPassed = false;
        for (uint32_t sample = 0; sample < key.samples; ++sample) {
            if (((key.sampleMask >> sample) & 1) == 0)
                continue;
            const SampleLocation location = key.pattern[sample];
            const Float depth = plane.at(location.x / 16.0F, location.y / 16.0F);
            const Mask passed = emitDepthStencilTests(key.tests, pixels, plane, sample, covered[sample], depth);
            coverage = select(passed, coverage | 1U << sample, coverage);
            anyPassed = anyPassed | passed;
        }
        // An empty block is written too, and then overwritten, which is cheaper than a branch.
        const Pointer entry = advance(fragments, count.get() * uint32_t{sizeof(Fragments)});
        const UInt inQuads =
            shuffle(coverage, laneConstant([](uint32_t lane) { return laneY(lane) * 4 + laneX(lane); }));
        storeRun(entry, offsetof(Fragments, coverage), inQuads, {}, {.bytes = 1});
        store(entry, offsetof(Fragments, tag), where & ~tag::whole);
        count.set(count.get() + select(maskToBits(anyPassed) != 0U, UInt(1U), UInt(0U)));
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
                    .tests = state.tests != Tests::Late ? makeDepthStencilKey(state, rendering) : DepthStencilKey{}};
    if (state.tests == Tests::LateAfterPreview)
        key.tests.depthWrite = key.tests.boundsTest = 0;
    return execution::shareProgram(execution::fixedFunctionPrograms(), key, "coverage", [&] { emitCoverage(key); });
}

} // namespace extrema::raster
