// A blit maps each axis on its own. So the host picks the source rows, and a program filters along one row.
#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <vector>

#include "formats/catmull_rom.hpp"
#include "transfer/any_surface.hpp"
#include "transfer/programs.hpp"
#include "transfer/region.hpp"
#include "transfer/transfer.hpp"

namespace extrema::transfer {
namespace {

using formats::Format;
using formats::Numeric;
using formats::Packed;
using formats::Surface;
using formats::Texel;
using ir::as;
using ir::Float;
using ir::Int;
using ir::Pointer;
using ir::UInt;

/// Filtering a pixel takes about as long as copying this many bytes.
constexpr uint64_t pixelCost = 32;

/// In bytes. The processor's own prefetcher stops at each page.
constexpr uint32_t prefetchDistance = 1024;

struct Arguments {
    const std::byte* rows[4]; ///< Two rows of one slice, then of the next; or the four of a cubic filter.
    std::byte* destination;
    float weights[2]; ///< Of the second row, and of the second slice.
    float start;      ///< The source coordinate of the first pixel.
    float step;
    uint32_t sourceWidth;
    uint32_t width;
};

constexpr uint32_t cubicTaps = 16;

/// Nearest takes one texel; linear takes four, or eight between slices; cubic takes sixteen.
struct Filter {
    const Format& source;
    const Format& destination;
    uint32_t taps;
    bool windowed; ///< The columns that one span reads are at most two spans apart.
    bool halves;   ///< Each pixel is the mean of the next two columns, as in a chain of mip levels.
};

/// The columns that the lanes read, and how far they are between the middle two. When halving, only the span's first.
struct Footprint {
    std::vector<UInt> columns;
    Float weight;
};

Footprint emitFootprint(const Filter& filter, UInt first, UInt sourceWidth) {
    const auto start = ir::loadConstant<Float>(ir::arguments(), EXTREMA_FIELD(Arguments, start));
    const auto step = ir::loadConstant<Float>(ir::arguments(), EXTREMA_FIELD(Arguments, step));
    if (filter.halves)
        return {{as<UInt>(ir::to<Int>(start)) + first * 2U}, 0.5F};
    const Float u = fma(ir::to<Float>(as<Int>(first + ir::laneIndex())), step, start);
    const Float whole = floor(u);
    const Int column = ir::to<Int>(whole);
    const Int last = as<Int>(sourceWidth - 1U);
    Footprint footprint{{}, u - whole};
    const int32_t count = filter.taps == cubicTaps ? 4 : filter.taps > 1 ? 2 : 1;
    for (int32_t index = 0; index < count; ++index)
        footprint.columns.push_back(as<UInt>(clamp(column + (index - count / 4), 0, last)));
    return footprint;
}

/// Contiguous loads and shuffles where the columns are close, since gathers are slow.
std::vector<Packed> fetch(const Filter& filter, Pointer row, const std::vector<UInt>& columns, UInt sourceWidth) {
    std::vector<Packed> texels;
    if (!filter.windowed) {
        for (const UInt& column : columns)
            texels.push_back(formats::loadPacked(filter.source, row, column * filter.source.blockBytes));
        return texels;
    }
    const UInt left =
        filter.halves ? columns[0] : min(readLane(columns[0], 0U), readLane(columns[0], ir::laneCount() - 1));
    ir::prefetch(row, left * filter.source.blockBytes + prefetchDistance);
    ir::prefetch(row, left * filter.source.blockBytes + (prefetchDistance + 64));
    const Packed low = loadRow(filter.source, row, left, sourceWidth);
    const Packed high = loadRow(filter.source, row, left + ir::laneCount(), sourceWidth);
    for (uint32_t tap = 0; tap < (filter.halves ? 2 : columns.size()); ++tap) {
        const UInt place = filter.halves ? ir::laneIndex() * 2U + tap : columns[tap] - left;
        Packed& texel = texels.emplace_back(low);
        for (uint32_t word = 0; word * 4 < filter.source.blockBytes; ++word)
            texel[word] = shuffle(low[word], high[word], place);
    }
    return texels;
}

/// An infinity counts unless its weight is zero, and finite values give a finite result.
Float mixFloats(Float from, Float to, Float weight, bool mayOverflow) {
    Float blend = fma(to, weight, from * (1.0F - weight));
    // The two weights, as rounded, may add up to more than one.
    if (mayOverflow)
        blend = select(abs(blend) > std::numeric_limits<float>::max(), select(abs(from) > abs(to), from, to), blend);
    return select(weight == 0.0F, from, select(weight == 1.0F, to, blend));
}

Texel mix(const Format& format, const Texel& a, const Texel& b, Float weight) {
    Texel mixed;
    for (uint32_t index = 0; index < 4; ++index) {
        const auto from = as<Float>(a[index]);
        const auto to = as<Float>(b[index]);
        if (!format.components[index].bits) {
            mixed[index] = a[index];
        } else if (format.isFloat()) {
            mixed[index] = as<UInt>(mixFloats(from, to, weight, format.components[index].bits == 32));
        } else {
            mixed[index] = as<UInt>(fma(to - from, weight, from));
        }
    }
    return mixed;
}

/// Texels come in pairs along x, then y, then z.
Texel interpolate(const Format& source, const std::vector<Packed>& packed, Float columnWeight) {
    // UNORM codes are filtered as whole numbers, and divided once.
    Format filtered = source;
    if (source.numeric == Numeric::Unorm)
        filtered.numeric = Numeric::Uscaled;
    std::vector<Texel> texels;
    texels.reserve(packed.size());
    for (const Packed& texel : packed)
        texels.push_back(formats::unpack(filtered, texel));

    for (uint32_t axis = 0; texels.size() > 1; ++axis) {
        const size_t weightOffset = offsetof(Arguments, weights) + (axis - 1) * sizeof(float);
        const Float weight = axis == 0 ? columnWeight : ir::loadConstant<Float>(ir::arguments(), weightOffset);
        for (size_t index = 0; index < texels.size() / 2; ++index)
            texels[index] = mix(source, texels[2 * index], texels[2 * index + 1], weight);
        texels.resize(texels.size() / 2);
    }

    Texel result = texels[0];
    for (uint32_t index = 0; index < 4; ++index)
        if (source.numeric == Numeric::Unorm && source.components[index].bits)
            result[index] = as<UInt>(formats::normalizeCode(as<Float>(result[index]), source.components[index].bits));
    return result;
}

/// Texels come row by row.
Texel interpolateCubically(const Format& source, const std::vector<Packed>& packed, Float columnFraction) {
    // Rounding may bring a fraction up to one, where the reference texel would have no weight.
    const auto weights = [](Float fraction) { return formats::catmullRomWeights(min(fraction, 0x1.fffffep-1F)); };
    const std::array<Float, 4> columns = weights(columnFraction);
    const std::array<Float, 4> rows = weights(ir::loadConstant<Float>(ir::arguments(), offsetof(Arguments, weights)));
    std::vector<Texel> texels;
    texels.reserve(packed.size());
    for (const Packed& texel : packed)
        texels.push_back(formats::unpack(source, texel));
    Texel result = texels[1 * 4 + 1];
    for (uint32_t component = 0; component < 4; ++component) {
        if (!source.components[component].bits)
            continue;
        const formats::WeightedSum sum(source.isFloat());
        sum.start(as<Float>(result[component]));
        for (uint32_t index = 0; index < cubicTaps; ++index)
            sum.add(as<Float>(texels[index][component]), columns[index % 4] * rows[index / 4]);
        result[component] = as<UInt>(sum.result());
    }
    return result;
}

void emitBlit(const Filter& filter) {
    const Pointer arguments = ir::arguments();
    const auto destination = ir::loadConstant<Pointer>(arguments, EXTREMA_FIELD(Arguments, destination));
    const auto sourceWidth = ir::loadConstant<UInt>(arguments, EXTREMA_FIELD(Arguments, sourceWidth));
    const auto width = ir::loadConstant<UInt>(arguments, EXTREMA_FIELD(Arguments, width));
    forEachSpan(width, [&](UInt first) {
        const Footprint footprint = emitFootprint(filter, first, sourceWidth);
        std::vector<Packed> texels;
        for (uint32_t index = 0; texels.size() < filter.taps; ++index) {
            const auto row = ir::loadConstant<Pointer>(arguments, offsetof(Arguments, rows) + index * sizeof(void*));
            for (const Packed& texel : fetch(filter, row, footprint.columns, sourceWidth))
                texels.push_back(texel);
        }
        Packed result = texels[0];
        if (filter.taps == cubicTaps)
            result = formats::pack(filter.destination, interpolateCubically(filter.source, texels, footprint.weight));
        else if (filter.taps > 1)
            result = formats::pack(filter.destination, interpolate(filter.source, texels, footprint.weight));
        else if (filter.source.format != filter.destination.format)
            result = formats::pack(filter.destination, formats::unpack(filter.source, result));
        storeRow(filter.destination, destination, first, width, result);
    });
}

/// How one axis of the destination region maps to the source.
struct Axis {
    int32_t first;
    uint32_t count;
    double step;
    double centre; ///< The source coordinate of the centre of pixel `first`.

