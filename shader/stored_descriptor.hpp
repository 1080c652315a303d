// A descriptor as the application holds it, in a descriptor buffer or a heap.
//
// The application copies these as bytes, so a shader may meet any bytes at all. It believes them only if the seal fits,
// and an image's only while the view's lease runs. All zeros is a null descriptor of any kind.
#pragma once

#include <atomic>
#include <cstdint>

#include "device/binding_limits.hpp"

namespace extrema::sampler {
struct View;
}

namespace extrema::shader {

/// Any bit pattern would do, but that of a null descriptor is zero.
enum class StoredKind : uint32_t {
    Buffer = 0x42554646,
    TexelBuffer = 0x5445584c,
    Image = 0x494d4147,
    Sampler = 0x53414d50,
    ImageAndSampler = 0x434f4d42,
    AccelerationStructure = 0x41434345,
};

/// | Kind                  | address     | extent         | second          |
/// |-----------------------|-------------|----------------|-----------------|
/// | Buffer                | its bytes   | their number   |                 |
/// | TexelBuffer           | its texels  | their number   | the view's key  |
/// | Image, Sampler, both  | a ViewSlot  | a serial in it | a Sampler       |
/// | AccelerationStructure | its address |                |                 |
///
/// A texel buffer's descriptor is itself the part of a sampler::View that is read, and so it needs no object.
struct StoredDescriptor {
    uint64_t address = 0;
    uint32_t extent = 0;
    uint32_t seal = 0; ///< The kind, XOR the digest of the other fields.
    uint64_t second = 0;
    uint64_t zero = 0;
};
static_assert(sizeof(StoredDescriptor) == device::storedDescriptorBytes);

/// For the driver's integers and the IR's alike. It takes zeros to zero.
template <class Word>
Word digest(Word addressLow, Word addressHigh, Word extent, Word secondLow, Word secondHigh) {
    const Word sum = addressLow * 0x9e3779b1U + addressHigh * 0x85ebca6bU + extent * 0xc2b2ae35U +
                     secondLow * 0x27d4eb2fU + secondHigh * 0x165667b1U;
    return sum ^ sum >> 15U;
}

/// Outlives every view that it is lent to. The serial changes when the view goes.
struct ViewSlot {
    std::atomic<const sampler::View*> view = nullptr;
    std::atomic<uint32_t> serial = 0;
};

} // namespace extrema::shader
