#pragma once

#include <array>

#include "formats/format.hpp"

namespace extrema::formats {

/// The formats in which a vertex attribute fills its location and the next. A 64-bit component is two 32-bit words,
/// so three or four of them continue, 16 bytes on, in the next location. Otherwise the second is VK_FORMAT_UNDEFINED.
std::array<VkFormat, 2> locationFormats(VkFormat attributeFormat);

} // namespace extrema::formats
