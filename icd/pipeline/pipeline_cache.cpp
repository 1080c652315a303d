#include "icd/pipeline/pipeline_cache.hpp"

#include <cstring>

#include "icd/instance/capabilities.hpp"
#include "icd/pipeline/shader_record.hpp"
#include "shader/shader.hpp"

namespace extrema::icd {
namespace {

VkPipelineCacheHeaderVersionOne ownHeader() {
    const VkPhysicalDeviceProperties device = deviceProperties().core;
    VkPipelineCacheHeaderVersionOne header{sizeof header, VK_PIPELINE_CACHE_HEADER_VERSION_ONE, device.vendorID,
                                           device.deviceID};
    std::memcpy(header.pipelineCacheUUID, device.pipelineCacheUUID, VK_UUID_SIZE);
    return header;
}

} // namespace

PipelineCache::PipelineCache(std::span<const std::byte> data) {
    const VkPipelineCacheHeaderVersionOne header = ownHeader();
    if (data.size() < sizeof header || std::memcmp(data.data(), &header, sizeof header) != 0)
        return;
    data = data.subspan(sizeof header);
    while (const std::optional<ShaderRecord> record = ShaderRecord::read(data))
        entries_[record->key].bytes.assign(record->payload.begin(), record->payload.end());
}

std::shared_ptr<const shader::Shader> PipelineCache::find(const Hash& key) {
    const std::lock_guard lock(mutex_);
    const auto found = entries_.find(key);
    if (found == entries_.end())
        return nullptr;
    Entry& entry = found->second;
    if (!entry.shader)
        entry.shader = shader::Shader::deserialize(entry.bytes);
    return entry.shader;
}

void PipelineCache::insert(const Hash& key, std::shared_ptr<const shader::Shader> shader) {
    const std::lock_guard lock(mutex_);
    entries_[key] = {std::move(shader)};
}

void PipelineCache::merge(PipelineCache& other) {
    if (&other == this)
        return;
    const std::scoped_lock lock(mutex_, other.mutex_);
    entries_.insert(other.entries_.begin(), other.entries_.end());
}

VkResult PipelineCache::save(size_t& size, std::byte* data) {
    const size_t capacity = data ? size : SIZE_MAX;
    const VkPipelineCacheHeaderVersionOne header = ownHeader();
    size = 0;
    if (capacity < sizeof header)
        return VK_INCOMPLETE;
    if (data)
        std::memcpy(data, &header, sizeof header);
    size = sizeof header;

    const std::lock_guard lock(mutex_);
    for (auto& [key, entry] : entries_) {
        if (entry.bytes.empty() && entry.shader)
            entry.bytes = entry.shader->serialize();
        const ShaderRecord record{key, entry.bytes};
        if (record.size() > capacity - size)
            return VK_INCOMPLETE;
        if (data)
            record.write(data + size);
        size += record.size();
    }
    return VK_SUCCESS;
}

VkResult vkCreatePipelineCache(VkDevice device, const VkPipelineCacheCreateInfo* info,
                               const VkAllocationCallbacks* callbacks, VkPipelineCache* cache) {
    return create<PipelineCache>(device, callbacks, cache,
                                 std::span(static_cast<const std::byte*>(info->pInitialData), info->initialDataSize));
}

void vkDestroyPipelineCache(VkDevice device, VkPipelineCache cache, const VkAllocationCallbacks* callbacks) {
    destroy<PipelineCache>(device, cache, callbacks);
}

VkResult vkGetPipelineCacheData(VkDevice, VkPipelineCache cache, size_t* size, void* data) {
    return from<PipelineCache>(cache)->save(*size, static_cast<std::byte*>(data));
}

VkResult vkMergePipelineCaches(VkDevice, VkPipelineCache destination, uint32_t count, const VkPipelineCache* sources) {
    for (VkPipelineCache source : std::span(sources, count))
        from<PipelineCache>(destination)->merge(*from<PipelineCache>(source));
    return VK_SUCCESS;
}

} // namespace extrema::icd
