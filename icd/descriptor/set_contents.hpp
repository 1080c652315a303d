#pragma once

#include <span>

#include "icd/descriptor/set_layout.hpp"

namespace extrema::icd {

/// The memory of a set, whether a pool's or a pushed one, and the updates to it. What an update would put outside
/// that memory is dropped.
class SetContents {
public:
    /// The memory that a set needs when SetLayout::size() is `size`.
    static size_t footprint(const SetLayout& layout, uint32_t size);

    SetContents() = default;

    /// Fills `memory`, which is aligned to 16 bytes, with null descriptors and the immutable samplers.
    SetContents(const SetLayout& layout, void* memory, uint32_t size);

    const shader::SetHeader* header() const { return header_; }
    const SetLayout* layout() const { return layout_; }

    /// For each dynamic buffer, the greatest offset that keeps its range within the buffer.
    std::span<uint32_t> dynamicLimits() const;

    /// `source` holds what the type calls for: image infos, buffer infos, buffer views or an inline block's bytes.
    void write(const VkDescriptorUpdateTemplateEntry& entry, const void* source);
    void write(const VkWriteDescriptorSet& write);
    void copy(const SetContents& source, const VkCopyDescriptorSet& copy);

    /// Takes the descriptors of a set whose layout has the same bindings, and nothing from any other.
    void inherit(const SetContents& source);

private:
    std::span<shader::Descriptor> descriptors(uint32_t index, uint32_t element, uint32_t count) const;
    std::byte* inlineWord(uint32_t index, uint32_t offset) const;

    const SetLayout* layout_ = nullptr;
    shader::SetHeader* header_ = nullptr;
};

} // namespace extrema::icd
