// The attachments of a subpass, or of an instance of dynamic rendering.
//
// Loads, stores and draws are judged on their areas. Where an attachment begins with undefined pixels, those are
// followed one by one in a map, and what is left of them goes back to the shadow state at the end.
#pragma once

#include <span>

#include "checks/queue.hpp"
#include "device/limits.hpp"

namespace extrema::checks {

/// The colour attachments, and then these.
constexpr uint32_t depthTarget = device::maxColorAttachments;
constexpr uint32_t stencilTarget = depthTarget + 1;

/// One aspect of a view.
struct AttachmentUse {
    enum class Role : uint8_t { Target, Resolve, Input, ShadingRate };

    Role role{};
    uint32_t target = 0; ///< For a resolve, that of its source.
    ResourceId image = 0;
    VkImageSubresourceLayers layers{}; ///< In a 3D image, slices.
    VkImageLayout layout{};
    VkAttachmentLoadOp load = VK_ATTACHMENT_LOAD_OP_NONE_EXT;
    VkAttachmentStoreOp store = VK_ATTACHMENT_STORE_OP_NONE;
    uint32_t loadedViews = ~0U;
    bool mayBeReadBack = false; ///< By the shaders of this subpass.
};

struct Subpass {
    VkRect2D area{};
    uint32_t layers = 1;
    uint32_t viewMask = 0;
    bool hasImplicitSamples = false;
    std::span<const AttachmentUse> uses;
};

/// False where we would not see every write.
bool mayBeUndefined(const Resource& image);

class Pass {
public:
    /// Makes the load operations, as part of `command`.
    Pass(const Command& command, const Subpass& subpass);
    /// Likewise the resolves and the store operations, once the draws are complete.
    void end(const Command& command);

    /// A bit for each target whose pixels the rasterizer is to report.
    uint32_t watchedTargets() const { return watched_; }
    /// Whether a shader may read what earlier draws wrote, so that they must have run.
    bool hasReadBack() const { return readBack_ != 0; }

    /// The two masks have a bit for each target.
    void noteDraw(const Command& command, uint32_t read, uint32_t written, const VkRect2D& scissor);
    void noteClear(const Command& command, uint32_t target, const VkClearRect& rect);

    /// The pixels of a quad, whose corner has even coordinates. Each tile's thread may call it. `used` are those whose
    /// old contents have a part in the result.
    void noteQuad(const Command& command, uint32_t target, uint32_t x, uint32_t y, uint32_t used, uint32_t written) {
        Attachment& own = *targets_[target];
        if (((readBack_ >> target) & 1) != 0 && written != 0)
            notePixels(command, own, x, y, written);
        if (own.undefined.empty() || x / 2 >= quadsAcross_ || y / 2 >= quadsDown_)
            return;
        uint8_t& undefined = own.undefined[size_t{y / 2} * quadsAcross_ + x / 2];
        if ((undefined & used) != 0)
            reportUse(command, own, x, y, undefined & used);
        undefined &= ~written;
    }
    /// Whether all the pixels of a quad that lie in the render area are undefined.
    bool isWhollyUndefined(uint32_t target, uint32_t x, uint32_t y) const;

private:
    struct Attachment {
        AttachmentUse use;
        std::shared_ptr<const Resource> image;
        std::vector<uint8_t> undefined; ///< A bit for each pixel of each quad. Empty if none is.
        const Access* cause = nullptr;
        std::array<VkRect2D, 2> drawn{}; ///< Where draws have read and written.
    };

    void load(const Command& command, Attachment& attachment);
    void store(const Command& command, Attachment& attachment);
    void watch(Attachment& attachment, const Access& load);
    void restoreUndefined(const Attachment& source, const Attachment& destination);
    const Access& accessOf(const Command& command, const Attachment& attachment, Access::Role role, bool writes,
                           const char* what) const;
    void touch(const Attachment& attachment, const Touch& touch, const VkRect2D& rect, uint32_t views = ~0U) const;
    Rows rowsIn(const Attachment& attachment, const VkRect2D& rect, uint32_t firstLayer, uint32_t layers) const;
    void mark(Attachment& attachment, const VkRect2D& rect, bool isUndefined) const;
    void notePixels(const Command& command, const Attachment& attachment, uint32_t x, uint32_t y,
                    uint32_t pixels) const;
    void reportUse(const Command& command, const Attachment& attachment, uint32_t x, uint32_t y, uint32_t pixels);

    Checker& checker_;
    const Subpass subpass_;
    const uint32_t quadsAcross_;
    const uint32_t quadsDown_;
    std::deque<Attachment> attachments_;
    std::array<Attachment*, stencilTarget + 1> targets_{};
    uint32_t watched_ = 0;
    uint32_t readBack_ = 0;
    std::array<std::atomic<uint64_t>, stencilTarget + 1> reported_{}; ///< The first use so far, inverted.
};

} // namespace extrema::checks
