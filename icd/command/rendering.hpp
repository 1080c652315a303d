// What dynamic rendering and render pass objects have in common.
#pragma once

#include "icd/command/command_buffer.hpp"

namespace extrema::icd {

/// Whether an sRGB resolve applies the transfer function, given the application's two overriding flags.
bool resolvesInLinearLight(bool skip, bool enable);

/// Whether draws may also read a view as a texture while it is an attachment in this layout.
bool isInFeedbackLoop(VkImageView view, VkImageLayout layout);

/// The surface of a view that is about to be drawn to. None for a null handle.
formats::Surface attachmentSurface(CommandBuffer& buffer, VkImageView view, VkImageAspectFlagBits aspect);

/// None for a null handle.
raster::ShadingRateAttachment shadingRateAttachment(VkImageView view, VkExtent2D texelSize);

/// Records the start of a render pass instance. The caller fills in the attachments.
raster::Rendering& recordBeginRendering(CommandBuffer& buffer, const VkRect2D& area, uint32_t layers,
                                        uint32_t viewMask);
void recordEndRendering(CommandBuffer& buffer);

} // namespace extrema::icd
