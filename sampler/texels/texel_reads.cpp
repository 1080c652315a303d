#include "sampler/texels/texel_reads.hpp"

#include <optional>

#include "sampler/coordinates/cube_map.hpp"
#include "sampler/texels/scattered.hpp"
#include "sampler/texels/sparse_reads.hpp"
#include "sampler/texels/window.hpp"

namespace extrema::sampler {
namespace {

/// Even an inactive lane's texel is inside the image, so gathers need no mask.
const ir::Access texelAccess{ir::Memory::Constant};

class ReadVariable {
public:
    explicit ReadVariable(const Context& context) : packed_(context.format) {
        if (context.hasBorder())
            isBorder_.emplace();
        if (context.isSeamlessCube())
            isCubeCorner_.emplace();
    }

    void set(const TexelRead& read) const {
        packed_.set(read.packed);
        if (isBorder_)
            isBorder_->set(read.isBorder);
        if (isCubeCorner_)
            isCubeCorner_->set(read.isCubeCorner);
    }

    TexelRead get() const {
        return {packed_.get(), isBorder_ ? isBorder_->get() : Mask(), isCubeCorner_ ? isCubeCorner_->get() : Mask()};
    }

private:
    PackedVariable packed_;
    std::optional<ir::Variable<Mask>> isBorder_;
    std::optional<ir::Variable<Mask>> isCubeCorner_;
};

UInt lowBytes(UInt word, uint32_t bytes) {
    return bytes < 4 ? word & ((1U << (bytes * 8)) - 1) : word;
}

// A gather costs by the element, so elements are as wide as can be. Images are padded for what that reads too much.
Packed gatherTexel(const Context& context, UInt texel) {
    const auto [base, offset] = context.address(texel);
    const uint32_t bytes = context.format.blockBytes;
    if (bytes <= 4)
        return {lowBytes(ir::load<UInt>(base, offset, texelAccess), bytes)};
    Packed packed;
    for (uint32_t byte = 0; byte < bytes; byte += 8) {
        const auto words = ir::load<ir::ULong>(ir::advance(base, byte), offset, texelAccess);
        packed[byte / 4] = ir::to<UInt>(words);
        packed[byte / 4 + 1] = lowBytes(ir::to<UInt>(words >> 32U), bytes - byte - 4);
    }
    return packed;
}

/// A texel of up to four bytes and the one to its right, as one element.
std::array<UInt, 2> gatherNeighbours(const Context& context, UInt texel) {
    const auto [base, offset] = context.address(texel);
    const uint32_t bytes = context.format.blockBytes;
    if (bytes <= 2) {
        const auto both = ir::load<UInt>(base, offset, texelAccess);
        return {lowBytes(both, bytes), lowBytes(both >> (bytes * 8), bytes)};
    }
    const auto both = ir::load<ir::ULong>(base, offset, texelAccess);
    return {lowBytes(ir::to<UInt>(both), bytes), lowBytes(ir::to<UInt>(both >> (uint64_t{bytes} * 8)), bytes)};
}

/// The wrapped columns and rows of a footprint, as offsets in bytes.
struct Grid {
    std::array<Wrapped, 2> columns;
    std::array<Wrapped, 2> rows;
    Mask sliceIsBorder;

    Grid(const Context& context, const Footprint& footprint, uint32_t side) : sliceIsBorder(footprint.sliceIsBorder) {
        const Level& level = footprint.level;
        const UInt layerOffset = level.offsetOfLayer(footprint.layer);
        for (uint32_t step = 0; step < side; ++step) {
            const auto next = static_cast<int32_t>(step);
            columns[step] = wrap(context, level, 0, firstTexel(footprint.fixedPoint[0]) + next);
            columns[step].index = columns[step].index * uint32_t{context.format.blockBytes};
            rows[step] = {layerOffset, false};
            if (context.axes() > 1) {
                rows[step] = wrap(context, level, 1, firstTexel(footprint.fixedPoint[1]) + next);
                rows[step].index = layerOffset + rows[step].index * level.rowPitch();
            }
        }
    }

