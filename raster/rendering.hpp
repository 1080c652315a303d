// The attachments of a render pass instance, as dynamic rendering describes them.
#pragma once

#include <array>

#include "formats/image.hpp"
#include "raster/state.hpp"

namespace extrema::raster {

struct Attachment {
    formats::Surface surface; ///< With the view's format and layers. No data if the attachment is unused.
    VkAttachmentLoadOp loadOp = VK_ATTACHMENT_LOAD_OP_LOAD;
    VkAttachmentStoreOp storeOp = VK_ATTACHMENT_STORE_OP_STORE;
    VkClearValue clearValue{};

    VkResolveModeFlagBits resolveMode = VK_RESOLVE_MODE_NONE;
    formats::Surface resolveSurface;  ///< No data if there is no resolve, or only an implicit one.
    bool resolveInLinearLight = true; ///< For an sRGB format.

    bool inFeedbackLoop = false; ///< Any draw may also read it as a texture.
};

struct ShadingRateAttachment {
    formats::Surface surface; ///< No data if there is none.
    VkExtent2D texelSize{};
};

struct Rendering {
    VkRect2D area{};
    uint32_t layers = 1;
    uint32_t viewMask = 0;
    std::array<Attachment, maxColorAttachments> colors;
    Attachment depth;
    Attachment stencil;
    ShadingRateAttachment shadingRate;

    /// Above one, an attachment with one sample is drawn with this many, and resolved by its mode when it is stored.
    uint32_t implicitSamples = 1;
};

} // namespace extrema::raster
