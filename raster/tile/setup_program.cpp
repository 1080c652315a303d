#include "raster/draw/screen_triangles.hpp"
#include "raster/fragment/depth_stencil.hpp"
#include "raster/tile/tile_programs.hpp"

namespace extrema::raster {
namespace {

using namespace ir;

struct SetupKey {
    uint32_t kind = 's';
    uint32_t samples; ///< One, if coverage is decided at the centre of each pixel.
    SamplePattern pattern;
    int32_t edgeOffset;
    int32_t spread;
    uint32_t depthBias;
    uint32_t biasFollowsExponent;
};

/// What the walk over a triangle's blocks needs of an edge, for each lane's triangle.
struct Edge {
    Int a;
    Int b;
    Int touched; ///< A block may have covered samples if the function at its corner reaches this.
    Int covered; ///< Likewise, for all its samples.
};

class Setup {
public:
    Setup(const SetupKey& key, UInt first, const Variable<UInt>& blockCount)
        : key_(key), first_(first), blockCount_(blockCount),
          setups_(argument<Pointer>(EXTREMA_FIELD(TileArguments, setups))),
          state_(argument<Pointer>(EXTREMA_FIELD(TileArguments, state))),
          triangles_(argument<Pointer>(EXTREMA_FIELD(TileArguments, vertexStore)),
                     advance(setups_, first * uint32_t{sizeof(Triangle)} + uint32_t{offsetof(Setups, triangles)})) {}

    void emit(UInt count) {
        for (uint32_t axis = 0; axis < 2; ++axis) {
            const auto origin = argument<Int>(offsetof(TileArguments, origin) + size_t{4} * axis);
            const auto [low, high] = triangles_.pixelRange(axis, state_, key_.spread);
            low_[axis] = as<UInt>(max(low - origin, 0));
            high_[axis] = as<UInt>(min(high - origin, tileSize - 1));
            for (uint32_t corner = 0; corner < 3; ++corner)
                position_[axis][corner] = triangles_.position[axis][corner] - origin * subPixels;
        }
        storeTable(offsetof(Setups, boxStart), 0, low_[0] | low_[1] << 16U);
        storeTable(offsetof(Setups, boxSpan), 0, (high_[0] - low_[0]) | (high_[1] - low_[1]) << 16U);
        const Float area = to<Float>(triangles_.area());
        emitPlanes(area);
        for (uint32_t edge = 0; edge < 3; ++edge)
            emitEdge(edge, area < 0.0F);

        const Mask exists = laneIndex() < count;
        const UInt widest = max(high_[0] / blockSize - low_[0] / blockSize, high_[1] / blockSize - low_[1] / blockSize);
        ifThenElse(
            any(exists & (widest > 1U)), [&] { walkEach(count); }, [&] { listSmall(exists); });
    }

private:
    template <class T>
    void storeTable(size_t tables, uint32_t index, T value) const {
        storeRun(setups_, first_ * 4U + static_cast<uint32_t>(tables + size_t{index} * Setups::tableBytes), value);
    }

    void storeVector(Setups::Vector vector, Float x, Float y, Float z, Float w) const {
        storeVectors(setups_, first_ * vectorBytes + Setups::vectorOffset(vector),
                     {as<UInt>(x), as<UInt>(y), as<UInt>(z), as<UInt>(w)});
    }

    Float depthBias(Float slopeX, Float slopeY) const {
        const auto factor = [&](size_t field) {
            return loadConstant<Float>(state_, offsetof(DrawState, graphics.rasterization) + field);
        };
        const std::array<Float, 3>& depth = triangles_.depth;
        const Float deepest = max(max(abs(depth[0]), abs(depth[1])), abs(depth[2]));
        const Float resolution = key_.biasFollowsExponent != 0
                                     ? as<Float>(as<UInt>(deepest) & floatExponentBits) * 0x1p-23F
                                     : loadConstant<Float>(state_, EXTREMA_FIELD(DrawState, depthBiasUnit));
        const Float bias = max(abs(slopeX), abs(slopeY)) * factor(offsetof(Rasterization, depthBiasSlope)) +
                           resolution * factor(offsetof(Rasterization, depthBiasConstant));
        const Float limit = factor(offsetof(Rasterization, depthBiasClamp));
        return select(limit > 0.0F, min(bias, limit), select(limit < 0.0F, max(bias, limit), bias));
    }

