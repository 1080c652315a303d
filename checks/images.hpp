// Where the texels of an image are, and which layout each subresource is in.
#pragma once

#include "base/function_ref.hpp"
#include "checks/resource.hpp"

namespace extrema::checks {

/// Bytes in rows, and rows in slices.
struct Rows {
    uint64_t address = 0;
    uint64_t rowBytes = 0;
    uint64_t rows = 1;
    uint64_t rowPitch = 0;
    uint64_t slices = 1;
    uint64_t slicePitch = 0;
    bool ownsRowPadding = false; ///< Nothing else lies between its rows.
    bool ownsSlicePadding = false;

    static Rows of(const void* data, uint64_t bytes) { return {reinterpret_cast<uintptr_t>(data), bytes}; }
    uint64_t row(uint64_t index) const { return address + index / rows * slicePitch + index % rows * rowPitch; }
    /// In as few ranges as the padding allows.
    void forEachRange(FunctionRef<void(Range)> visit) const;
};

/// A box of texels, in one aspect of one level. A 3D image's slices are in the offset and the extent.
struct Box {
    VkImageSubresourceLayers subresource{};
    VkOffset3D offset{};
    VkExtent3D extent{UINT32_MAX, UINT32_MAX, UINT32_MAX};
};

/// False for an image whose blocks are found through a table, or that has no memory.
bool hasAddresses(const Resource& image);

/// What lies outside the image is left out. A compressed image has the texels in `decoded` copies too.
Rows rowsOf(const Resource& image, const Box& box);
std::vector<Rows> decodedRowsOf(const Resource& image, const Box& box);
std::vector<Range> rangesOf(const Resource& image, const VkImageSubresourceRange& range);

/// Each aspect that has its own plane of the image, among `aspects`.
void forEachAspect(const Resource& image, VkImageAspectFlags aspects, FunctionRef<void(VkImageAspectFlagBits)> visit);

struct Texel {
    VkImageSubresource subresource;
    uint32_t x;
    uint32_t y;
    uint32_t slice;
};
std::optional<Texel> texelAt(const Resource& image, uint64_t address);

/// Such as "offset 16 of buffer 2", or "texel (3, 4) of image 1, level 0, layer 0".
std::string describePlace(const Resource* resource, uint64_t address);

// Layouts. Those of an image that others may change are not followed.

void startLayouts(Resource& image, VkImageLayout layout);
void setLayout(const Resource& image, const VkImageSubresourceRange& range, VkImageLayout layout);

struct WrongLayout {
    VkImageSubresource subresource;
    VkImageLayout actual;
};
std::optional<WrongLayout> findWrongLayout(const Resource& image, const VkImageSubresourceRange& range,
                                           VkImageLayout expected);

/// Whether two names are one layout, for an aspect.
bool isSameLayout(VkImageLayout first, VkImageLayout second, VkImageAspectFlags aspect);
bool isReadOnly(VkImageLayout layout, VkImageAspectFlags aspect);
std::string nameOf(VkImageLayout layout);
std::string describe(const Resource& image, const VkImageSubresource& subresource);

} // namespace extrema::checks
