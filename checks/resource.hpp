// The checks' own records of memory, buffers, images and views. They outlive the objects, so that a finding can name
// one that is gone, and a descriptor can be known to be stale.
#pragma once

#include <atomic>
#include <deque>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <shared_mutex>
#include <string>
#include <unordered_map>
#include <vector>

#include "formats/image.hpp"

namespace extrema::checks {

/// Addresses.
struct Range {
    uint64_t begin = 0;
    uint64_t end = 0;

    static Range of(const void* data, uint64_t bytes) {
        return {reinterpret_cast<uintptr_t>(data), reinterpret_cast<uintptr_t>(data) + bytes};
    }
    bool contains(uint64_t address) const { return address - begin < end - begin; }
    bool overlaps(const Range& other) const { return begin < other.end && other.begin < end; }
};

/// Zero where the resource is known only by its address.
using ResourceId = uint32_t;
/// In a descriptor that the application has made null.
constexpr ResourceId nullResource = UINT32_MAX;
/// In a buffer's descriptor that it has never written.
constexpr ResourceId unwrittenBuffer = UINT32_MAX - 1;

struct Resource {
    enum class Kind : uint8_t { Memory, Buffer, Image };

    /// Such as: buffer "particles". Without a name: buffer 3, the third that the device has made.
    std::string describe() const;
    std::string name() const;
    void setName(std::string_view name);

    /// Whether the host, or another process, can have written any of its bytes without our seeing it.
    bool hostMayWrite() const;
    bool isGone() const { return isDestroyed || (memory && memory->isDestroyed); }

    Kind kind{};
    ResourceId id = 0;
    uint32_t ordinal = 0;
    std::atomic<bool> isDestroyed = false;

    // Set when it is bound.
    Range range;
    std::shared_ptr<const Resource> memory; ///< Null for sparse resources and a swapchain's images.

    bool isExternal = false;                        ///< Others may share its bytes, or its layouts.
    std::atomic<uint64_t> mappedBegin = UINT64_MAX; ///< Of memory: all that has ever been mapped.
    std::atomic<uint64_t> mappedEnd = 0;

    // Of an image.
    std::optional<formats::Image> image;
    bool slicesAreLayers = false;               ///< Barriers count a 3D image's slices as layers.
    mutable std::vector<VkImageLayout> layouts; ///< See checks/images.hpp.

private:
    mutable std::mutex naming_;
    std::string name_;
};

/// What a pooled descriptor of an image or a texel buffer points to under the checks, with `tag` added.
struct ViewUse {
    static constexpr uint64_t tag = 1;
    /// The tag alone is a descriptor that was never written.
    static constexpr uint64_t unwritten = tag;

    static constexpr size_t viewOffset = 0;

    const void* view = nullptr; ///< A sampler::View.
    std::shared_ptr<const void> keptView;
    ResourceId resource = 0;
    VkImageLayout layout{};
    VkImageSubresourceRange range{}; ///< As barriers count it.
    std::atomic<bool> isDestroyed = false;
};

/// Those of one device. Any thread may call it.
class Registry {
public:
    std::shared_ptr<Resource> add(Resource::Kind kind);
    /// Once its range is set.
    void place(const std::shared_ptr<Resource>& resource);
    void remove(const std::shared_ptr<Resource>& resource);

    /// Null if it was destroyed long ago.
    std::shared_ptr<const Resource> find(ResourceId id) const;
    /// A living resource of the kind at an address, or else the memory there, or null.
    std::shared_ptr<const Resource> find(uint64_t address, Resource::Kind kind) const;

    /// The buffer, living or not, that an address has most likely strayed from. Null if none is close.
    std::shared_ptr<const Resource> findNear(uint64_t address) const;

    /// Keeps something that stale descriptors may point to, for as long as is affordable.
    void quarantine(std::shared_ptr<const void> object, uint64_t bytes);
    void quarantineSampler(std::shared_ptr<const void> sampler);
    bool isDestroyedSampler(const void* sampler) const;

    /// What has happened to memory since the last call.
    struct Changes {
        std::vector<Range> freed;
        std::map<ResourceId, Range> fresh; ///< Still undefined.
    };
    void noteUndefined(const Resource& memory);
    Changes takeChanges();

private:
    struct Quarantined {
        std::shared_ptr<const void> object;
        uint64_t bytes;
    };

    mutable std::shared_mutex mutex_;
    ResourceId lastId_ = 0;
    std::array<uint32_t, 3> counts_{};
    std::unordered_map<ResourceId, std::shared_ptr<Resource>> byId_;
    std::array<std::map<std::pair<uint64_t, ResourceId>, std::shared_ptr<Resource>>, 3> byAddress_;
    std::deque<ResourceId> destroyed_;
    std::deque<Quarantined> quarantined_;
    uint64_t quarantinedBytes_ = 0;
    std::set<const void*> destroyedSamplers_;
    Changes changes_;
};

} // namespace extrema::checks