    void emitPlanes(Float area) const {
        const auto side = [&](uint32_t axis, uint32_t corner) {
            return to<Float>(position_[axis][corner] - position_[axis][0]);
        };
        const Float scale = static_cast<float>(subPixels) / area;
        const Float weights[4] = {side(1, 2) * scale, -side(0, 2) * scale, -side(1, 1) * scale, side(0, 1) * scale};
        const std::array<Float, 3>& depth = triangles_.depth;
        const auto depthSlope = [&](uint32_t axis) {
            return fma(depth[1] - depth[0], weights[axis], (depth[2] - depth[0]) * weights[2 + axis]);
        };
        const Float slopeX = depthSlope(0);
        const Float slopeY = depthSlope(1);
        const Float originX = to<Float>(position_[0][0] - subPixels / 2) * (1.0F / subPixels);
        const Float originY = to<Float>(position_[1][0] - subPixels / 2) * (1.0F / subPixels);
        const std::array<Float, 3>& inverseW = triangles_.inverseW;
        storeVector(Setups::Origin, originX, originY, originX, originY);
        storeVector(Setups::Depth, key_.depthBias != 0 ? depth[0] + depthBias(slopeX, slopeY) : depth[0], slopeX,
                    slopeY, slopeY);
        storeVector(Setups::Barycentrics, weights[0], weights[1], weights[2], weights[3]);
        storeVector(Setups::InverseW, inverseW[0], inverseW[1] / inverseW[0], inverseW[2] / inverseW[0], 0.0F);
    }

    /// A sample at S is inside the edge from P if E = a (Sx - Px) + b (Sy - Py) + bias >= 0, all in sub-pixels, of
    /// which a pixel has 256. E needs 48 bits, but only its sign matters.
    ///
    /// For the sample that lies (i, j) sixteenths into pixel (x, y), E = 256 (a x + b y) + 16 (a i + b j) + c, where c
    /// is E at the tile's corner. Dividing by 256 and rounding down keeps the sign, which gives a test of 32 bits:
    ///
    ///     a x + b y >= threshold = -floor(c / 256) - floor((floor(c / 16) mod 16 + a i + b j) / 16)
    ///
    /// The guard band keeps a and b below 2^23, and x and y are below 2^6, so the left side is within 2^30. A threshold
    /// beyond that decides the whole tile, and is clamped. A double holds c exactly; its bits 4 to 7 are right in a
    /// product that wraps. With one sample, c is taken at the first pixel's centre, and the second term is gone.
    void emitEdge(uint32_t index, Mask flipped) {
        const uint32_t next = (index + 1) % 3;
        const Int rise = position_[1][index] - position_[1][next];
        const Int run = position_[0][next] - position_[0][index];
        const Int a = select(flipped, -rise, rise);
        const Int b = select(flipped, -run, run);
        // The top-left rule: a sample on any other edge is outside.
        const Int bias = select((a > 0) | ((a == 0) & (b > 0)), Int(0), Int(-1));
        const bool atCentre = key_.samples == 1 && isCentred(key_.pattern, 1);
        const int32_t centre = atCentre ? subPixels / 2 : 0;
        const Int x = centre - position_[0][index];
        const Int y = centre - position_[1][index];
        const Double shift = key_.edgeOffset != 0 ? to<Double>(abs(a) + abs(b)) * key_.edgeOffset : to<Double>(bias);
        const Double exact = fma(to<Double>(a), to<Double>(x), fma(to<Double>(b), to<Double>(y), shift));
        const Int whole = to<Int>(clamp(floor(exact * (1.0 / subPixels)), -0x1p30, 0x1p30));
        const Int sixteenths = ((a * x + b * y + bias) >> 4) & 15;

        Int lowest;
        Int highest;
        for (uint32_t sample = 0; sample < key_.samples; ++sample) {
            const SampleLocation location = key_.pattern[sample];
            const Int threshold = atCentre ? -whole : -whole - ((sixteenths + a * location.x + b * location.y) >> 4);
            storeTable(offsetof(Setups, thresholds), 3 * sample + index, threshold);
            lowest = sample == 0 ? threshold : min(lowest, threshold);
            highest = sample == 0 ? threshold : max(highest, threshold);
        }
        storeTable(offsetof(Setups, a), index, a);
        storeTable(offsetof(Setups, b), index, b);
        // From a block's first pixel, the function rises and falls most towards two opposite corners.
        constexpr int32_t across = blockSize - 1;
        edges_[index] = {a, b, lowest - (max(a, 0) + max(b, 0)) * across, highest - (min(a, 0) + min(b, 0)) * across};
    }

    void append(UInt tags, Mask keep) const {
        const UInt count = blockCount_.get();
        storeRun(argument<Pointer>(EXTREMA_FIELD(TileArguments, blocks)), count * 4U, compress(tags, keep));
        blockCount_.set(count + popCount(maskToBits(keep)));
    }

    /// Triangles within 2x2 blocks need no test: the blocks of four at a time are listed together.
    void listSmall(Mask exists) const {
        const auto blockAt = [](const std::array<UInt, 2>& corner) {
            return (corner[0] | corner[1] << tag::yShift) & ~((blockSize - 1) * 0x101);
        };
        const UInt firstTags = blockAt(low_) | (first_ + laneIndex()) << tag::triangleShift;
        // The bits of the steps that lead out of the box. Bit 0 rules out a lane without a triangle.
        const UInt missing = select(exists, ~(blockAt(high_) - blockAt(low_)) & ~1U, UInt(1U));
        const UInt steps =
            laneConstant([](uint32_t lane) { return (lane % 2 | lane / 2 % 2 << tag::yShift) * blockSize; });
        for (uint32_t part = 0; part < 4; ++part) {
            const UInt triangle = laneIndex() / 4U + 4 * part;
            append(shuffle(firstTags, triangle) + steps, (shuffle(missing, triangle) & (steps | 1U)) == 0U);
        }
    }

