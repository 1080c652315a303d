#include "raster/draw/screen_triangles.hpp"
#include "raster/fragment/depth_stencil.hpp"
#include "raster/tile/tile_programs.hpp"

namespace extrema::raster {
namespace {

using namespace ir;

struct SetupKey {
    uint32_t kind = 's';
    ScreenTriangles::Key triangles;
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
    Variable<Int> lowest; ///< Of the thresholds of its samples.
    Variable<Int> highest;
};

class Setup {
public:
    Setup(const SetupKey& key, UInt first, const Variable<UInt>& blockCount)
        : key_(key), first_(first), blockCount_(blockCount),
          setups_(argument<Pointer>(EXTREMA_FIELD(TileArguments, setups))),
          state_(argument<Pointer>(EXTREMA_FIELD(TileArguments, state))),
          triangles_(key.triangles, state_, argument<Pointer>(EXTREMA_FIELD(TileArguments, vertexStore)),
                     advance(setups_, first * uint32_t{sizeof(Triangle)} + uint32_t{offsetof(Setups, triangles)})) {}

    void emit(UInt count) {
        Mask needsBox = key_.edgeOffset != 0;
        for (uint32_t axis = 0; axis < 2; ++axis) {
            const auto origin = argument<Int>(offsetof(TileArguments, origin) + size_t{4} * axis);
            const ScreenTriangles::Range touched = triangles_.touched(axis, key_.spread);
            const ScreenTriangles::Range allowed = triangles_.allowed(axis);
            low_[axis] = as<UInt>(max(touched.first - origin, max(allowed.first - origin, 0)));
            high_[axis] = as<UInt>(min(touched.last - origin, min(allowed.last - origin, tileSize - 1)));
            needsBox = needsBox | (touched.first < allowed.first) | (touched.last > allowed.last);
            for (uint32_t corner = 0; corner < 3; ++corner)
                position_[axis][corner] = triangles_.position[axis][corner] - origin * subPixels;
            position_[axis][3] = position_[axis][1 + axis];
        }
        const Float area = triangles_.area();
        emitPlanes(area);
        for (uint32_t edge = 0; edge < edgeCount(); ++edge)
            findSlopes(edge, key_.triangles.arePoints != 0 ? Mask(false) : area < 0.0F);
        const Mask isSmall = triangles_.areSmall() & !any(needsBox);
        ifThenElse(
            isSmall, [&] { emitEdges(true); }, [&] { emitEdges(false); });
        tags_ = first_ << tag::triangleShift | select(isSmall, UInt(tag::ofSmall), UInt(0U));
        listBlocks(count);
    }

private:
    uint32_t edgeCount() const { return key_.triangles.arePoints != 0 ? 4 : 3; }

    /// Where an edge starts. The corners of a point's square are not in order.
    uint32_t cornerOf(uint32_t edge) const { return key_.triangles.arePoints != 0 ? edge ^ edge / 2 : edge; }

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

    void findSlopes(uint32_t index, Mask flipped) {
        const uint32_t from = cornerOf(index);
        const uint32_t to = cornerOf((index + 1) % edgeCount());
        const Int rise = position_[1][from] - position_[1][to];
        const Int run = position_[0][to] - position_[0][from];
        edges_.push_back({select(flipped, -rise, rise), select(flipped, -run, run)});
    }

