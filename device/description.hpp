// What the device says that it is. The API's queries and the code that behaves accordingly read this one value, so
// they cannot disagree.
#pragma once

#include <array>
#include <span>
#include <string_view>

#include "device/extensions.hpp"
#include "device/generated/capabilities.hpp"
#include "device/matrix_products.hpp"
#include "formats/format.hpp"

namespace extrema::device {

/// What the device does where the specification leaves a choice and has no property to say so.
struct Behavior {
    /// New memory, and attachments after a DONT_CARE load or store, hold a pattern.
    bool poisonsUndefined = false;

    /// What a shader decorates RelaxedPrecision has 16 bits.
    bool relaxesPrecision = false;
};

class FormatFeatures {
public:
    /// Nothing, for a format that the driver does not know.
    formats::Features of(VkFormat format) const;

    /// The format is a row of formats::allFormats().
    formats::Features& operator[](const formats::Format& format);

    /// Takes the features from both tilings and from buffers.
    void remove(const formats::Format& format, VkFormatFeatureFlags2 features);

private:
    std::array<formats::Features, 320> rows_;
};

template <class Item, size_t capacity>
class ShortList {
public:
    std::span<const Item> all() const { return {items_.data(), size_}; }
    std::span<Item> all() { return {items_.data(), size_}; }
    bool isFull() const { return size_ == capacity; }
    void add(const Item& item) { items_.at(size_++) = item; }

private:
    std::array<Item, capacity> items_{};
    size_t size_ = 0;
};

struct MemoryLayout {
    ShortList<VkMemoryHeap, VK_MAX_MEMORY_HEAPS> heaps; ///< A size of zero stands for all that the process may have.
    ShortList<VkMemoryType, VK_MAX_MEMORY_TYPES> types;
    uint32_t sparseTypeBits = 0; ///< The type that sparse resources need, if the device has them.
};

/// It owns no memory, so that it outlives the host's static destructors.
struct Description {
    /// By name, since some extensions exist on one operating system only.
    bool offers(std::string_view extension) const;

    Extensions extensions;                                ///< Of the device. Those of the instance do not vary.
    std::array<uint8_t, Extensions().size()> revisions{}; ///< Where not zero, the most that specVersion says.
    Features features;     ///< Each member of each chained structure once, under its name in the specification.
    Properties properties; ///< Likewise, but for the UUIDs, which icd/ derives from the build.
    FormatFeatures formats;
    std::span<const MatrixProduct> products = matrixProducts;
    ShortList<VkQueueFamilyProperties, 16> queueFamilies;
    MemoryLayout memory;
    Behavior behavior;
    bool isStandIn = false; ///< It may offer less than the driver can do, so what goes beyond it is reported.
};

/// Made once, from the settings: see device/describe.hpp. Throws Error, each time, if EXTREMA_DEVICE cannot be used.
const Description& description();

} // namespace extrema::device
