// How a shader finds its descriptors and push constants, at translation and as it runs.
#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "base/vulkan.hpp"
#include "device/limits.hpp"

namespace extrema::checks {
struct Command;
}

namespace extrema::sampler {
struct View;
struct Sampler;
} // namespace extrema::sampler

namespace extrema::shader {

using device::maxDescriptorSets;
using device::maxPushConstantBytes;

/// A descriptor of any type. All zeros is a null descriptor.
union Descriptor {
    struct Buffer {
        std::byte* address;
        uint32_t size;     ///< At most 2^31.
        uint32_t resource; ///< For the checks.
    } buffer;
    struct Image {
        const sampler::View* view; ///< Also for a texel buffer.
        const sampler::Sampler* sampler;
    } image;
};

/// A set's memory is this header, and then the descriptors and inline uniform blocks of its bindings.
struct alignas(16) SetHeader {
    uint32_t size = 0; ///< In bytes, with the header. It bounds a binding of variable count.
};

/// What one of the slots of Resources holds.
enum class SetKind : uint32_t {
    Pooled, ///< A SetHeader, of a pool's set or a pushed one.
    Stored, ///< StoredDescriptors and inline uniform blocks, in a descriptor buffer.
    Heap,   ///< Binding a heap unbinds every set, and the other way round, so they can share the slots.
};

constexpr uint32_t samplerHeapSlot = 0;
constexpr uint32_t resourceHeapSlot = 1;

/// Its bit in a mask of what is bound, or of what a shader uses.
constexpr uint32_t setBit(SetKind kind, uint32_t slot) {
    return 1U << (static_cast<uint32_t>(kind) * maxDescriptorSets + slot);
}

struct BindingLayout {
    uint32_t binding = 0;
    VkDescriptorType type{};
    uint32_t count = 0;        ///< Bytes, for an inline uniform block.
    uint32_t offset = 0;       ///< In bytes, from the start of the set.
    uint32_t dynamicIndex = 0; ///< Of the binding's first dynamic offset, among its set's.
    VkDescriptorBindingFlags flags = 0;
    SetKind kind = SetKind::Pooled;
};

using ResourceLayout = std::array<std::vector<BindingLayout>, maxDescriptorSets>;

/// What is bound for one draw or dispatch. Every set that the shader uses is there.
struct Resources {
    const void* sets[maxDescriptorSets] = {};
    const uint32_t* setWords[maxDescriptorSets] = {}; ///< A pooled set's dynamic offsets, or any other's size.
    const std::byte* pushConstants = nullptr;         ///< maxPushConstantBytes are readable.

    /// Under EXTREMA_TIMEOUT, each turn of a loop reads this, and abandons the run if it is not zero.
    const std::atomic<uint32_t>* cancelled = nullptr;
    // Under EXTREMA_CHECK.
    const checks::Command* command = nullptr;
    uint64_t unpushedWords = 0; ///< A bit for each word of the push constants.
};

} // namespace extrema::shader
