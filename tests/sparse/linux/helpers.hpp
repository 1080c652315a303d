// Sparse resources whose blocks are bound one by one.
#pragma once

#include <functional>

#include "tests/support/support.hpp"

namespace sparse {

using namespace client;
using test::device;
using Words = std::vector<uint32_t>;
using Bytes = std::vector<uint8_t>;

constexpr VkDeviceSize blockBytes = 65536;
constexpr uint32_t blockWords = blockBytes / 4;

Owned<VkDeviceMemory> allocateBlocks(VkDeviceSize count, const void* next = nullptr);
uint32_t* mapWords(VkDeviceMemory memory);

/// Submits one batch and waits for it.
VkResult bindSparse(VkBindSparseInfo batch);

Bytes randomBytes(size_t count, uint32_t seed = 1);

/// The index of the first difference, or -1. Catch2 would take long to print a vector.
template <class T>
int64_t firstDifference(const std::vector<T>& a, const std::vector<T>& b) {
    return a == b ? -1 : std::mismatch(a.begin(), a.end(), b.begin(), b.end()).first - a.begin();
}

/// Runs `body` in `count` invocations, a multiple of 16. Each has its index `i`, and writes `words` entries of the
/// array `result`, which is binding 0.
Words compute(uint32_t count, uint32_t words, const std::string& declarations, const std::string& body,
              std::vector<Binding> bindings);

struct SparseBuffer {
    explicit SparseBuffer(VkDeviceSize size, VkBufferCreateFlags flags = VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT,
                          const void* next = nullptr);

    VkResult bind(const std::vector<VkSparseMemoryBind>& binds) const;
    void bindBlock(VkDeviceSize block, VkDeviceMemory memory, VkDeviceSize memoryBlock = 0) const;
    Words read() const;

    VkDeviceSize size;
    Owned<VkBuffer> handle;
};

struct Texel {
    uint32_t x = 0;
    uint32_t y = 0;
    uint32_t z = 0; ///< The slice or the layer.
    uint32_t level = 0;
};

class SparseImage {
public:
    /// Without a residency flag in `info`, the image is fully resident.
    explicit SparseImage(const ImageInfo& info);

    operator VkImage() const { return image_; }
    VkImageView view() const { return view_; }
    Owned<VkImageView> makeView(const ViewInfo& info) const;
    VkExtent3D extent(uint32_t level) const;
    VkImageSubresourceLayers layers(Subresource subresource = {}) const;

    VkResult bindRegion(const VkSparseImageMemoryBind& bind) const;
    VkResult bindOpaque(const std::vector<VkSparseMemoryBind>& binds) const;

    /// Binds the blocks of a chequerboard, and the tails of the even layers, to memory in the opposite order.
    void bindChequers();
    bool isOnBoundChequer(Texel texel, uint32_t aspectIndex = 0) const;

    /// The tightly packed texels of a level, with zeros for those that bindChequers() leaves unbound.
    Bytes withHoles(Bytes texels, uint32_t level, uint32_t blockSide = 1, uint32_t aspectIndex = 0) const;

    void upload(const Bytes& texels, Subresource subresource = {}) const;
    Bytes download(size_t size, Subresource subresource = {}) const;

    const ImageInfo info;
    VkMemoryRequirements memoryRequirements{};
    std::vector<VkSparseImageMemoryRequirements> aspects;

private:
    Owned<VkDeviceMemory> memory_;
    Owned<VkImage> image_;
    Owned<VkImageView> view_;
};

ImageInfo partiallyResident(ImageInfo info);

/// A sparse image on a chequerboard, given random texels everywhere, and an ordinary one that has zeros in its holes.
struct Twins {
    /// A texel block has `bytes`, and is `blockSide` texels square.
    Twins(const ImageInfo& info, uint32_t bytes, uint32_t blockSide = 1);

    SparseImage sparse;
    Image plain;
    std::vector<Bytes> levels; ///< What both hold.
};

} // namespace sparse