    void emitEdges(bool areSmall) const {
        if (!areSmall) {
            storeTable(offsetof(Setups, boxStart), 0, low_[0] | low_[1] << 16U);
            storeTable(offsetof(Setups, boxSpan), 0, (high_[0] - low_[0]) | (high_[1] - low_[1]) << 16U);
        }
        for (uint32_t index = 0; index < edgeCount(); ++index) {
            const Edge& edge = edges_[index];
            emitThresholds(index, areSmall);
            storeTable(offsetof(Setups, a), index, areSmall ? (edge.a & 0xffff) | edge.b << 16 : edge.a);
            if (!areSmall)
                storeTable(offsetof(Setups, b), index, edge.b);
        }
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
    ///
    /// A small triangle that touches the tile has a and b below 2^14, and P within 2^15 or so, and then a word holds c.
    void emitThresholds(uint32_t index, bool isSmall) const {
        const Edge& edge = edges_[index];
        const Int a = edge.a;
        const Int b = edge.b;
        // The top-left rule: a sample on any other edge is outside. Under underestimation, so is a pixel that any edge
        // touches.
        const Int bias = key_.edgeOffset == 0 ? select((a > 0) | ((a == 0) & (b > 0)), Int(0), Int(-1))
                                              : Int(key_.edgeOffset < 0 ? -1 : 0);
        const bool atCentre = key_.samples == 1 && isCentred(key_.pattern, 1);
        const int32_t centre = atCentre ? subPixels / 2 : 0;
        const Int x = centre - position_[0][cornerOf(index)];
        const Int y = centre - position_[1][cornerOf(index)];
        const Int wrapped = a * x + b * y + bias;
        Int whole = wrapped >> static_cast<int32_t>(subPixelPrecisionBits);
        if (!isSmall) {
            Double shift = to<Double>(bias);
            if (key_.edgeOffset != 0)
                shift = fma(to<Double>(abs(a) + abs(b)), Double(key_.edgeOffset), shift);
            const Double exact = fma(to<Double>(a), to<Double>(x), fma(to<Double>(b), to<Double>(y), shift));
            whole = to<Int>(clamp(floor(exact * (1.0 / subPixels)), -0x1p30, 0x1p30));
        }
        const Int sixteenths = (wrapped >> 4) & 15;
        for (uint32_t sample = 0; sample < key_.samples; ++sample) {
            const SampleLocation location = key_.pattern[sample];
            const Int threshold = atCentre ? -whole : -whole - ((sixteenths + a * location.x + b * location.y) >> 4);
            storeTable(offsetof(Setups, thresholds), Setups::maxEdges * sample + index, threshold);
            edge.lowest.set(sample == 0 ? threshold : min(edge.lowest.get(), threshold));
            edge.highest.set(sample == 0 ? threshold : max(edge.highest.get(), threshold));
        }
    }

    void append(UInt tags, Mask keep) const {
        blockCount_.set(
            appendLanes(argument<Pointer>(EXTREMA_FIELD(TileArguments, blocks)), blockCount_.get(), tags, keep));
    }

    /// Triangles within 2x2 blocks need no test: the blocks of four at a time are listed together.
    void listBlocks(UInt count) const {
        const auto blockAt = [](const std::array<UInt, 2>& corner) {
            return (corner[0] | corner[1] << tag::yShift) & ~((blockSize - 1) * 0x101);
        };
        const Mask exists = laneIndex() < count;
        const UInt across = blockAt(high_) - blockAt(low_);
        const UInt wide = maskToBits(exists & ((across & ~(blockSize * 0x101)) != 0U));
        // In the bits that a block's position leaves free: those of the steps that stay in the box, and that it exists.
        const UInt firstTags =
            (blockAt(low_) | tags_) + (laneIndex() << tag::triangleShift) + select(exists, across >> 2U | 2U, UInt(0U));
        const auto listFour = [&](UInt first) {
            const UInt own = shuffle(firstTags, laneIndex() / 4U + first);
            const auto step = [](uint32_t lane) { return lane % 2 | lane / 2 % 2 << tag::yShift; };
            const UInt needed = laneConstant([&](uint32_t lane) { return step(lane) | 2; });
            append((own & ~0x103U) + laneConstant([&](uint32_t lane) { return step(lane) * blockSize; }),
                   (own & needed) == needed);
        };
        const auto listAll = [&] {
            for (uint32_t first = 0; first < lanes; first += 4)
                listFour(first);
        };
        const auto listOrWalk = [&] {
            const Pointer spilled = spillForWalk();
            forRange(0U, (count + 3U) / 4U, [&](UInt part) {
                const UInt first = part * 4U;
                ifThenElse(((wide >> first) & 15U) == 0U, [&] { listFour(first); },
                           [&] { forRange(first, min(first + 4U, count), [&](UInt lane) { walk(spilled, lane); }); });
            });
        };
        ifThenElse(wide == 0U, listAll, listOrWalk);
    }

    /// Scalars come from memory more cheaply than from a lane. It holds four rows for the box, and four for each edge.
    Pointer spillForWalk() const {
        const Pointer spilled(Builder::current().allocateScratch(4 * (1 + edgeCount()) * lanes * 4));
        uint32_t row = 0;
        for (const UInt bound : {low_[0], low_[1], high_[0], high_[1]})
            storeRun(spilled, row++ * lanes * 4, bound);
        // From a block's first pixel, the function rises and falls most towards two opposite corners.
        constexpr int32_t across = blockSize - 1;
        for (const auto& [a, b, lowest, highest] : edges_) {
            const Int touched = lowest.get() - (max(a, 0) + max(b, 0)) * across;
            const Int covered = highest.get() - (min(a, 0) + min(b, 0)) * across;
            for (const Int field : {a, b, touched, covered})
                storeRun(spilled, row++ * lanes * 4, field);
        }
        return spilled;
    }

    /// Tests 4x4 blocks at a time against a triangle's edges.
    void walk(Pointer spilled, UInt lane) const {
        const auto read = [&](uint32_t row) { return load<Int>(advance(spilled, row * lanes * 4), lane * 4U); };
        const Int low[2] = {read(0), read(1)};
        const Int high[2] = {read(2), read(3)};
        const Int left = low[0] & -int32_t{blockSize};
        const Variable<Int> nextX(left);
        const Variable<Int> nextY(low[1] & -int32_t{blockSize});
        loop([&](Label done) {
            const Int x = nextX.get() + as<Int>(laneIndex() % 4U * blockSize);
            const Int y = nextY.get() + as<Int>(laneIndex() / 4U * blockSize);
            Mask touched = (x <= high[0]) & (y <= high[1]);
            Mask covered = (x >= low[0]) & (y >= low[1]) & (x <= high[0] - 3) & (y <= high[1] - 3);
            for (uint32_t row = 4; row < 4 * (1 + edgeCount()); row += 4) {
                const Int value = read(row) * x + read(row + 1) * y;
                touched = touched & (value >= read(row + 2));
                covered = covered & (value >= read(row + 3));
            }
            const UInt tags = as<UInt>(x | y << tag::yShift) | (tags_ + (lane << tag::triangleShift));
            append(tags | select(covered, UInt(tag::whole), UInt(0U)), touched);
            const Mask wraps = nextX.get() + 16 > high[0];
            nextX.set(select(wraps, left, nextX.get() + 16));
            nextY.set(select(wraps, nextY.get() + 16, nextY.get()));
            breakIf(done, nextY.get() > high[1]);
        });
    }

    const SetupKey& key_;
    UInt first_;
    const Variable<UInt>& blockCount_;
    Pointer setups_;
    Pointer state_;
    ScreenTriangles triangles_;
    std::array<Int, 4> position_[2]; ///< The last is the bottom right corner of a point.
    std::array<UInt, 2> low_;
    std::array<UInt, 2> high_;
    std::vector<Edge> edges_;
    UInt tags_; ///< What the tags of the first triangle have in common.
};

void prefetchVertices(const SetupKey& key, UInt first, UInt end) {
    const Pointer triangles =
        advance(argument<Pointer>(EXTREMA_FIELD(TileArguments, setups)), offsetof(Setups, triangles));
    const auto store = argument<Pointer>(EXTREMA_FIELD(TileArguments, vertexStore));
    forRange(first, min(end, argument<UInt>(EXTREMA_FIELD(TileArguments, triangleCount))), [&](UInt index) {
        for (uint32_t corner = 0; corner < (key.triangles.arePoints != 0 ? 1 : 3); ++corner) {
            const auto vertex = load<UInt>(advance(triangles, 4 * corner), index * uint32_t{sizeof(Triangle)});
            for (const uint32_t vector : Setups::fetchedVectors)
                prefetch(advance(store, vector * vectorStride), vertex);
        }
    });
}

void emitSetup(const SetupKey& key) {
    const auto end = argument<UInt>(EXTREMA_FIELD(TileArguments, end));
    const Variable<UInt> next(load<UInt>(arguments(), EXTREMA_FIELD(TileArguments, first)));
    const Variable<UInt> blockCount(0U);
    loop([&](Label done) {
        const UInt first = next.get();
        const UInt count = min(end - first, lanes);
        prefetchVertices(key, first + Setups::fetchAhead, first + count + Setups::fetchAhead);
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
    const SetupKey key{.triangles = ScreenTriangles::Key(state),
                       .samples = wholePixels ? 1 : state.graphics.multisample.samples,
                       .pattern = wholePixels ? SamplePattern{sampleLocation(1, 0)} : state.samplePattern,
                       .edgeOffset = state.edgeOffset,
                       .spread = state.sampleSpread,
                       .depthBias = biased ? 1U : 0U,
                       .biasFollowsExponent = biased && state.depthBiasUnit == 0 ? 1U : 0U};
    return execution::shareProgram(execution::fixedFunctionPrograms(), key, "setup", [&] { emitSetup(key); });
}

} // namespace extrema::raster
