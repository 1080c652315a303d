#include "icd/descriptor/stored_descriptors.hpp"

#include <bit>
#include <cstring>
#include <set>
#include <shared_mutex>

#include "base/lasting.hpp"
#include "icd/resource/buffer.hpp"
#include "icd/resource/image_view.hpp"
#include "sampler/descriptors.hpp"

namespace extrema::icd {
namespace {

using shader::StoredKind;

struct ByBytes {
    bool operator()(const sampler::Sampler& a, const sampler::Sampler& b) const {
        using Bytes = std::array<uint64_t, sizeof a / 8>;
        return std::bit_cast<Bytes>(a) < std::bit_cast<Bytes>(b);
    }
};

/// A heap's sampler has no object whose end would tell that it is no longer used.
struct LastingSamplers {
    std::shared_mutex mutex;
    std::set<sampler::Sampler, ByBytes> all;
};

Lasting<LastingSamplers> lastingSamplers;

const sampler::Sampler& lastingCopy(const sampler::Sampler& sampler) {
    LastingSamplers& samplers = *lastingSamplers;
    {
        const std::shared_lock lock(samplers.mutex);
        if (const auto found = samplers.all.find(sampler); found != samplers.all.end())
            return *found;
    }
    const std::unique_lock lock(samplers.mutex);
    return *samplers.all.insert(sampler).first;
}

StoredDescriptor sealed(StoredKind kind, uint64_t address, uint32_t extent, uint64_t second) {
    const auto word = [](uint64_t value) { return static_cast<uint32_t>(value); };
    const uint32_t digest =
        shader::digest(word(address), word(address >> 32), extent, word(second), word(second >> 32));
    return {address, extent, static_cast<uint32_t>(kind) ^ digest, second};
}

} // namespace

StoredDescriptor storeBuffer(VkDescriptorType type, VkDeviceAddress address, uint64_t size, VkFormat format,
                             const char* command) {
    if (address == 0)
        return {};
    const std::span<std::byte> bytes = addressRange(address, std::min(size, device::maxDescriptorRange), command);
    if (type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER || type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER)
        return sealed(StoredKind::Buffer, address, static_cast<uint32_t>(bytes.size()), 0);
    const formats::Format& described = formats::describe(format);
    if (described.blockBytes == 0 || described.blockWidth != 1)
        throw Error(formatText("%s: format %d is not one for a texel buffer", command, format));
    const auto view = sampler::makeBufferView(bytes.data(), bytes.size(), format);
    return sealed(StoredKind::TexelBuffer, address, view->bufferTexels, view->key);
}

StoredDescriptor storeAccelerationStructure(VkDeviceAddress address) {
    return address != 0 ? sealed(StoredKind::AccelerationStructure, address, 0, 0) : StoredDescriptor{};
}

StoredDescriptor storeImage(VkDescriptorType type, const ImageView* view, const sampler::Sampler* sampler) {
    if (!view && !sampler)
        return {};
    const StoredKind kind = type == VK_DESCRIPTOR_TYPE_SAMPLER                  ? StoredKind::Sampler
                            : type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER ? StoredKind::ImageAndSampler
                                                                                : StoredKind::Image;
    const shader::ViewSlot* slot = view ? &view->lease.slotFor(view->view.get()) : nullptr;
    return sealed(kind, reinterpret_cast<uintptr_t>(slot), slot ? slot->serial.load() : 0,
                  sampler ? reinterpret_cast<uintptr_t>(&lastingCopy(*sampler)) : 0);
}

void writeStored(void* target, size_t size, const char* command, FunctionRef<StoredDescriptor()> make) {
    if (size < sizeof(StoredDescriptor))
        throw Error(
            formatText("%s: a descriptor needs %zu bytes, and is given %zu", command, sizeof(StoredDescriptor), size));
    try {
        const StoredDescriptor descriptor = make();
        std::memcpy(target, &descriptor, sizeof descriptor);
    } catch (...) {
        std::memset(target, 0, sizeof(StoredDescriptor));
        throw;
    }
}

} // namespace extrema::icd
