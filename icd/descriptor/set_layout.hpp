#pragma once

#include <optional>

#include "icd/core/object.hpp"
#include "shader/resources.hpp"

namespace extrema::icd {

inline bool isDynamic(VkDescriptorType type) {
    return type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC || type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC;
}

/// Where a set keeps its bindings. Sets, templates and pipeline layouts share it, and may outlive its handle.
///
/// Descriptors lie in the order of their bindings with no gaps, so an update can run on into the next binding.
struct SetLayout {
    explicit SetLayout(const VkDescriptorSetLayoutCreateInfo& info);

    /// The index in `bindings` of the binding, or of the next one that has descriptors.
    uint32_t indexOf(uint32_t binding) const;

    /// In bytes, with the header if it has one. The count replaces that of a last binding of variable count.
    uint32_t size(std::optional<uint32_t> variableCount = {}) const;

    /// Pushed descriptors and embedded samplers are the driver's own, even among descriptor buffers.
    const shader::SetKind kind;

    std::vector<shader::BindingLayout> bindings; ///< Sorted, and without the empty ones.
    std::vector<std::vector<std::shared_ptr<const sampler::Sampler>>> immutableSamplers; ///< For each of `bindings`.
    uint32_t dynamicCount = 0;
};

struct DescriptorSetLayout : ObjectOf<VkDescriptorSetLayout> {
    explicit DescriptorSetLayout(const VkDescriptorSetLayoutCreateInfo& info)
        : layout(std::make_shared<SetLayout>(info)) {}

    const std::shared_ptr<const SetLayout> layout;
};

} // namespace extrema::icd
