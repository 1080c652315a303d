// Where the bindings of a shader are found when it uses descriptor heaps: the API's eleven sources, in one form.
#pragma once

#include <array>
#include <cstdint>

namespace extrema::shader {

/// The memory that a mapping starts from.
enum class Root : uint32_t { None, PushData, ShaderRecord };

/// A word or an address: at `offset` in the root or, if it is indirect, behind the address that is there.
struct Operand {
    Root root = Root::None; ///< Without one, the value is zero.
    uint32_t offset = 0;
    uint32_t isIndirect = 0;
    uint32_t indirectOffset = 0;
    uint32_t indirectStride = 0; ///< For each element of the binding.
};

/// The byte `offset + index * indexStride + element * elementStride` of a heap.
struct HeapFormula {
    uint32_t offset = 0;
    uint32_t indexStride = 0;
    uint32_t elementStride = 0;
    Operand index;
};

/// It has no padding, since its bytes are part of a shader's identity.
struct BindingMapping {
    enum class Target : uint32_t {
        Descriptor, ///< In a heap, by `resource` and, for the sampler of a sampled image, by `sampler`.
        HeapData,   ///< The buffer is the resource heap itself, from `resource`.
        RootData,   ///< The buffer is the root itself, from the offset of `resource.index`.
        Address,    ///< `resource.index` is the address of the buffer or acceleration structure.
    };

    uint32_t set = 0;
    uint32_t firstBinding = 0;
    uint32_t bindingCount = 0;
    uint32_t resourceMask = 0; ///< VkSpirvResourceTypeFlagsEXT
    Target target{};
    HeapFormula resource;
    HeapFormula sampler;
    uint32_t packsIndices = 0; ///< A sampled image has one word: 20 bits for the image, and above them its sampler's.
    uint32_t hasEmbeddedSampler = 0;
    std::array<uint32_t, 16> embeddedSampler{}; ///< The bytes of a sampler::Sampler.
};

} // namespace extrema::shader
