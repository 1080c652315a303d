// The host's way to the texels of any surface, partially resident or not. Extents here count texel blocks.
#pragma once

#include "base/function_ref.hpp"
#include "formats/image.hpp"

namespace extrema::formats {

/// A place in a surface. Its z is a layer or a slice.
using Place = std::array<uint32_t, 3>;

/// A box that lies within the surface.
Surface crop(const Surface& surface, Place corner, VkExtent3D extent);

/// Calls `body` with the part of the surface in each sparse block, as a surface that is not sparse. It has no data if
/// the block is unbound. A surface that is not sparse is one piece.
void forEachPiece(const Surface& surface, FunctionRef<void(const Surface& piece, Place corner)> body);

/// Between surfaces of one extent and texel size. Unbound texels read as zeros, and writes to them are dropped.
void copyTexels(const Surface& destination, const Surface& source);

void zeroTexels(const Surface& surface);

/// A surface in `memory` that has the format and extent of another, and no gaps.
Surface packedLike(const Surface& surface, std::byte* memory);

} // namespace extrema::formats
