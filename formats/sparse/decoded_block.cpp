#include "formats/sparse/decoded_block.hpp"

#include <bit>
#include <map>
#include <mutex>

#include "base/lasting.hpp"
#include "formats/compressed/decode.hpp"
#include "formats/sparse/block_map.hpp"

namespace extrema::formats {
namespace {

struct DecodedBlocks {
    std::mutex mutex;
    std::multimap<const std::byte*, std::weak_ptr<DecodedBlock>> byMemory;
};

Lasting<DecodedBlocks> decodedBlocks;

/// The copies of the block that holds an address. They must be let go outside the lock, which their destructor takes.
std::vector<std::shared_ptr<DecodedBlock>> copiesAround(const std::byte* address) {
    std::vector<std::weak_ptr<DecodedBlock>> found;
    {
        const std::lock_guard lock(decodedBlocks->mutex);
        const auto& all = decodedBlocks->byMemory;
        const auto end = all.upper_bound(address);
        for (auto entry = all.upper_bound(address - sparseBlockBytes); entry != end; ++entry)
            found.push_back(entry->second);
    }
    std::vector<std::shared_ptr<DecodedBlock>> copies;
    for (const std::weak_ptr<DecodedBlock>& weak : found)
        if (std::shared_ptr<DecodedBlock> copy = weak.lock())
            copies.push_back(std::move(copy));
    return copies;
}

} // namespace

BlockShape decodedShape(const Format& format, BlockShape shape) {
    return {static_cast<uint8_t>(shape[0] + std::countr_zero(format.blockWidth)),
            static_cast<uint8_t>(shape[1] + std::countr_zero(format.blockHeight)), shape[2]};
}

std::shared_ptr<DecodedBlock> DecodedBlock::of(const std::byte* memory, const Format& format, BlockShape shape) {
    for (const std::shared_ptr<DecodedBlock>& copy : copiesAround(memory))
        if (copy->memory_ == memory && copy->format_.format == format.format && copy->shape_ == shape)
            return copy;
    auto copy = std::make_shared<DecodedBlock>(memory, format, shape);
    const std::lock_guard lock(decodedBlocks->mutex);
    decodedBlocks->byMemory.emplace(memory, copy);
    return copy;
}

void DecodedBlock::decodeAgain(const Surface& piece) {
    for (const std::shared_ptr<DecodedBlock>& copy : copiesAround(piece.data)) {
        const uint32_t bytes = copy->format_.blockBytes;
        const BlockShape shape = copy->shape_;
        // An alias of another shape need not show the same data.
        if (describe(piece.format).blockBytes == bytes && piece.rowPitch == bytes << shape[0] &&
            piece.layerPitch == piece.rowPitch << shape[1])
            copy->decode(static_cast<uint32_t>(piece.data - copy->memory_) / bytes,
                         {piece.width, piece.height, piece.layers});
    }
}

DecodedBlock::DecodedBlock(const std::byte* memory, const Format& format, BlockShape shape)
    : memory_(memory), format_(format), shape_(shape),
      texels_(sparseBlockBytes / format.blockBytes * format.blockWidth * format.blockHeight *
              describe(format.decoded).blockBytes) {
    decode(0, {1U << shape[0], 1U << shape[1], 1U << shape[2]});
}

DecodedBlock::~DecodedBlock() {
    const std::lock_guard lock(decodedBlocks->mutex);
    auto [entry, end] = decodedBlocks->byMemory.equal_range(memory_);
    while (entry != end)
        entry = entry->second.expired() ? decodedBlocks->byMemory.erase(entry) : std::next(entry);
}

void DecodedBlock::decode(uint32_t first, VkExtent3D extent) const {
    const BlockShape texels = decodedShape(format_, shape_);
    Surface decoded{texels_.data(), format_.decoded, 1U << texels[0], 1U << texels[1], 1U << texels[2]};
    decoded.rowPitch = decoded.width * describe(format_.decoded).blockBytes;
    decoded.layerPitch = decoded.rowPitch * decoded.height;
    for (uint32_t z = 0; z < extent.depth; ++z) {
        for (uint32_t y = 0; y < extent.height; ++y) {
            const uint32_t index = first + (((z << shape_[1]) + y) << shape_[0]);
            const uint32_t row = index >> shape_[0];
            decodeBlocks(format_, memory_ + size_t{index} * format_.blockBytes, extent.width, decoded, row >> shape_[1],
                         index % (1U << shape_[0]), row % (1U << shape_[1]));
        }
    }
}

} // namespace extrema::formats
