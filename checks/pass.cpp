#include "checks/pass.hpp"

#include "base/log.hpp"
#include "checks/faults.hpp"
#include "checks/worker.hpp"
#include "formats/format.hpp"

namespace extrema::checks {
namespace {

using Role = AttachmentUse::Role;

constexpr Stages colorOutput = VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT;
constexpr Stages eitherTest =
    VK_PIPELINE_STAGE_2_EARLY_FRAGMENT_TESTS_BIT | VK_PIPELINE_STAGE_2_LATE_FRAGMENT_TESTS_BIT;

uint32_t endOf(int32_t offset, uint32_t extent) {
    return static_cast<uint32_t>(std::clamp<int64_t>(int64_t{offset} + extent, 0, device::maxFramebufferSize));
}

VkRect2D overlap(const VkRect2D& a, const VkRect2D& b) {
    const auto x = static_cast<uint32_t>(std::max({a.offset.x, b.offset.x, 0}));
    const auto y = static_cast<uint32_t>(std::max({a.offset.y, b.offset.y, 0}));
    const uint32_t right = std::min(endOf(a.offset.x, a.extent.width), endOf(b.offset.x, b.extent.width));
    const uint32_t bottom = std::min(endOf(a.offset.y, a.extent.height), endOf(b.offset.y, b.extent.height));
    return {{static_cast<int32_t>(x), static_cast<int32_t>(y)}, {std::max(right, x) - x, std::max(bottom, y) - y}};
}

bool isWithin(const VkRect2D& inner, const VkRect2D& outer) {
    const VkExtent2D common = overlap(inner, outer).extent;
    return common.width == inner.extent.width && common.height == inner.extent.height;
}

bool isDepthOrStencil(const AttachmentUse& use) {
    return (use.layers.aspectMask & (VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT)) != 0;
}

} // namespace

bool mayBeUndefined(const Resource& image) {
    // Writes through a view of blocks reach the decoded copy only later.
    return (image.image->description().flags & VK_IMAGE_CREATE_BLOCK_TEXEL_VIEW_COMPATIBLE_BIT) == 0;
}

Pass::Pass(const Command& command, const Subpass& subpass)
    : checker_(*command.checker), subpass_{overlap(subpass.area, subpass.area), subpass.layers, subpass.viewMask,
                                           subpass.hasImplicitSamples},
      quadsAcross_((endOf(subpass.area.offset.x, subpass.area.extent.width) + 1) / 2),
      quadsDown_((endOf(subpass.area.offset.y, subpass.area.extent.height) + 1) / 2) {
    for (const AttachmentUse& use : subpass.uses) {
        auto image = checker_.resources.find(use.image);
        if (!image)
            continue;
        Attachment& attachment = attachments_.emplace_back(Attachment{use, std::move(image)});
        if (use.role == Role::Target)
            targets_[use.target] = &attachment;
        load(command, attachment);
    }
}

const Access& Pass::accessOf(const Command& command, const Attachment& attachment, Access::Role role, bool writes,
                             const char* what) const {
    const AttachmentUse& use = attachment.use;
    // Any fragment test may be early or late. A resolve of depth counts as colour output.
    const bool isTest = isDepthOrStencil(use);
    const bool isColor = !isTest || use.role == Role::Resolve;
    const Stages stages = (isTest ? eitherTest : 0) | (isColor ? colorOutput : 0);
    const AccessFlags reads = (isTest ? VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_READ_BIT : 0) |
                              (isColor ? VK_ACCESS_2_COLOR_ATTACHMENT_READ_BIT : 0);
    const AccessFlags written = (isTest ? VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT : 0) |
                                (isColor ? VK_ACCESS_2_COLOR_ATTACHMENT_WRITE_BIT : 0);
    const Use kind = use.role == Role::ShadingRate
                         ? Use::reading(VK_PIPELINE_STAGE_2_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR,
                                        VK_ACCESS_2_FRAGMENT_SHADING_RATE_ATTACHMENT_READ_BIT_KHR)
                     : writes ? Use::writing(stages, written)
                              : Use::reading(stages, reads);
    return command.intern({.use = kind, .role = role, .what = what, .resource = attachment.image});
}

Rows Pass::rowsIn(const Attachment& attachment, const VkRect2D& rect, uint32_t firstLayer, uint32_t layers) const {
    VkImageSubresourceLayers own = attachment.use.layers;
    if (firstLayer >= own.layerCount)
        return {};
    own.baseArrayLayer += firstLayer;
    own.layerCount = std::min(own.layerCount - firstLayer, layers);
    // The texels of a view of blocks are not the image's.
    if (!mayBeUndefined(*attachment.image))
        return {};
    return rowsOf(*attachment.image, {own,
                                      {rect.offset.x, rect.offset.y, static_cast<int32_t>(own.baseArrayLayer)},
                                      {rect.extent.width, rect.extent.height, own.layerCount}});
}

void Pass::touch(const Attachment& attachment, const Touch& touch, const VkRect2D& rect, uint32_t views) const {
    const auto visit = [&](Range range) { checker_.touch(range, touch); };
    if (subpass_.viewMask == 0)
        rowsIn(attachment, rect, 0, subpass_.layers).forEachRange(visit);
    forEachLane(subpass_.viewMask & views,
                [&](uint32_t view) { rowsIn(attachment, rect, view, 1).forEachRange(visit); });
}

void Pass::load(const Command& command, Attachment& attachment) {
    const AttachmentUse& use = attachment.use;
    const Resource& image = *attachment.image;
    const bool writes = use.load == VK_ATTACHMENT_LOAD_OP_CLEAR || use.load == VK_ATTACHMENT_LOAD_OP_DONT_CARE;
    const bool isRead = use.load == VK_ATTACHMENT_LOAD_OP_LOAD && use.role == Role::Target;
    const Access& access = accessOf(command, attachment, Access::Role::LoadOrStore, writes,
                                    writes || isRead ? "load operation" : "attachment");
    const auto [aspect, level, layer, layers] = use.layers;
    const uint32_t firstView = subpass_.viewMask != 0 ? std::countr_zero(subpass_.viewMask) : 0;
    const uint32_t used = subpass_.viewMask != 0 ? 1 : std::min(layers, subpass_.layers);
    if (settings().checks.barriers)
        if (const auto wrong = findWrongLayout(image, {aspect, level, 1, layer + firstView, used}, use.layout))
            offerWrongLayout(access, *wrong, use.layout, std::nullopt);
    if (use.role == Role::ShadingRate)
        return touch(attachment, {&access, wholeWord}, {{}, {1, 1}}, 1);
    if (use.role == Role::Resolve)
        return;
    Touch load{&access, wholeWord};
    load.defines = use.load == VK_ATTACHMENT_LOAD_OP_CLEAR ? wholeWord : 0;
    load.undefines = use.load == VK_ATTACHMENT_LOAD_OP_DONT_CARE ? wholeWord : 0;
    if (writes || isRead)
        touch(attachment, load, subpass_.area, use.loadedViews);
    if (use.role == Role::Target)
        watch(attachment, access);
}

void Pass::watch(Attachment& attachment, const Access& load) {
    const AttachmentUse& use = attachment.use;
    const Rows rows = rowsIn(attachment, subpass_.area, 0, 1);
    const bool isPlain = subpass_.viewMask == 0 && subpass_.layers == 1 && !subpass_.hasImplicitSamples;
    if (isPlain && use.mayBeReadBack && use.target < depthTarget && rows.slices == 1 && settings().checks.barriers)
        readBack_ |= 1U << use.target;
    watched_ |= readBack_;
    if (!settings().checks.uninitialized || (use.load == VK_ATTACHMENT_LOAD_OP_CLEAR && subpass_.viewMask == 0) ||
        isReadOnly(use.layout, use.layers.aspectMask) || !checker_.isFollowing())
        return;
    const auto follow = [&](const VkRect2D& rect) {
        attachment.undefined.resize(size_t{quadsAcross_} * quadsDown_);
        mark(attachment, rect, true);
        watched_ |= 1U << use.target;
    };
    const bool isFollowed = isPlain && rows.rowBytes != 0 && !attachment.image->hostMayWrite();
    if (isFollowed && use.load == VK_ATTACHMENT_LOAD_OP_DONT_CARE) {
        attachment.cause = &load;
        follow(subpass_.area);
    } else if (isFollowed) {
        const uint64_t texelBytes =
            formats::describe(formats::aspectFormat(attachment.image->image->description().format,
                                                    static_cast<VkImageAspectFlagBits>(use.layers.aspectMask)))
                .blockBytes;
        for (uint32_t y = 0; y < rows.rows; ++y) {
            const uint64_t start = rows.row(y);
            checker_.shadow.forEachUndefined({start, start + rows.rowBytes}, [&](Range run) {
                if (attachment.undefined.empty())
                    attachment.cause = checker_.touch({run.begin, run.begin + 1}, {nullptr, wholeWord})
                                           .value_or(ShadowMemory::Undefined{})
                                           .cause;
                const uint64_t first = (run.begin - start + texelBytes - 1) / texelBytes;
                const uint64_t end = std::max(first, (run.end - start) / texelBytes);
                follow({{subpass_.area.offset.x + static_cast<int32_t>(first),
                         subpass_.area.offset.y + static_cast<int32_t>(y)},
                        {static_cast<uint32_t>(end - first), 1}});
            });
        }
    }
    if (!isFollowed || !attachment.undefined.empty())
        touch(attachment, {nullptr, wholeWord, wholeWord}, subpass_.area);
}

void Pass::mark(Attachment& attachment, const VkRect2D& rect, bool isUndefined) const {
    const auto left = static_cast<uint32_t>(rect.offset.x);
    const auto top = static_cast<uint32_t>(rect.offset.y);
    const uint32_t right = left + rect.extent.width;
    for (uint32_t y = top; y < top + rect.extent.height && left < right; ++y) {
        uint8_t* row = &attachment.undefined[size_t{y / 2} * quadsAcross_];
        const auto set = [&](uint32_t first, uint32_t end, uint32_t columns) {
            const auto bits = static_cast<uint8_t>(columns << (y % 2 * 2));
            for (uint32_t quad = first; quad < end; ++quad)
                row[quad] = isUndefined ? row[quad] | bits : row[quad] & ~bits;
        };
        set((left + 1) / 2, (right + 1) / 2, 1);
        set(left / 2, right / 2, 2);
    }
}

bool Pass::isWhollyUndefined(uint32_t target, uint32_t x, uint32_t y) const {
    const std::vector<uint8_t>& undefined = targets_[target]->undefined;
    return !undefined.empty() && x / 2 < quadsAcross_ && y / 2 < quadsDown_ &&
           undefined[size_t{y / 2} * quadsAcross_ + x / 2] == 0xf;
}

void Pass::noteDraw(const Command& command, uint32_t read, uint32_t written, const VkRect2D& scissor) {
    if (!settings().checks.barriers)
        return;
    forEachLane(read | written, [&](uint32_t target) {
        Attachment* attachment = targets_[target];
        if (attachment == nullptr)
            return;
        // A load operation covers the whole area anyway, and one access to it is quicker than many.
        const VkRect2D rect =
            attachment->use.load != VK_ATTACHMENT_LOAD_OP_NONE_EXT ? subpass_.area : overlap(scissor, subpass_.area);
        for (const bool writes : {false, true}) {
            if ((((writes ? written : read) >> target) & 1) == 0 || isWithin(rect, attachment->drawn[writes]))
                continue;
            attachment->drawn[writes] = rect;
            const char* what = writes ? "write to the attachment" : "read of the attachment";
            touch(*attachment, {&accessOf(command, *attachment, Access::Role::Attachment, writes, what), wholeWord},
                  rect);
        }
    });
}

void Pass::noteClear(const Command& command, uint32_t target, const VkClearRect& rect) {
    Attachment* attachment = targets_[target];
    if (attachment == nullptr)
        return;
    const VkRect2D area = overlap(rect.rect, subpass_.area);
    const Touch clear{&accessOf(command, *attachment, Access::Role::Attachment, true, "clear"), wholeWord};
    if (subpass_.viewMask != 0)
        touch(*attachment, clear, area);
    else
        rowsIn(*attachment, area, rect.baseArrayLayer, rect.layerCount).forEachRange([&](Range range) {
            checker_.touch(range, clear);
        });
    if (!attachment->undefined.empty())
        mark(*attachment, area, false);
}

void Pass::notePixels(const Command& command, const Attachment& attachment, uint32_t x, uint32_t y,
                      uint32_t pixels) const {
    Worker* worker = checker_.worker();
    if (worker == nullptr)
        return;
    Toucher& toucher =
        worker->toucherFor(accessOf(command, attachment, Access::Role::Pixel, true, "write to the attachment"));
    const Rows corner = rowsIn(attachment, {{static_cast<int32_t>(x), static_cast<int32_t>(y)}, {1, 1}}, 0, 1);
    forEachLane(pixels, [&](uint32_t pixel) {
        toucher.touch(corner.address + pixel / 2 * corner.rowPitch + pixel % 2 * corner.rowBytes,
                      static_cast<uint32_t>(corner.rowBytes));
    });
}

void Pass::reportUse(const Command& command, const Attachment& attachment, uint32_t x, uint32_t y, uint32_t pixels) {
    x += std::countr_zero(pixels) % 2;
    y += std::countr_zero(pixels) / 2;
    const uint32_t target = attachment.use.target;
    const uint64_t order = command.tick << 28 | y << 14 | x;
    if (~order <= reported_[target].load(std::memory_order_relaxed))
        return;
    reported_[target].store(~order, std::memory_order_relaxed);
    const char* what = target == depthTarget ? "depth test" : target == stencilTarget ? "stencil test" : "blending";
    const auto [aspect, level, layer, layers] = attachment.use.layers;
    offerUndefinedUse(accessOf(command, attachment, Access::Role::Attachment, false, what),
                      formatText("pixel (%u, %u) of ", x, y) + describe(*attachment.image, {aspect, level, layer}),
                      attachment.cause, order);
}

void Pass::restoreUndefined(const Attachment& source, const Attachment& destination) {
    const Touch undefine{source.cause, wholeWord, 0, wholeWord, false};
    const auto isUndefined = [&](uint32_t x, uint32_t y) {
        return ((source.undefined[size_t{y / 2} * quadsAcross_ + x / 2] >> (y % 2 * 2 + x % 2)) & 1) != 0;
    };
    for (uint32_t y = 0; !source.undefined.empty() && y < 2 * quadsDown_; ++y) {
        const uint8_t* row = &source.undefined[size_t{y / 2} * quadsAcross_];
        if (std::all_of(row, row + quadsAcross_, [](uint8_t quad) { return quad == 0; }))
            continue;
        for (uint32_t x = 0, end = 0; x < 2 * quadsAcross_; x = end + 1) {
            for (end = x; end < 2 * quadsAcross_ && isUndefined(end, y);)
                ++end;
            if (end != x)
                touch(destination, undefine, {{static_cast<int32_t>(x), static_cast<int32_t>(y)}, {end - x, 1}});
        }
    }
}

void Pass::store(const Command& command, Attachment& attachment) {
    const AttachmentUse& use = attachment.use;
    const bool discards = use.store == VK_ATTACHMENT_STORE_OP_DONT_CARE;
    // What no draw can have written need not be stored.
    const bool writes = use.role == Role::Target && use.store != VK_ATTACHMENT_STORE_OP_NONE &&
                        !isReadOnly(use.layout, use.layers.aspectMask);
    if (writes || discards)
        touch(attachment,
              {&accessOf(command, attachment, Access::Role::LoadOrStore, true, "store operation"), wholeWord, 0,
               discards ? wholeWord : ByteMask{0}, writes},
              subpass_.area);
    if (!discards)
        restoreUndefined(attachment, attachment);
}

void Pass::end(const Command& command) {
    for (Attachment& attachment : attachments_) {
        if (attachment.use.role != Role::Resolve)
            continue;
        touch(attachment,
              {&accessOf(command, attachment, Access::Role::LoadOrStore, true, "resolve"), wholeWord, wholeWord},
              subpass_.area);
        if (const Attachment* source = targets_[attachment.use.target])
            restoreUndefined(*source, attachment);
    }
    for (Attachment& attachment : attachments_)
        store(command, attachment);
}

} // namespace extrema::checks
