// What direct and indirect copies have in common.
#pragma once

#include "checks/images.hpp"
#include "transfer/transfer.hpp"

namespace extrema::icd {

/// Throws if the image has no memory.
const formats::Image* storageOf(VkImage handle);

/// Where a copy's texels are in memory, by the formula of the specification's buffer and image addressing.
checks::Rows rowsInMemory(const formats::Image& image, transfer::MemoryLayout layout,
                          const transfer::ImageRegion& region, const void* memory);
/// From the first of those to the end of the last.
uint64_t spannedBytes(const formats::Image& image, transfer::MemoryLayout layout, const transfer::ImageRegion& region);

} // namespace extrema::icd
