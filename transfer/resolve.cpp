#include <cstring>
#include <vector>

#include "base/log.hpp"
#include "transfer/any_surface.hpp"
#include "transfer/programs.hpp"
#include "transfer/region.hpp"
#include "transfer/surface_ops.hpp"
#include "transfer/transfer.hpp"

namespace extrema::transfer {
namespace {

using formats::Format;
using formats::Packed;
using formats::Surface;
using formats::Texel;
using ir::as;
using ir::Float;
using ir::Pointer;
using ir::UInt;

struct Arguments {
    const std::byte* source;
    std::byte* destination;
    uint32_t sourceRowPitch;
    uint32_t samplePitch;
    uint32_t destinationRowPitch;
    uint32_t width;
    uint32_t height;
};

UInt combine(const Format& format, VkResolveModeFlagBits mode, UInt a, UInt b) {
    const bool isMin = mode == VK_RESOLVE_MODE_MIN_BIT;
    if (format.isInteger())
        return isMin ? min(a, b) : max(a, b);
    const auto x = as<Float>(a);
    const auto y = as<Float>(b);
    return as<UInt>(mode == VK_RESOLVE_MODE_AVERAGE_BIT ? x + y : isMin ? min(x, y) : max(x, y));
}

Packed reduce(const Format& format, VkResolveModeFlagBits mode, const std::vector<Packed>& samples) {
    // 32-bit floats are weighted before they are summed, so that the sum stays finite.
    const bool isAverage = mode == VK_RESOLVE_MODE_AVERAGE_BIT;
    const float weight = 1.0F / static_cast<float>(samples.size());
    const bool weighsFirst = isAverage && format.components[0].bits == 32;
    const auto weigh = [&](Texel& texel) {
        for (UInt& component : texel)
            component = as<UInt>(as<Float>(component) * weight);
    };
    std::vector<Texel> texels;
    for (const Packed& sample : samples) {
        texels.push_back(formats::unpack(format, sample));
        if (weighsFirst)
            weigh(texels.back());
    }
    for (size_t count = texels.size() / 2; count > 0; count /= 2)
        for (size_t index = 0; index < count; ++index)
            for (uint32_t component = 0; component < 4; ++component)
                texels[index][component] =
                    combine(format, mode, texels[index][component], texels[index + count][component]);
    if (isAverage && !weighsFirst)
        weigh(texels[0]);
    return formats::pack(format, texels[0]);
}

/// Most pixels lie inside a primitive, and are copied.
Packed resolveSpan(const Format& format, VkResolveModeFlagBits mode, const std::vector<Packed>& samples) {
    const uint32_t words = (format.blockBytes + 3) / 4;
    UInt difference = 0U;
    for (size_t sample = 1; sample < samples.size(); ++sample)
        for (uint32_t word = 0; word < words; ++word)
            difference = difference | (samples[sample][word] ^ samples[0][word]);
    const ir::Mask differs = difference != 0U;

    const PackedVariable result;
    result.set(samples[0]);
    ir::ifThen(ir::any(differs), [&] {
        Packed reduced = reduce(format, mode, samples);
        for (uint32_t word = 0; word < words; ++word)
            reduced[word] = select(differs, reduced[word], samples[0][word]);
        result.set(reduced);
    });
    return result.get();
}

void emitResolve(const Format& format, uint32_t sampleCount, VkResolveModeFlagBits mode) {
    const Pointer arguments = ir::arguments();
    const auto source = ir::loadConstant<Pointer>(arguments, EXTREMA_FIELD(Arguments, source));
    const auto destination = ir::loadConstant<Pointer>(arguments, EXTREMA_FIELD(Arguments, destination));
    const auto sourcePitch = ir::loadConstant<UInt>(arguments, EXTREMA_FIELD(Arguments, sourceRowPitch));
    const auto samplePitch = ir::loadConstant<UInt>(arguments, EXTREMA_FIELD(Arguments, samplePitch));
    const auto destinationPitch = ir::loadConstant<UInt>(arguments, EXTREMA_FIELD(Arguments, destinationRowPitch));
    const auto width = ir::loadConstant<UInt>(arguments, EXTREMA_FIELD(Arguments, width));
    const auto height = ir::loadConstant<UInt>(arguments, EXTREMA_FIELD(Arguments, height));

    ir::forRange(0U, height, [&](UInt y) {
        const Pointer sourceRow = ir::advance(source, y * sourcePitch);
        const Pointer destinationRow = ir::advance(destination, y * destinationPitch);
        forEachSpan(width, [&](UInt x) {
            std::vector<Packed> samples;
            for (uint32_t sample = 0; sample < sampleCount; ++sample)
                samples.push_back(loadRow(format, ir::advance(sourceRow, samplePitch * sample), x, width));
            storeRow(format, destinationRow, x, width, resolveSpan(format, mode, samples));
        });
    });
}

} // namespace

Resolve::Resolve(VkFormat format, uint32_t samples, VkResolveModeFlagBits mode, bool inLinearLight)
    : bytes_(formats::describe(format).blockBytes) {
    const Format& described = formats::describe(inLinearLight ? format : formats::withoutSrgb(format));
    const bool picksSampleZero = mode == VK_RESOLVE_MODE_SAMPLE_ZERO_BIT || samples == 1 ||
                                 (mode == VK_RESOLVE_MODE_AVERAGE_BIT && described.isInteger());
    if (!picksSampleZero)
        program_ = transferProgram({TransferKind::Resolve, described.format, described.format, samples, mode},
                                   [&] { emitResolve(described, samples, mode); });
}

void Resolve::run(const Surface& source, const Surface& destination, uint32_t layer, const VkRect2D& rect) const {
    const size_t start = size_t{bytes_} * rect.offset.x;
    if (!program_) {
        for (uint32_t y = rect.offset.y; y < rect.offset.y + rect.extent.height; ++y)
            std::memcpy(destination.row(y, layer) + start, source.row(y, layer) + start,
                        size_t{bytes_} * rect.extent.width);
        return;
    }
    const Arguments arguments = {source.row(rect.offset.y, layer) + start,
                                 destination.row(rect.offset.y, layer) + start,
                                 source.rowPitch,
                                 source.samplePitch,
                                 destination.rowPitch,
                                 rect.extent.width,
                                 rect.extent.height};
    program_->run(&arguments);
}

void resolveImage(ThreadPool& pool, const formats::Image& source, const formats::Image& destination,
                  const VkImageResolve2& region, const ResolveModes& modes) {
    const auto resolveAspect = [&](VkImageAspectFlagBits aspect, VkImageAspectFlagBits) {
        const VkResolveModeFlagBits mode = aspect == VK_IMAGE_ASPECT_STENCIL_BIT ? modes.stencil : modes.colorOrDepth;
        if (mode == VK_RESOLVE_MODE_NONE)
            return;
        const VkExtent2D extent = {region.extent.width, region.extent.height};
        const LayerRange layers = layersOf(source, region.srcSubresource, region.srcOffset.z, region.extent.depth);
        const uint32_t firstLayer = layersOf(destination, region.dstSubresource, region.dstOffset.z, 1).first;
        const Surface from = subsurface(source.surface(aspect, region.srcSubresource.mipLevel),
                                        {{region.srcOffset.x, region.srcOffset.y}, extent}, layers);
        const Surface to = subsurface(destination.surface(aspect, region.dstSubresource.mipLevel),
                                      {{region.dstOffset.x, region.dstOffset.y}, extent}, {firstLayer, layers.count});
        if (!formats::areSizeCompatible(from.format, to.format))
            throw Error("a resolve needs the same format in both images");
        resolveSurface(pool, from, to, Resolve(from.format, from.samples, mode, modes.inLinearLight));
    };
    forEachAspect(region.srcSubresource.aspectMask, region.dstSubresource.aspectMask, resolveAspect);
}

} // namespace extrema::transfer
