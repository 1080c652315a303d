#include "icd/resource/image_view.hpp"

#include "base/cpu.hpp"
#include "base/log.hpp"
#include "icd/core/chain.hpp"
#include "icd/device/device.hpp"
#include "icd/resource/sampler.hpp"
#include "transfer/transfer.hpp"

namespace extrema::icd {
namespace {

VkImageSubresourceRange viewRange(const Image& image, const VkImageViewCreateInfo& info) {
    const formats::ImageDescription& description = image.storage.description();
    VkImageSubresourceRange range = image.resolve(info.subresourceRange);
    if (range.baseMipLevel >= description.levels || range.levelCount > description.levels - range.baseMipLevel)
        throw Error("vkCreateImageView: the mip levels are not within the image");

    uint32_t layers = description.layers;
    if (description.type == VK_IMAGE_TYPE_3D && info.viewType != VK_IMAGE_VIEW_TYPE_3D)
        layers = std::max(description.extent.depth >> range.baseMipLevel, 1U);
    if (range.baseArrayLayer >= layers)
        throw Error("vkCreateImageView: the layers are not within the image");
    range.layerCount = std::min(info.subresourceRange.layerCount, layers - range.baseArrayLayer);
    return range;
}

void sliceView(sampler::ViewDescription& view, const VkImageViewSlicedCreateInfoEXT& slices) {
    const uint32_t depth = std::max(view.image->description().extent.depth >> view.range.baseMipLevel, 1U);
    if (view.type != VK_IMAGE_VIEW_TYPE_3D || slices.sliceOffset >= depth || slices.sliceCount == 0)
        throw Error("vkCreateImageView: the slices are not within a 3D view");
    view.firstSlice = slices.sliceOffset;
    view.sliceCount = std::min(slices.sliceCount, depth - slices.sliceOffset);
}

} // namespace

ImageView::ImageView(BlockViews& blockViews, const VkImageViewCreateInfo& info)
    : image(*from<Image>(info.image)), format(info.format), range(viewRange(image, info)) {
    if (!image.isBound)
        throw Error("vkCreateImageView: the image has no memory");
    if (!(image.usage &
          (VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT)))
        return;

    sampler::ViewDescription description{&image.storage, info.viewType, format, info.components, range};
    if (range.aspectMask & VK_IMAGE_ASPECT_DEPTH_BIT)
        description.range.aspectMask = VK_IMAGE_ASPECT_DEPTH_BIT;
    if (const auto* minLod = findInChain<VkImageViewMinLodCreateInfoEXT>(info.pNext))
        description.minLod = minLod->minLod;
    if (const auto* slices = findInChain<VkImageViewSlicedCreateInfoEXT>(info.pNext))
        sliceView(description, *slices);
    if (const auto* ycbcr = findInChain<VkSamplerYcbcrConversionInfo>(info.pNext); ycbcr && ycbcr->conversion)
        description.conversion = from<YcbcrConversion>(ycbcr->conversion)->description;
    description.marksWrites = showsBlocks() && (image.usage & VK_IMAGE_USAGE_STORAGE_BIT);
    const FloatModeScope floatMode;
    view = sampler::makeImageView(description);
    if (description.marksWrites) {
        blockViews.add(*this);
        listedIn_ = &blockViews;
    }
}

ImageView::~ImageView() {
    if (listedIn_)
        listedIn_->remove(*this);
}

bool ImageView::showsBlocks() const {
    return !image.storage.decodedViews().empty() && !formats::describe(format).isCompressed();
}

void ImageView::decode(ThreadPool& pool) const {
    const bool hasSlices = image.storage.description().type == VK_IMAGE_TYPE_3D;
    transfer::decodeImage(pool, image.storage,
                          hasSlices ? VkImageSubresourceRange{range.aspectMask, range.baseMipLevel, 1, 0, 1} : range);
}

formats::Surface ImageView::surface(VkImageAspectFlagBits aspect) const {
    if (!(formats::describe(format).aspects & aspect))
        return {};
    // A depth/stencil attachment has all of its format's aspects, but a colour attachment may be one plane.
    if (aspect == VK_IMAGE_ASPECT_COLOR_BIT)
        aspect = static_cast<VkImageAspectFlagBits>(range.aspectMask);
    formats::Surface surface = image.storage.viewSurface(format, aspect, range.baseMipLevel, range.baseArrayLayer);
    surface.layers = std::min(surface.layers, range.layerCount);
    return surface;
}

VkResult vkCreateImageView(VkDevice device, const VkImageViewCreateInfo* info, const VkAllocationCallbacks* callbacks,
                           VkImageView* view) {
    return create<ImageView>(device, callbacks, view, from<Device>(device)->blockViews, *info);
}

void vkDestroyImageView(VkDevice device, VkImageView view, const VkAllocationCallbacks* callbacks) {
    destroy<ImageView>(device, view, callbacks);
}

} // namespace extrema::icd
