// What direct and indirect copies have in common.
#pragma once

#include "transfer/transfer.hpp"

namespace extrema::icd {

/// Throws if the image has no memory.
const formats::Image* storageOf(VkImage handle);

/// The bytes of buffer memory that a copy spans, by the formula of the specification's buffer and image addressing.
uint64_t spannedBytes(const formats::Image& image, transfer::MemoryLayout layout, const transfer::ImageRegion& region);

} // namespace extrema::icd
