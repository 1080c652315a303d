#include "icd/wsi/conversion.hpp"

#include "base/assert.hpp"
#include "transfer/transfer.hpp"

namespace extrema::icd {

void convertCodes(ThreadPool& pool, const formats::Image& source, const formats::Image& destination) {
    EXTREMA_ASSERT(formats::describe(destination.description().format).numeric == formats::Numeric::Unorm);
    formats::ImageDescription description = source.description();
    description.format = formats::withoutSrgb(description.format);
    formats::Image codes(description);
    EXTREMA_ASSERT(codes.memorySize() == source.memorySize());
    codes.bind(source.surface(VK_IMAGE_ASPECT_COLOR_BIT, 0).data);

    const VkImageSubresourceLayers layer = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
    const VkOffset3D corner = {static_cast<int32_t>(description.extent.width),
                               static_cast<int32_t>(description.extent.height), 1};
    transfer::blitImage(pool, codes, destination,
                        {VK_STRUCTURE_TYPE_IMAGE_BLIT_2, nullptr, layer, {{}, corner}, layer, {{}, corner}},
                        VK_FILTER_NEAREST);
}

} // namespace extrema::icd
