// A partially resident image: its sparse blocks, and the table of the memory that each is bound to.
//
// Each plane holds its layers in turn, and each layer its levels, which end with its mip tail. The blocks of a level
// run along x, then y, then z. Inside a block, texels run along x, then y, then z, and then come the other samples.
#pragma once

#include <cstdlib>
#include <memory>
#include <unordered_map>
#include <vector>

#include "base/function_ref.hpp"
#include "formats/image.hpp"

namespace extrema::formats {

constexpr uint32_t sparseBlockBits = 16;
constexpr uint64_t sparseBlockBytes = uint64_t{1} << sparseBlockBits;

/// Its table then takes 32 MiB of addresses.
constexpr uint64_t maxSparseImageBytes = uint64_t{1} << 38;

/// Whether the format's texel blocks fill a sparse block whose sides are powers of two.
bool suitsSparseBlocks(const Format& format);

/// One entry for each aspect that is bound on its own.
std::vector<VkSparseImageFormatProperties> sparseProperties(const Format& format, VkImageType type, uint32_t samples);

class DecodedBlock;

class BlockMap {
public:
    /// `decodedViews` are the formats of a compressed image's decoded copies, which count as further planes. An image
    /// of over maxSparseImageBytes is laid out, but gets no table.
    BlockMap(const ImageDescription& image, std::span<const VkFormat> decodedViews);

    uint64_t blockCount() const { return blockCount_; }
    std::vector<VkSparseImageMemoryRequirements> requirements() const;

    /// Points a surface of the plane, whose extent is set, at its blocks.
    void locate(Surface& surface, uint32_t plane, uint32_t level, uint32_t firstLayer) const;

    /// Calls `body` for each row of the region's blocks, in the order in which they take memory. Throws if the region
    /// is not one of whole blocks within the subresource.
    void forEachRow(const VkSparseImageMemoryBind& region,
                    FunctionRef<void(uint64_t first, uint64_t count)> body) const;

    /// Null is unbound. Other threads may be using other blocks, but not binding them.
    void bind(uint64_t block, std::byte* memory);
    std::byte* memoryOf(uint64_t block) const { return table_.get()[block]; }

private:
    struct Level {
        VkExtent3D extent{}; ///< In texels.
        uint64_t first = 0;  ///< Within the layer.
        uint32_t across = 0;
        uint32_t down = 0;
        uint32_t column = 0; ///< Small levels share a block, side by side.
    };

    struct Plane {
        VkSparseImageFormatProperties properties{};
        const Format* format = nullptr;
        BlockShape shape{};
        uint64_t first = 0;
        uint64_t layerBlocks = 0;
        uint64_t tailStart = 0; ///< Within the layer.
        uint32_t tailLevel = 0;
        std::array<Level, maxLevels> levels;
    };

    struct FreeTable {
        void operator()(std::byte** table) const { std::free(static_cast<void*>(table)); }
    };

    void layOutLevels(Plane& plane, VkExtent3D extent) const;
    uint64_t slabBlocks(const Plane& plane, const Level& level) const;

    ImageDescription image_;
    std::vector<Plane> planes_;
    std::vector<VkFormat> decodedViews_;
    uint64_t blockCount_ = 0;
    std::unique_ptr<std::byte*, FreeTable> table_; ///< That of each decoded copy follows the image's own.
    std::unordered_map<uint64_t, std::shared_ptr<DecodedBlock>> decoded_; ///< By their place in the table.
};

} // namespace extrema::formats
