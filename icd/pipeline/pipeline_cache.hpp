#pragma once

#include <map>
#include <mutex>
#include <span>

#include "base/hash.hpp"
#include "icd/core/object.hpp"

namespace extrema::shader {
class Shader;
}

namespace extrema::icd {

/// Translated shaders, by everything that their translation depends on.
class PipelineCache : public ObjectOf<VkPipelineCache> {
public:
    /// Ignores data from another driver or build, and everything from the first damaged record on.
    explicit PipelineCache(std::span<const std::byte> data);

    std::shared_ptr<const shader::Shader> find(const Hash& key);
    void insert(const Hash& key, std::shared_ptr<const shader::Shader> shader);
    void merge(PipelineCache& other);

    /// As vkGetPipelineCacheData.
    VkResult save(size_t& size, std::byte* data);

private:
    /// Either form is made from the other when it is first needed.
    struct Entry {
        std::shared_ptr<const shader::Shader> shader;
        std::vector<std::byte> bytes;
    };

    std::mutex mutex_;
    std::map<Hash, Entry> entries_;
};

} // namespace extrema::icd
