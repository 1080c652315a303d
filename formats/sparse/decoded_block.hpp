// The decoded copy of a sparse block of a compressed image. It belongs to the memory rather than to the image, so that
// a write through one alias shows in all.
#pragma once

#include <memory>

#include "base/arena.hpp"
#include "formats/image.hpp"

namespace extrema::formats {

/// The shape in texels of a block whose shape in compressed blocks is given.
BlockShape decodedShape(const Format& format, BlockShape shape);

class DecodedBlock {
public:
    /// The copy that another binding already has, or a new one.
    static std::shared_ptr<DecodedBlock> of(const std::byte* memory, const Format& format, BlockShape shape);

    /// Brings up to date every copy of a piece from forEachPiece() that has been written.
    static void decodeAgain(const Surface& piece);

    DecodedBlock(const std::byte* memory, const Format& format, BlockShape shape);
    ~DecodedBlock();
    DecodedBlock(const DecodedBlock&) = delete;
    DecodedBlock& operator=(const DecodedBlock&) = delete;

    std::byte* texels() const { return texels_.data(); }

private:
    /// A box of compressed blocks, from the one with this index.
    void decode(uint32_t first, VkExtent3D extent) const;

    const std::byte* memory_;
    const Format& format_;
    BlockShape shape_;
    AlignedBytes texels_;
};

} // namespace extrema::formats
