#include "raster/tile/coarse_depth.hpp"

#include "base/summary.hpp"
#include "raster/fragment/depth_stencil.hpp"

namespace extrema::raster {
namespace {

using namespace ir;
using CoarseKey = CoarseDepth::Key;
using CoarseArguments = CoarseDepth::Arguments;

static_assert(offsetof(CoarseArguments, tile) == 0, "stateField() takes TileArguments");

/// An integer in the order of the depth test. A NaN is at one end: it bounds nothing, or is ignored, as the test would.
Int distanceOf(const CoarseKey& key, UInt texel) {
    Int distance = as<Int>(texel & 0xffffffU);
    if (key.format == VK_FORMAT_D32_SFLOAT) {
        const Int magnitude = as<Int>(texel & 0x7fffffffU);
        distance = select(as<Int>(texel) < 0, -magnitude, magnitude);
    }
    return key.isReversed != 0 ? -distance : distance;
}

void emitReadBack(const CoarseKey& key) {
    const formats::Format& format = formats::describe(key.format);
    constexpr size_t target = offsetof(TileArguments, targets) + depthTarget * sizeof(Target);
    const auto rowPitch = argument<UInt>(target + offsetof(Target, rowPitch));
    const auto samplePitch = argument<UInt>(target + offsetof(Target, samplePitch));
    const auto width = argument<UInt>(EXTREMA_FIELD(CoarseArguments, width));
    const auto height = argument<UInt>(EXTREMA_FIELD(CoarseArguments, height));
    forRange(0U, (height + (blockSize - 1)) / blockSize, [&](UInt row) {
        forRange(0U, (width + (lanes - 1)) / lanes, [&](UInt part) {
            const Mask exists = part * lanes + laneIndex() < width;
            Int farthest = INT32_MIN;
            for (uint32_t sample = 0; sample < key.samples; ++sample) {
                const Pointer plane = advance(argument<Pointer>(target + offsetof(Target, data)), samplePitch * sample);
                for (uint32_t y = 0; y < blockSize; ++y) {
                    const UInt offset =
                        min(row * blockSize + y, height - 1U) * rowPitch + part * (lanes * format.blockBytes);
                    const UInt texel = formats::loadPackedRun(format, {}, plane, offset, {}, {.mask = exists})[0];
                    farthest = max(farthest, distanceOf(key, texel));
                }
            }
            farthest = select(exists, farthest, Int(INT32_MIN));
            for (const uint32_t neighbour : {1U, 2U})
                farthest = max(farthest, shuffle(farthest, laneIndex() ^ neighbour));
            storeRun(argument<Pointer>(EXTREMA_FIELD(CoarseArguments, farthest)),
                     (row * (tileSize / blockSize) + part * (lanes / blockSize)) * 4U,
                     shuffle(farthest, laneIndex() % 4U * blockSize), {0, lanes / blockSize});
        });
    });
}

/// Each step from a plane to a stored depth is monotonic, rounding included. So the nearest depth in a block is what
/// those same steps give at one of its corners, and needs no margin.
Mask isHidden(const CoarseKey& key, UInt where, UInt triangle) {
    const auto field = [&](Setups::Vector vector, uint32_t word) {
        return load<Float>(
            advance(argument<Pointer>(EXTREMA_FIELD(TileArguments, setups)), Setups::vectorOffset(vector) + 4 * word),
            triangle * vectorBytes);
    };
    UInt words[DepthPlane::wordCount] = {{}, {}, as<UInt>(field(Setups::Depth, 0)), {}, {}, 0U};
    UInt corner[2];
    Float within[2];
    for (uint32_t axis = 0; axis < 2; ++axis) {
        const Float slope = field(Setups::Depth, 1 + axis);
        const Mask nears = key.isReversed != 0 ? slope > 0.0F : slope < 0.0F;
        corner[axis] = (where >> axis * tag::yShift) % tileSize;
        const Int pixel = as<Int>(corner[axis] + select(nears, UInt(blockSize - 1), UInt(0U)));
        words[axis] = as<UInt>(to<Float>(pixel) - field(Setups::Origin, axis));
        words[3 + axis] = as<UInt>(slope);
        within[axis] = key.isCentred != 0 ? Float(0.5F) : select(nears, Float(1), Float(0));
    }
    const DepthPlane plane(words);
    const Float nearest = plane.at(within[0], within[1]);
    const formats::Packed texel =
        formats::pack(formats::describe(key.format), {as<UInt>(plane.clampDepth(nearest, false)), 0U, 0U, 0U});
    const UInt block = corner[1] / blockSize * (tileSize / blockSize) + corner[0] / blockSize;
    const auto farthest = load<Int>(argument<Pointer>(EXTREMA_FIELD(CoarseArguments, farthest)), block * 4U);
    // A plane that is not finite may give NaN inside the block.
    return (abs(nearest) < std::numeric_limits<float>::infinity()) & (distanceOf(key, texel[0]) > farthest);
}

void emitDrop(const CoarseKey& key) {
    const auto blocks = argument<Pointer>(EXTREMA_FIELD(TileArguments, blocks));
    const auto count = load<UInt>(arguments(), EXTREMA_FIELD(TileArguments, blockCount));
    const Variable<UInt> kept(0U);
    forRange(0U, (count + (lanes - 1)) / lanes, [&](UInt group) {
        const Mask exists = group * lanes + laneIndex() < count;
        const UInt tags = loadRun(UInt(0U), blocks, group * (lanes * 4));
        const UInt first = load<UInt>(blocks, group * (lanes * 4));
        const UInt where = select(exists, tags, first);
        const Variable<Mask> hidden;
        // The blocks of a large triangle need no gathers of its plane.
        ifThenElse(
            all(((where ^ first) >> tag::triangleShift) == 0U),
            [&] { hidden.set(isHidden(key, where, first >> tag::triangleShift)); },
            [&] { hidden.set(isHidden(key, where, where >> tag::triangleShift)); });
        const Mask keep = exists & !hidden.get();
        kept.set(appendLanes(blocks, kept.get(), where, keep));
    });
    store(arguments(), EXTREMA_FIELD(TileArguments, blockCount), kept.get());
}

} // namespace

void CoarseDepth::beginTile(VkFormat format, const VkRect2D& rect) {
    key_.format = format;
    key_.isReversed = 0;
    extent_ = {static_cast<uint32_t>(rect.offset.x) + rect.extent.width,
               static_cast<uint32_t>(rect.offset.y) + rect.extent.height};
    isKnown_ = false;
    rejected_ = 0;
    patience_ = stride / 2;
}

bool CoarseDepth::beginState(const DrawState& state) {
    const DepthStencil& tests = state.graphics.depthStencil;
    if (!tests.depthTest)
        return false;
    const VkCompareOp compare = tests.depthCompare;
    const bool isLess = compare == VK_COMPARE_OP_LESS || compare == VK_COMPARE_OP_LESS_OR_EQUAL;
    const bool isGreater = compare == VK_COMPARE_OP_GREATER || compare == VK_COMPARE_OP_GREATER_OR_EQUAL;
    if (!isLess && !isGreater && compare != VK_COMPARE_OP_EQUAL) {
        isKnown_ = isKnown_ && !tests.depthWrite;
        return false;
    }
    const uint32_t samples = state.graphics.multisample.samples;
    const Key key{.kind = 'z',
                  .format = key_.format,
                  .samples = samples,
                  .isCentred = samples == 1 && isCentred(state.samplePattern, 1) ? 1U : 0U,
                  .isReversed = isGreater || (!isLess && key_.isReversed != 0) ? 1U : 0U};
    isKnown_ = isKnown_ && key == key_;
    key_ = key;
    // A fragment that fails the depth test may still change the stencil.
    return state.tests != Tests::Late && !tests.stencilTest && state.layers == 1 && state.graphics.viewportCount == 1;
}

void CoarseDepth::dropHidden(TileArguments& arguments) {
    if (!isKnown_)
        return;
    Arguments own{arguments, farthest_, extent_.width, extent_.height};
    dropProgram_->run(&own);
    const uint32_t dropped = arguments.blockCount - own.tile.blockCount;
    tally(Tally::BlocksHidden, dropped);
    // Dropping a block costs about a quarter of covering it.
    if (4 * dropped < arguments.blockCount && arguments.blockCount >= stride / 2) {
        isKnown_ = false;
        patience_ *= 2;
    }
    arguments.blockCount = own.tile.blockCount;
}

void CoarseDepth::learn(const TileArguments& arguments, uint32_t survivors) {
    rejected_ = 4 * survivors > arguments.blockCount ? 0 : rejected_ + arguments.blockCount - survivors;
    if (rejected_ >= (isKnown_ ? 2 * stride : patience_))
        readBack(arguments);
}

void CoarseDepth::readBack(const TileArguments& arguments) {
    if (programKey_ != key_) {
        ir::ProgramCache& cache = execution::fixedFunctionPrograms();
        Key readKey = key_;
        readKey.kind = 'Z';
        programKey_ = {};
        readBackProgram_ = execution::shareProgram(cache, readKey, "farthest depths", [&] { emitReadBack(key_); });
        dropProgram_ = execution::shareProgram(cache, key_, "hidden blocks", [&] { emitDrop(key_); });
        programKey_ = key_;
    }
    const Arguments own{arguments, farthest_, extent_.width, extent_.height};
    readBackProgram_->run(&own);
    isKnown_ = true;
    rejected_ = 0;
}

} // namespace extrema::raster
