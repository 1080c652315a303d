#include "formats/vertex.hpp"

namespace extrema::formats {

std::array<VkFormat, 2> locationFormats(VkFormat attributeFormat) {
    const Format* format = findFormat(attributeFormat);
    if (!format || !format->isWide())
        return {attributeFormat, VK_FORMAT_UNDEFINED};
    const VkFormat last = format->blockBytes % 16 ? VK_FORMAT_R32G32_UINT : VK_FORMAT_R32G32B32A32_UINT;
    if (format->blockBytes <= 16)
        return {last, VK_FORMAT_UNDEFINED};
    return {VK_FORMAT_R32G32B32A32_UINT, last};
}

} // namespace extrema::formats
