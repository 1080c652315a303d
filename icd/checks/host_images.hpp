// What the host does to an image without a queue. Each does nothing if the checks are off.
#pragma once

#include "icd/resource/image.hpp"

namespace extrema::icd {

void noteHostWrite(const Image& image, const VkImageSubresourceLayers& subresource, VkOffset3D offset,
                   VkExtent3D extent);
void noteHostTransition(const VkHostImageLayoutTransitionInfo& transition);

} // namespace extrema::icd
