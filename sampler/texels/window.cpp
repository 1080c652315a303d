#include "sampler/texels/window.hpp"

#include "ir/vectors.hpp"

namespace extrema::sampler {
namespace {

constexpr uint32_t groupLanes = 4;

// A quad of pixels spans up to two texels each way in the level that it selects, and a row of four up to six.
constexpr uint32_t quadColumns = 4;
constexpr uint32_t rowColumns = 8;
static_assert(formats::windowRows >= quadColumns && formats::windowBytes >= rowColumns * sizeof(uint64_t));

constexpr uint32_t pair(uint32_t x, uint32_t y) {
    return x | y << 16U;
}

UInt dotOfPairs(UInt a, UInt b) {
    return UInt::apply(ir::Op::Dot16, a, b);
}

UInt minOfGroup(UInt pairs) {
    for (const uint32_t distance : {1U, 2U})
        pairs = minOfPairs(pairs, shuffle(pairs, ir::laneConstant([&](uint32_t lane) { return lane ^ distance; })));
    return pairs;
}

/// The first lane of the run that each lane's group loads, where runs are `columns` long.
UInt startOfRun(uint32_t columns) {
    return ir::laneConstant([&](uint32_t lane) { return lane / groupLanes * columns; });
}

// Where lanes span several registers, the constant high bits let the compiler leave most of them out of the shuffle.
UInt laneOfColumn(UInt column, uint32_t columns) {
    return (column & (columns - 1)) | startOfRun(columns);
}

/// The furthest that a square may start from its window's origin.
uint32_t reach(bool inQuads, uint32_t side) {
    if (!inQuads)
        return pair(rowColumns - side, 0);
    return pair(quadColumns - side, side);
}

Packed shuffleTexels(const Packed& first, const Packed& second, UInt index) {
    Packed result;
    for (uint32_t word = 0; word < 4 && first[word].present(); ++word)
        result[word] = shuffle(first[word], second[word], index);
    return result;
}

Packed selectTexels(Mask condition, const Packed& a, const Packed& b) {
    Packed result;
    for (uint32_t word = 0; word < 4 && a[word].present(); ++word)
        result[word] = select(condition, a[word], b[word]);
    return result;
}

} // namespace

UInt pairOf(UInt x, UInt y) {
    return x | y << 16U;
}

UInt minOfPairs(UInt a, UInt b) {
    return UInt::apply(ir::Op::MinU16, a, b);
}

// Short pieces of many rows defeat the processor's own prefetcher. Tiles come left to right, so the same block of the
// next is wanted soon, which lies 32 times as far as the second quad from the first. Workgroups come likewise.
void prefetchAround(const Context& context, UInt rowPitch, UInt offset, uint32_t side) {
    const auto ofGroup = [](UInt value, uint32_t group) { return readLane(value, group * groupLanes); };
    const auto rows = [&](uint32_t group, uint64_t count) {
        return ir::to<ir::ULong>(ofGroup(rowPitch, group)) * count;
    };
    if (context.operation.inQuads) {
        const UInt ahead = ofGroup(offset, 0) + (ofGroup(offset, 1) - ofGroup(offset, 0)) * 32U;
        for (uint32_t row = 0; row < quadColumns; ++row)
            ir::prefetch(ir::advance(context.data(), ahead) + rows(0, row), 0U);
        return;
    }
    for (const uint32_t group : {0U, 2U})
        for (uint32_t row = 0; row < side; ++row)
            ir::prefetch(ir::advance(context.data(), ofGroup(offset, group)) + rows(group, row), prefetchDistance);
}

bool Window::suits(const Context& context) {
    const uint32_t bytes = context.format.blockBytes;
    return ir::hasFastShuffle() && context.axes() > 1 && !context.state.isSparse && std::has_single_bit(bytes) &&
           bytes <= 8;
}

Window::Window(const Context& context, const Level& level, UInt layerOffset, UInt texel, UInt limit, uint32_t side)
    : context_(context), side_(side), rowPitch_(level.rowPitch()) {
    const UInt origin = minOfPairs(minOfGroup(select(ir::activeLanes(), texel, UInt(~0U))), limit);
    const UInt furthest = minOfPairs(origin + reach(context.operation.inQuads, side), limit);
    const Mask sharesLayer = layerOffset == shuffle(layerOffset, startOfRun(groupLanes));
    covers_ = (minOfPairs(texel, furthest) == texel) & sharesLayer;
    relative_ = texel - origin;
    originOffset_ = layerOffset + dotOfPairs(origin, level.texelSteps()) * uint32_t{context.format.blockBytes};
}

UInt Window::originOf(uint32_t group) const {
    return readLane(originOffset_, group * groupLanes);
}

// In 64 bits, so that the product can be part of an addressing mode.
ir::ULong Window::rowsOf(uint32_t group, uint32_t count) const {
    return ir::to<ir::ULong>(readLane(rowPitch_, group * groupLanes)) * uint64_t{count};
}

std::array<Packed, 4> Window::read() const {
    if (!ir::isForCompiler() || !context_.operation.inQuads)
        prefetchAround(context_, rowPitch_, originOffset_, side_);
    return context_.operation.inQuads ? readAroundQuads() : readAlongRows();
}

/// One row of the windows of as many groups as fit in the lanes.
Packed Window::loadRow(uint32_t row, uint32_t firstGroup, uint32_t columns) const {
    const uint32_t lanes = ir::laneCount();
    const uint8_t bytes = context_.format.blockBytes;
    const uint32_t words = bytes > 4 ? 2 : 1;
    const ir::Access access{ir::Memory::Invariant, {}, bytes < 4 ? bytes : uint8_t{0}};
    std::array<UInt, 2> values{0U, 0U};
    for (uint32_t first = 0; first < words * lanes; first += words * columns) {
        const uint32_t group = firstGroup + first / (words * columns);
        const Pointer origin = ir::advance(context_.data(), originOf(group));
        UInt& value = values[first / lanes];
        value = ir::loadRun(value, origin + rowsOf(group, row), 0U, {first % lanes, words * columns}, access);
    }
    if (words == 1)
        return {values[0]};
    const auto wordOfTexel = [&](uint32_t word) {
        return ir::pickWords(values, [&](uint32_t lane) { return 2 * lane + word; });
    };
    return {wordOfTexel(0), wordOfTexel(1)};
}

std::array<Packed, 4> Window::readAroundQuads() const {
    std::array<Packed, 4> rows;
    for (uint32_t row = 0; row < 2 * side_; ++row)
        rows[row] = loadRow(row, 0, quadColumns);

    std::array<Packed, 4> square;
    for (uint32_t corner = 0; corner < side_ * side_; ++corner) {
        const UInt index = laneOfColumn(relative_ + corner % 2, quadColumns);
        for (uint32_t step = 0; step <= side_; ++step) {
            const Packed& row = rows[corner / 2 + step];
            const Packed texels = shuffleTexels(row, row, index);
            square[corner] = step == 0 ? texels : selectTexels(relative_ >= pair(0, step), texels, square[corner]);
        }
    }
    return square;
}

std::array<Packed, 4> Window::readAlongRows() const {
    std::array<Packed, 4> square;
    for (uint32_t row = 0; row < side_; ++row) {
        const Packed first = loadRow(row, 0, rowColumns);
        const Packed second = loadRow(row, ir::laneCount() / rowColumns, rowColumns);
        for (uint32_t column = 0; column < side_; ++column)
            square[row * 2 + column] = shuffleTexels(first, second, laneOfColumn(relative_ + column, rowColumns));
    }
    return square;
}

} // namespace extrema::sampler