    UInt offset(uint32_t corner) const { return rows[corner / 2].index + columns[corner % 2].index; }

    TexelRead with(uint32_t corner, const Packed& packed) const {
        return {packed, columns[corner % 2].isBorder | rows[corner / 2].isBorder | sliceIsBorder, false};
    }
};

uint32_t cornerCount(const Context& context, uint32_t side) {
    return context.axes() == 1 ? side : side * side;
}

Square gatherEach(const Context& context, const Footprint& footprint, uint32_t side) {
    const Grid grid(context, footprint, side);
    Square square;
    for (uint32_t corner = 0; corner < cornerCount(context, side); ++corner)
        square[corner] = grid.with(corner, gatherTexel(context, grid.offset(corner)));
    return square;
}

// If the second column wraps away from the first in any lane, an earlier pass through the same code reads it.
Square gatherInPairs(const Context& context, const Footprint& footprint) {
    const Grid grid(context, footprint, 2);
    const Mask isApart = grid.columns[1].index != grid.columns[0].index + uint32_t{context.format.blockBytes};
    const Mask wraps = isClampedEarly(context, 0) ? Mask(false) : isApart & !grid.columns[1].isBorder;
    const uint32_t corners = cornerCount(context, 2);
    const std::vector<ir::Variable<UInt>> texels(corners);
    const std::vector<ir::Variable<UInt>> wrapped(corners / 2);
    for (const ir::Variable<UInt>& texel : wrapped)
        texel.set(0U);
    const Mask anyWraps = ir::any(wraps);
    const ir::Variable<Mask> readsWrapped(anyWraps);
    const ir::Variable<UInt> column(select(anyWraps, grid.columns[1].index, grid.columns[0].index));
    ir::loop([&](ir::Label done) {
        for (uint32_t row = 0; row < corners / 2; ++row) {
            const std::array<UInt, 2> neighbours = gatherNeighbours(context, grid.rows[row].index + column.get());
            texels[2 * row].set(neighbours[0]);
            texels[2 * row + 1].set(select(wraps, wrapped[row].get(), neighbours[1]));
            wrapped[row].set(neighbours[0]);
        }
        ir::breakIf(done, !readsWrapped.get());
        readsWrapped.set(false);
        column.set(grid.columns[0].index);
    });
    Square square;
    for (uint32_t corner = 0; corner < corners; ++corner)
        square[corner] = grid.with(corner, {texels[corner].get()});
    return square;
}

UInt offsetOnCube(const Context& context, const Footprint& footprint, const CubeTexel& texel) {
    const Level& level = footprint.level;
    // The two limits matter only if the view is no cube.
    const UInt layer = min(footprint.layer - footprint.face + texel.face, ir::as<UInt>(level.last(2)));
    const UInt row = ir::as<UInt>(min(texel.j, level.last(1)));
    const UInt column = ir::as<UInt>(texel.i) * uint32_t{context.format.blockBytes};
    return level.offsetOfLayer(layer) + row * level.rowPitch() + column;
}

Square gatherAcrossCubeEdges(const Context& context, const Footprint& footprint) {
    const Grid withinFace(context, footprint, 2);
    const std::array<ir::Variable<UInt>, 4> offsets;
    const std::array<ir::Variable<Mask>, 4> isCorner;
    for (uint32_t corner = 0; corner < 4; ++corner) {
        offsets[corner].set(withinFace.offset(corner));
        isCorner[corner].set(false);
    }
    const Int i = firstTexel(footprint.fixedPoint[0]);
    const Int j = firstTexel(footprint.fixedPoint[1]);
    const Int last = footprint.level.last(0);
    ir::ifThen(ir::any(max(ir::as<UInt>(i), ir::as<UInt>(j)) >= ir::as<UInt>(last)), [&] {
        for (int32_t corner = 0; corner < 4; ++corner) {
            const CubeTexel texel = crossCubeEdge(i + corner % 2, j + corner / 2, footprint.face, last);
            offsets[corner].set(offsetOnCube(context, footprint, texel));
            isCorner[corner].set(texel.isCorner);
        }
    });
    Square square;
    for (uint32_t corner = 0; corner < 4; ++corner)
        square[corner] = {gatherTexel(context, offsets[corner].get()), false, isCorner[corner].get()};
    return square;
}

Square gatherSquare(const Context& context, const Footprint& footprint, uint32_t side) {
    if (side == 2 && context.isSeamlessCube())
        return gatherAcrossCubeEdges(context, footprint);
    if (side == 2 && context.format.blockBytes <= 4)
        return gatherInPairs(context, footprint);
    return gatherEach(context, footprint, side);
}

/// The last pair at which a square needs no wrapping, and whether there is one.
struct Interior {
    UInt limit;
    Mask exists;
};

Interior interiorOf(const Context& context, const Level& level, uint32_t side) {
    uint32_t margin = 0;
    for (uint32_t axis = 0; axis < 2; ++axis)
        if (side == 2 && !isClampedEarly(context, axis))
            margin |= 1U << (axis * 16);
    if (margin == 0)
        return {level.lastTexel(), true};
    const UInt available = minOfPairs(level.lastTexel(), margin);
    return {level.lastTexel() - available, available == margin};
}

/// The pair of the footprint's first texel.
UInt firstPair(const Footprint& footprint) {
    const UInt x = ir::pickBytes(ir::as<UInt>(footprint.fixedPoint[0]), 0x80800201);
    const UInt y = ir::pickBytes(ir::as<UInt>(footprint.fixedPoint[1]), 0x02018080);
    return x | y;
}

Square squareInside(const Context& context, const Footprint& footprint, const std::array<Packed, 4>& texels) {
    Square square;
    for (uint32_t corner = 0; corner < 4; ++corner)
        square[corner] = {texels[corner], context.hasBorder() ? footprint.sliceIsBorder : Mask(), false};
    return square;
}

UInt offsetOfPair(const Context& context, const Footprint& footprint, UInt pair) {
    const UInt texels = UInt::apply(ir::Op::Dot16, pair, footprint.level.texelSteps());
    return footprint.level.offsetOfLayer(footprint.layer) + texels * uint32_t{context.format.blockBytes};
}

void tryWindow(const Context& context, const Footprint& footprint, uint32_t side,
               FunctionRef<void(const Square&)> use) {
    const Level& level = footprint.level;
    const Interior interior = interiorOf(context, level, side);
    if (ir::isForCompiler() && context.operation.inQuads)
        prefetchTexels(context, level, offsetOfPair(context, footprint, firstPair(footprint)), side);
    const Window window(context, level, level.offsetOfLayer(footprint.layer), firstPair(footprint), interior.limit,
                        side);
    ir::ifLikely(ir::all(window.covers() & interior.exists),
                 [&] { use(squareInside(context, footprint, window.read())); });
}

/// Where each lane's square starts, and whether that is enough because none needs wrapping.
struct Unwrapped {
    UInt offset;
    Mask suffices;
};

Unwrapped locateUnwrapped(const Context& context, const Footprint& footprint) {
    const Interior interior = interiorOf(context, footprint.level, 2);
    const UInt first = firstPair(footprint);
    const UInt inside = minOfPairs(first, interior.limit);
    const bool neverWraps = isClampedEarly(context, 0) && isClampedEarly(context, 1);
    return {offsetOfPair(context, footprint, inside),
            neverWraps ? Mask(true) : ir::all((inside == first) & interior.exists)};
}

void tryScattered(const Context& context, const Footprint& footprint, FunctionRef<void(const Square&)> use) {
    const Unwrapped at = locateUnwrapped(context, footprint);
    if (!footprint.isPrefetched)
        prefetchTexels(context, footprint.level, at.offset, 2);
    ir::ifLikely(at.suffices,
                 [&] { use(squareInside(context, footprint, readEachSquare(context, footprint.level, at.offset))); });
}

bool suitsScatteredSquares(const Context& context) {
    const uint32_t bytes = context.format.blockBytes;
    return prefersScatteredReads(context) && context.axes() > 1 && std::has_single_bit(bytes) && bytes <= 8;
}

/// Emits `use` in the fast way, if there is one, and in the general way.
void readEitherWay(const Context& context, const Footprint& footprint, uint32_t side,
                   FunctionRef<void(const Square&)> use) {
    ir::block([&](ir::Label done) {
        const auto finish = [&](const Square& square) {
            use(square);
            ir::breakIf(done);
        };
        if (side == 2 && suitsScatteredSquares(context))
            tryScattered(context, footprint, finish);
        else if (Window::suits(context))
            tryWindow(context, footprint, side, finish);
        if (ir::Builder::current().isReachable())
            finish(gatherSquare(context, footprint, side));
    });
}

Square read(const Context& context, const Footprint& footprint, uint32_t side) {
    if (context.state.isSparse)
        return readSparse(context, footprint, side);
    std::vector<ReadVariable> texels;
    for (uint32_t corner = 0; corner < cornerCount(context, side); ++corner)
        texels.emplace_back(context);
    readEitherWay(context, footprint, side, [&](const Square& square) {
        for (size_t corner = 0; corner < texels.size(); ++corner)
            texels[corner].set(square[corner]);
    });
    Square square;
    for (size_t corner = 0; corner < texels.size(); ++corner)
        square[corner] = texels[corner].get();
    return square;
}

} // namespace

TexelRead readTexel(const Context& context, const Footprint& footprint) {
    if (!prefersScatteredReads(context))
        return read(context, footprint, 1)[0];
    const Grid grid(context, footprint, 1);
    prefetchTexels(context, footprint.level, grid.offset(0), 1);
    return grid.with(0, readEach(context, footprint.level, grid.offset(0)));
}

void tryReadTexel(const Context& context, Footprint& footprint, Mask wanted, FunctionRef<void(const TexelRead&)> use) {
    if (suitsScatteredSquares(context)) {
        const Unwrapped at = locateUnwrapped(context, footprint);
        prefetchTexels(context, footprint.level, at.offset, 2);
        footprint.isPrefetched = true;
        ir::ifThen(wanted & at.suffices,
                   [&] { use(squareInside(context, footprint, {readEach(context, footprint.level, at.offset)})[0]); });
        return;
    }
    ir::ifThen(wanted, [&] {
        if (!Window::suits(context))
            return use(readTexel(context, footprint));
        tryWindow(context, footprint, 1, [&](const Square& square) { use(square[0]); });
    });
}

void prepareSquare(const Context& context, Footprint& footprint) {
    if (!suitsScatteredSquares(context))
        return;
    const UInt offset = locateUnwrapped(context, footprint).offset;
    for (const uint32_t lane : {0U, ir::laneCount() - 1})
        ir::prefetch(ir::advance(context.data(), readLane(offset, lane)), 0U);
    footprint.isPrefetched = true;
}

Square readSquare(const Context& context, const Footprint& footprint) {
    return read(context, footprint, 2);
}

void withSquare(const Context& context, const Footprint& footprint, FunctionRef<void(const Square&)> use) {
    if (ir::isForCompiler() && !context.state.isSparse && (context.hasBorder() || context.isSeamlessCube()))
        readEitherWay(context, footprint, 2, use);
    else
        use(readSquare(context, footprint));
}

void PackedVariable::set(const Packed& packed) const {
    for (size_t word = 0; word < words_.size(); ++word)
        words_[word].set(packed[word]);
}

Packed PackedVariable::get() const {
    Packed packed;
    for (size_t word = 0; word < words_.size(); ++word)
        packed[word] = words_[word].get();
    return packed;
}

} // namespace extrema::sampler