    /// Tests 4x4 blocks at a time against each triangle's edges.
    void walkEach(UInt count) const {
        // Scalars come from memory more cheaply than from a lane.
        const Pointer spilled(Builder::current().allocateScratch(16 * lanes * 4));
        uint32_t spills = 0;
        const auto spill = [&](auto value) {
            storeRun(spilled, spills * lanes * 4, value);
            return spills++ * lanes * 4;
        };
        const uint32_t box = spill(low_[0]);
        for (const UInt bound : {low_[1], high_[0], high_[1]})
            spill(bound);
        const uint32_t edges = spills * lanes * 4;
        for (const Edge& edge : edges_)
            for (const Int field : {edge.a, edge.b, edge.touched, edge.covered})
                spill(field);

        forRange(0U, count, [&](UInt lane) {
            const auto read = [&](uint32_t group, uint32_t field) {
                return load<Int>(spilled, lane * 4U + (group + field * lanes * 4));
            };
            const Int low[2] = {read(box, 0), read(box, 1)};
            const Int high[2] = {read(box, 2), read(box, 3)};
            const Int left = low[0] & -int32_t{blockSize};
            const Variable<Int> nextX(left);
            const Variable<Int> nextY(low[1] & -int32_t{blockSize});
            loop([&](Label done) {
                const Int x = nextX.get() + as<Int>(laneIndex() % 4U * blockSize);
                const Int y = nextY.get() + as<Int>(laneIndex() / 4U * blockSize);
                Mask touched = (x <= high[0]) & (y <= high[1]);
                Mask covered = (x >= low[0]) & (y >= low[1]) & (x + 3 <= high[0]) & (y + 3 <= high[1]);
                for (uint32_t edge = 0; edge < 3; ++edge) {
                    const Int value = read(edges, 4 * edge) * x + read(edges, 4 * edge + 1) * y;
                    touched = touched & (value >= read(edges, 4 * edge + 2));
                    covered = covered & (value >= read(edges, 4 * edge + 3));
                }
                const UInt tags = as<UInt>(x | y << tag::yShift) | (first_ + lane) << tag::triangleShift;
                append(select(covered, tags | tag::whole, tags), touched);
                const Mask wraps = nextX.get() + 16 > high[0];
                nextX.set(select(wraps, left, nextX.get() + 16));
                nextY.set(select(wraps, nextY.get() + 16, nextY.get()));
                breakIf(done, nextY.get() > high[1]);
            });
        });
    }

    const SetupKey& key_;
    UInt first_;
    const Variable<UInt>& blockCount_;
    Pointer setups_;
    Pointer state_;
    ScreenTriangles triangles_;
    std::array<Int, 3> position_[2];
    std::array<UInt, 2> low_;
    std::array<UInt, 2> high_;
    std::array<Edge, 3> edges_;
};

void emitSetup(const SetupKey& key) {
    const auto end = argument<UInt>(EXTREMA_FIELD(TileArguments, end));
    const Variable<UInt> next(load<UInt>(arguments(), EXTREMA_FIELD(TileArguments, first)));
    const Variable<UInt> blockCount(0U);
    loop([&](Label done) {
        const UInt first = next.get();
        const UInt count = min(end - first, lanes);
        Setup(key, first, blockCount).emit(count);
        next.set(first + count);
        breakIf(done, (first + count == end) | (blockCount.get() >= blocksPerTile));
    });
    store(arguments(), EXTREMA_FIELD(TileArguments, first), next.get());
    store(arguments(), EXTREMA_FIELD(TileArguments, blockCount), blockCount.get());
}

} // namespace

execution::SharedProgram setupProgram(const DrawState& state, const Rendering& /*rendering*/) {
    const bool biased = state.graphics.rasterization.depthBias && !state.drawsLines && !state.drawsPoints;
    const bool wholePixels = state.coversWholePixels || state.edgeOffset != 0;
    const SetupKey key{.samples = wholePixels ? 1 : state.graphics.multisample.samples,
                       .pattern = wholePixels ? SamplePattern{sampleLocation(1, 0)} : state.samplePattern,
                       .edgeOffset = state.edgeOffset,
                       .spread = sampleSpread(state),
                       .depthBias = biased ? 1U : 0U,
                       .biasFollowsExponent = biased && state.depthBiasUnit == 0 ? 1U : 0U};
    return execution::shareProgram(execution::fixedFunctionPrograms(), key, "setup", [&] { emitSetup(key); });
}

} // namespace extrema::raster