    Axis(double source0, double source1, int32_t destination0, int32_t destination1)
        : first(std::min(destination0, destination1)),
          count(static_cast<uint32_t>(std::max(destination0, destination1)) - first),
          step(count ? (source1 - source0) / (static_cast<double>(destination1) - destination0) : 1),
          centre((first + 0.5 - destination0) * step + source0) {}

    bool isAligned() const { return std::abs(step) == 1; }

    struct Taps {
        uint32_t places[4]; ///< The weight is between the middle two.
        float weight;
    };

    Taps taps(uint32_t pixel, bool filters, uint32_t size) const {
        const double position = centre + pixel * step - (filters ? 0.5 : 0);
        const double whole = std::floor(position);
        const auto clampToEdge = [&](double place) {
            return static_cast<uint32_t>(std::clamp(place, 0.0, size - 1.0));
        };
        return {{clampToEdge(whole - 1), clampToEdge(whole), clampToEdge(whole + 1), clampToEdge(whole + 2)},
                static_cast<float>(position - whole)};
    }

    /// The first source texel that any filter may read, and their count.
    std::pair<uint32_t, uint32_t> reach(uint32_t size) const {
        const double end = centre + (count - 1.0) * step;
        const auto low = static_cast<uint32_t>(std::clamp(std::min(centre, end) - 3, 0.0, size - 1.0));
        return {low, static_cast<uint32_t>(std::clamp(std::max(centre, end) + 3, 0.0, size - 1.0)) + 1 - low};
    }
};

/// Array layers are taken one for one, like slices that are not scaled.
Axis layerAxis(const formats::Image& source, const formats::Image& destination, const VkImageBlit2& region) {
    const auto bounds = [](const formats::Image& image, const VkImageSubresourceLayers& subresource,
                           const VkOffset3D* offsets) {
        const LayerRange layers = layersOf(image, subresource, offsets[0].z, offsets[1].z - offsets[0].z);
        return std::pair<int32_t, int32_t>(layers.first, layers.first + layers.count);
    };
    const auto from = bounds(source, region.srcSubresource, region.srcOffsets);
    const auto to = bounds(destination, region.dstSubresource, region.dstOffsets);
    return {static_cast<double>(from.first), static_cast<double>(from.second), to.first, to.second};
}

void blitSurface(ThreadPool& pool, const Surface& from, const Surface& to, const std::array<Axis, 3>& axes,
                 VkFilter requested) {
    const Axis& x = axes[0];
    const Axis& y = axes[1];
    const Axis& z = axes[2];
    const Format& source = formats::describe(from.format);
    const bool filters =
        requested != VK_FILTER_NEAREST && !source.isInteger() && !(x.isAligned() && y.isAligned() && z.isAligned());
    const bool cubic = filters && requested == VK_FILTER_CUBIC_EXT && z.isAligned();
    const uint32_t taps = cubic ? cubicTaps : !filters ? 1 : z.isAligned() ? 4 : 8;
    // With a step of exactly 2 no coordinate is rounded; below 1.9 a rounded one has a column to spare.
    const bool isClose = cubic ? std::abs(x.step) < 1.75 : std::abs(x.step) == 2 || std::abs(x.step) < 1.9;
    const bool windowed = isClose && std::has_single_bit(source.blockBytes);
    const bool halves = windowed && taps == 4 && x.step == 2 && x.centre >= 1 && x.centre == std::floor(x.centre) &&
                        x.centre - 1 + 2.0 * x.count <= from.width;
    const Filter filter = {source, formats::describe(to.format), taps, windowed, halves};
    const uint32_t mode = halves ? 2 : windowed ? 1 : 0;
    const execution::SharedProgram program =
        transferProgram({TransferKind::Blit, from.format, to.format, taps, mode}, [&] { emitBlit(filter); });

    forEachBand(pool, to.layers, to.height, pixelCost * to.width, [&](uint32_t layer, uint32_t first, uint32_t count) {
        const Axis::Taps slices = z.taps(layer, filters, from.layers);
        const auto [left, columns] = x.reach(from.width);
        std::array<RowStage, 4> read;
        RowStage written;
        for (uint32_t row = first; row < first + count; ++row) {
            const Axis::Taps rows = y.taps(row, filters, from.height);
            Arguments arguments = {{},
                                   nullptr,
                                   {rows.weight, slices.weight},
                                   static_cast<float>(x.centre - (filters ? 0.5 : 0)),
                                   static_cast<float>(x.step),
                                   from.width,
                                   to.width};
            for (uint32_t index = 0; index < std::clamp(taps / 2, 1U, 4U); ++index)
                arguments.rows[index] = read[index].read(from, rows.places[cubic ? index : 1 + index % 2],
                                                         slices.places[cubic ? 1 : 1 + index / 2], left, columns);
            written.write(to, row, layer, [&](std::byte* destination) {
                arguments.destination = destination;
                program->run(&arguments);
            });
        }
    });
}

} // namespace

void blitImage(ThreadPool& pool, const formats::Image& source, const formats::Image& destination,
               const VkImageBlit2& region, VkFilter filter) {
    const VkOffset3D* from = region.srcOffsets;
    const VkOffset3D* to = region.dstOffsets;
    const std::array<Axis, 3> axes = {Axis(from[0].x, from[1].x, to[0].x, to[1].x),
                                      Axis(from[0].y, from[1].y, to[0].y, to[1].y),
                                      layerAxis(source, destination, region)};
    // The host may have written the blocks of a linear image, behind its decoded copy.
    if (source.description().tiling == VK_IMAGE_TILING_LINEAR && !source.decodedViews().empty()) {
        const VkImageSubresourceLayers& read = region.srcSubresource;
        decodeImage(pool, source, {read.aspectMask, read.mipLevel, 1, read.baseArrayLayer, read.layerCount});
    }
    const auto blitAspect = [&](VkImageAspectFlagBits aspect, VkImageAspectFlagBits) {
        const Surface whole = source.viewSurface(source.description().format, aspect, region.srcSubresource.mipLevel);
        const Surface read = subsurface(whole, {{}, {whole.width, whole.height}}, {0, whole.layers});
        const Surface written = subsurface(destination.surface(aspect, region.dstSubresource.mipLevel),
                                           {{axes[0].first, axes[1].first}, {axes[0].count, axes[1].count}},
                                           {static_cast<uint32_t>(axes[2].first), axes[2].count});
        blitSurface(pool, read, written, axes, filter);
    };
    forEachAspect(region.srcSubresource.aspectMask, region.dstSubresource.aspectMask, blitAspect);
}

} // namespace extrema::transfer
