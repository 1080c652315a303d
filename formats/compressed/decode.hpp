// Decoding of block-compressed formats, as the Khronos Data Format Specification defines it.
#pragma once

#include "formats/image.hpp"

namespace extrema::formats {

/// Decodes `count` consecutive blocks into a layer of a surface in `format.decoded`, from the place of block
/// (column, row). Every bit pattern is a valid input.
void decodeBlocks(const Format& format, const std::byte* blocks, uint32_t count, const Surface& decoded, uint32_t layer,
                  uint32_t column, uint32_t row);

} // namespace extrema::formats
