#pragma once

#include "icd/resource/image.hpp"
#include "sampler/description.hpp"

namespace extrema::icd {

struct ImageView : ObjectOf<VkImageView> {
    explicit ImageView(const VkImageViewCreateInfo& info);

    /// The view as an attachment. It has no data if the format lacks the aspect.
    formats::Surface surface(VkImageAspectFlagBits aspect) const;

    const Image& image;
    const VkFormat format;
    const VkImageSubresourceRange range;
    std::shared_ptr<const sampler::View> view; ///< Null if no shader can use the image.
};

} // namespace extrema::icd
