#pragma once

#include "icd/resource/block_views.hpp"
#include "icd/resource/image.hpp"
#include "sampler/description.hpp"

namespace extrema::icd {

struct ImageView : ObjectOf<VkImageView> {
    ImageView(BlockViews& blockViews, const VkImageViewCreateInfo& info);
    ~ImageView();

    /// Whether its texels are the blocks of a compressed image.
    bool showsBlocks() const;
    /// Brings the image's decoded copy up to date with those blocks.
    void decode(ThreadPool& pool) const;

    /// The view as an attachment. It has no data if the format lacks the aspect.
    formats::Surface surface(VkImageAspectFlagBits aspect) const;

    const Image& image;
    const VkFormat format;
    const VkImageSubresourceRange range;
    std::shared_ptr<const sampler::View> view; ///< Null if no shader can use the image.
    ViewLease lease;
    ViewUses uses{image.tracked, range};

private:
    BlockViews* listedIn_ = nullptr;
};

} // namespace extrema::icd
