#include "icd/descriptor/set_contents.hpp"

#include <cstring>

#include "base/assert.hpp"
#include "base/settings.hpp"
#include "device/limits.hpp"
#include "icd/core/chain.hpp"
#include "icd/rays/acceleration_structure.hpp"
#include "icd/resource/buffer.hpp"
#include "icd/resource/image_view.hpp"
#include "icd/resource/sampler.hpp"

namespace extrema::icd {
namespace {

using shader::Descriptor;

bool isBuffer(VkDescriptorType type) {
    return type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER || type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER || isDynamic(type);
}

bool isTexelBuffer(VkDescriptorType type) {
    return type == VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER || type == VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER;
}

/// Returns how far the range can move within its buffer.
uint32_t writeBuffer(Descriptor& descriptor, const VkDescriptorBufferInfo& info) {
    const std::span<std::byte> rest = bufferRange(info.buffer, info.offset);
    const uint64_t size = std::min<uint64_t>({rest.size(), info.range, device::maxDescriptorRange});
    descriptor.buffer = {rest.data(), static_cast<uint32_t>(size),
                         info.buffer ? from<Buffer>(info.buffer)->tracked.id() : checks::nullResource};
    return static_cast<uint32_t>(std::min<uint64_t>(rest.size() - size, UINT32_MAX));
}

void writeTexelBuffer(Descriptor& descriptor, VkBufferView view) {
    const BufferView* own = from<BufferView>(view);
    descriptor.image = {own ? own->uses.descriptorOf(own->view, {}) : nullptr, nullptr};
}

/// The members of `info` that the type does not use may be anything.
void writeImage(Descriptor& descriptor, VkDescriptorType type, bool samplerIsImmutable,
                const VkDescriptorImageInfo& info) {
    const ImageView* view = type != VK_DESCRIPTOR_TYPE_SAMPLER ? from<ImageView>(info.imageView) : nullptr;
    descriptor.image.view = view ? view->uses.descriptorOf(view->view, info.imageLayout) : nullptr;
    if (samplerIsImmutable)
        return;
    const bool hasSampler = type == VK_DESCRIPTOR_TYPE_SAMPLER || type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
    descriptor.image.sampler = hasSampler && info.sampler ? from<Sampler>(info.sampler)->sampler.get() : nullptr;
}

/// They stay null descriptors, which the checks can tell from those that were written so.
void markUnwritten(std::span<Descriptor> descriptors, VkDescriptorType type) {
    for (Descriptor& descriptor : descriptors) {
        if (isBuffer(type))
            descriptor.buffer.resource = checks::unwrittenBuffer;
        else if (type <= VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT)
            descriptor.image.view = reinterpret_cast<const sampler::View*>(checks::ViewUse::unwritten);
    }
}

const VkAccelerationStructureKHR* structuresOf(const VkWriteDescriptorSet& write) {
    const auto* given = findInChain<VkWriteDescriptorSetAccelerationStructureKHR>(write.pNext);
    if (!given || given->accelerationStructureCount < write.descriptorCount)
        throw Error("a write of descriptors has fewer acceleration structures than its descriptorCount");
    return given->pAccelerationStructures;
}

} // namespace

size_t SetContents::footprint(const SetLayout& layout, uint32_t size) {
    if (layout.kind != shader::SetKind::Pooled)
        throw Error("a set whose layout is for descriptor buffers can be neither allocated nor pushed");
    return size + layout.dynamicCount * sizeof(uint32_t);
}

SetContents::SetContents(const SetLayout& layout, void* memory, uint32_t size) : layout_(&layout) {
    EXTREMA_ASSERT(layout.kind == shader::SetKind::Pooled);
    std::memset(memory, 0, footprint(layout, size));
    header_ = new (memory) shader::SetHeader{size};
    for (uint32_t index = 0; index < layout.bindings.size(); index++) {
        if (settings().checks.any())
            markUnwritten(descriptors(index, 0, layout.bindings[index].count), layout.bindings[index].type);
        const auto& samplers = layout.immutableSamplers[index];
        const std::span<Descriptor> targets = descriptors(index, 0, static_cast<uint32_t>(samplers.size()));
        for (size_t i = 0; i < targets.size(); i++)
            targets[i].image.sampler = samplers[i].get();
    }
}

std::span<uint32_t> SetContents::dynamicLimits() const {
    return {reinterpret_cast<uint32_t*>(reinterpret_cast<std::byte*>(header_) + header_->size), layout_->dynamicCount};
}

std::span<Descriptor> SetContents::descriptors(uint32_t index, uint32_t element, uint32_t count) const {
    if (index >= layout_->bindings.size())
        return {};
    const size_t first = layout_->bindings[index].offset / sizeof(Descriptor) + element;
    const size_t end = header_->size / sizeof(Descriptor);
    if (first >= end)
        return {};
    return {reinterpret_cast<Descriptor*>(header_) + first, std::min<size_t>(count, end - first)};
}

/// An offset past the end of a block is one within the next.
std::byte* SetContents::inlineWord(uint32_t index, uint32_t offset) const {
    const auto& bindings = layout_->bindings;
    for (; index < bindings.size() && offset >= bindings[index].count; index++)
        offset -= bindings[index].count;
    if (index >= bindings.size() || bindings[index].offset + offset + 4 > header_->size)
        return nullptr;
    return reinterpret_cast<std::byte*>(header_) + bindings[index].offset + offset;
}

void SetContents::write(const VkDescriptorUpdateTemplateEntry& entry, const void* data) {
    const uint32_t index = layout_->indexOf(entry.dstBinding);
    const VkDescriptorType type = entry.descriptorType;
    const std::byte* source = static_cast<const std::byte*>(data) + entry.offset;
    if (type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK) {
        for (uint32_t offset = 0; offset < entry.descriptorCount; offset += 4)
            if (std::byte* word = inlineWord(index, entry.dstArrayElement + offset))
                std::memcpy(word, source + offset, 4);
        return;
    }

    const std::span<Descriptor> targets = descriptors(index, entry.dstArrayElement, entry.descriptorCount);
    for (size_t i = 0; i < targets.size(); i++, source += entry.stride) {
        if (isBuffer(type)) {
            const uint32_t limit = writeBuffer(targets[i], readUnaligned<VkDescriptorBufferInfo>(source));
            const size_t dynamicIndex = size_t{layout_->bindings[index].dynamicIndex} + entry.dstArrayElement + i;
            if (isDynamic(type) && dynamicIndex < layout_->dynamicCount)
                dynamicLimits()[dynamicIndex] = limit;
        } else if (type == VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR) {
            const VkDeviceAddress address =
                accelerationStructureAddress(readUnaligned<VkAccelerationStructureKHR>(source));
            targets[i].buffer = {reinterpret_cast<std::byte*>(address), 0};
        } else if (isTexelBuffer(type)) {
            writeTexelBuffer(targets[i], readUnaligned<VkBufferView>(source));
        } else {
            writeImage(targets[i], type, !layout_->immutableSamplers[index].empty(),
                       readUnaligned<VkDescriptorImageInfo>(source));
        }
    }
}

void SetContents::write(const VkWriteDescriptorSet& write) {
    const auto apply = [&](const void* source, size_t stride) {
        this->write({write.dstBinding, write.dstArrayElement, write.descriptorCount, write.descriptorType, 0, stride},
                    source);
    };
    if (isBuffer(write.descriptorType))
        apply(write.pBufferInfo, sizeof(VkDescriptorBufferInfo));
    else if (isTexelBuffer(write.descriptorType))
        apply(write.pTexelBufferView, sizeof(VkBufferView));
    else if (write.descriptorType == VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR)
        apply(structuresOf(write), sizeof(VkAccelerationStructureKHR));
    else if (write.descriptorType != VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK)
        apply(write.pImageInfo, sizeof(VkDescriptorImageInfo));
    else if (const auto* block = findInChain<VkWriteDescriptorSetInlineUniformBlock>(write.pNext))
        apply(block->pData, 0);
}

void SetContents::copy(const SetContents& source, const VkCopyDescriptorSet& copy) {
    const uint32_t index = layout_->indexOf(copy.dstBinding);
    const uint32_t sourceIndex = source.layout_->indexOf(copy.srcBinding);
    if (index >= layout_->bindings.size() || sourceIndex >= source.layout_->bindings.size())
        return;
    const shader::BindingLayout& binding = layout_->bindings[index];
    if (binding.type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK) {
        for (uint32_t offset = 0; offset < copy.descriptorCount; offset += 4) {
            std::byte* target = inlineWord(index, copy.dstArrayElement + offset);
            if (const std::byte* word = source.inlineWord(sourceIndex, copy.srcArrayElement + offset); word && target)
                std::memmove(target, word, 4);
        }
        return;
    }

    const auto originals = source.descriptors(sourceIndex, copy.srcArrayElement, copy.descriptorCount);
    const auto targets = descriptors(index, copy.dstArrayElement, static_cast<uint32_t>(originals.size()));
    for (size_t i = 0; i < targets.size(); i++) {
        if (layout_->immutableSamplers[index].empty())
            targets[i] = originals[i];
        else
            targets[i].image.view = originals[i].image.view;
        const size_t to = size_t{binding.dynamicIndex} + copy.dstArrayElement + i;
        const size_t from = size_t{source.layout_->bindings[sourceIndex].dynamicIndex} + copy.srcArrayElement + i;
        if (isDynamic(binding.type) && to < layout_->dynamicCount && from < source.layout_->dynamicCount)
            dynamicLimits()[to] = source.dynamicLimits()[from];
    }
}

void SetContents::inherit(const SetContents& source) {
    if (!source.header_ || source.header_->size != header_->size)
        return;
    const auto same = [](const shader::BindingLayout& a, const shader::BindingLayout& b) {
        return a.binding == b.binding && a.type == b.type && a.count == b.count;
    };
    const auto& others = source.layout_->bindings;
    if (source.layout_ == layout_ ||
        (std::equal(others.begin(), others.end(), layout_->bindings.begin(), layout_->bindings.end(), same) &&
         source.layout_->immutableSamplers == layout_->immutableSamplers))
        std::memcpy(static_cast<void*>(header_), source.header_, header_->size);
}

} // namespace extrema::icd
