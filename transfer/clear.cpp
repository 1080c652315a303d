#include <algorithm>
#include <cstring>

#include "base/cpu.hpp"
#include "base/log.hpp"
#include "transfer/any_surface.hpp"
#include "transfer/programs.hpp"
#include "transfer/region.hpp"
#include "transfer/surface_ops.hpp"
#include "transfer/transfer.hpp"

namespace extrema::transfer {
namespace {

struct PackArguments {
    uint32_t components[4];
    uint32_t packed[4];
};

void emitPack(const formats::Format& format) {
    const ir::Pointer arguments = ir::arguments();
    formats::Texel texel;
    for (uint32_t index = 0; index < 4; ++index)
        texel[index] = ir::loadConstant<ir::UInt>(arguments, offsetof(PackArguments, components) + index * 4);
    const formats::Packed packed = formats::pack(format, texel);
    for (uint32_t index = 0; index < 4; ++index)
        ir::store(arguments, uint32_t{offsetof(PackArguments, packed)} + index * 4, packed[index]);
}

} // namespace

void repeatPattern(std::span<std::byte> destination, std::span<const std::byte> pattern) {
    // Doubling stops at a size that stays in the L1 cache.
    constexpr size_t longestCopy = 4096;
    size_t step = std::min(pattern.size(), destination.size());
    std::memcpy(destination.data(), pattern.data(), step);
    for (size_t filled = step; filled < destination.size();) {
        step = filled <= longestCopy ? filled : step;
        std::memcpy(destination.data() + filled, destination.data(), std::min(step, destination.size() - filled));
        filled += step;
    }
}

Clear::Clear(VkFormat format, const VkClearValue& value) {
    const formats::Format& described = formats::describe(format);
    if (described.blockBytes > sizeof value.color)
        throw Error(formatText("a clear value has too few bits for %s", described.name));
    PackArguments arguments{};
    if (described.hasStencil())
        arguments.components[0] = value.depthStencil.stencil & 0xff;
    else
        std::memcpy(arguments.components, &value, described.hasDepth() ? sizeof(float) : sizeof value.color);

    if (described.isWide()) {
        std::ranges::copy(arguments.components, arguments.packed);
    } else if (std::any_of(arguments.components, arguments.components + 4, [](uint32_t bits) { return bits != 0; })) {
        const FloatModeScope floatMode;
        transferProgram({TransferKind::Clear, format, format}, [&] { emitPack(described); })->run(&arguments);
    }
    bytes_ = described.blockBytes;
    repeatPattern(texels_, std::as_bytes(std::span(arguments.packed)).first(bytes_));
}

void Clear::run(const formats::Surface& surface, uint32_t layer, const VkRect2D& rect) const {
    const size_t start = size_t{bytes_} * rect.offset.x;
    const size_t rowBytes = size_t{bytes_} * rect.extent.width;
    if (rowBytes == 0 || rect.extent.height == 0)
        return;
    // The C library copies with the widest stores that the host has.
    std::byte* const model = surface.row(rect.offset.y, layer) + start;
    repeatPattern({model, rowBytes}, texels_);
    for (uint32_t sample = 0; sample < surface.samples; ++sample)
        for (uint32_t y = sample == 0 ? 1 : 0; y < rect.extent.height; ++y)
            std::memcpy(surface.row(rect.offset.y + y, layer, sample) + start, model, rowBytes);
}

void clearImage(ThreadPool& pool, const formats::Image& image, const VkClearValue& value,
                const VkImageSubresourceRange& range) {
    const VkFormat format = image.description().format;
    const VkImageAspectFlags aspects = range.aspectMask & formats::describe(format).aspects;
    forEachAspect(aspects, aspects, [&](VkImageAspectFlagBits aspect, VkImageAspectFlagBits) {
        const Clear clear(formats::aspectFormat(format, aspect), value);
        forEachLevel(image, range, [&](uint32_t level, LayerRange layers) {
            const formats::Surface whole = image.surface(aspect, level);
            clearSurface(pool, subsurface(whole, {{}, {whole.width, whole.height}}, layers), clear);
        });
    });
}

} // namespace extrema::transfer
