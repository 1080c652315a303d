// An object's part in the checks. Without them, each of these is empty and does nothing.
#pragma once

#include <memory>
#include <mutex>
#include <string_view>
#include <vector>

#include "base/vulkan.hpp"
#include "checks/resource.hpp"

namespace extrema::checks {
class Checker;
}

namespace extrema::sampler {
struct View;
}

namespace extrema::icd {

class Device;

/// Of memory, a buffer or an image.
class Tracked {
public:
    Tracked() = default;
    Tracked(Device& device, checks::Resource::Kind kind);
    ~Tracked();
    Tracked(const Tracked&) = delete;
    Tracked& operator=(const Tracked&) = delete;

    explicit operator bool() const { return resource_ != nullptr; }
    checks::Resource* operator->() const { return resource_.get(); }
    checks::Checker& checker() const { return *checker_; }
    checks::ResourceId id() const { return resource_ ? resource_->id : 0; }

    /// `memory` is null where no VkDeviceMemory is behind the bytes.
    void bind(const void* data, uint64_t bytes, const Tracked* memory) const;
    void setName(std::string_view name) const;

private:
    checks::Checker* checker_ = nullptr;
    std::shared_ptr<checks::Resource> resource_;
};

/// Of an image view or a buffer view: what its descriptors hold, for each layout that they have named.
class ViewUses {
public:
    ViewUses(const Tracked& owner, const VkImageSubresourceRange& range);
    ~ViewUses();
    ViewUses(const ViewUses&) = delete;
    ViewUses& operator=(const ViewUses&) = delete;

    const sampler::View* descriptorOf(const std::shared_ptr<const sampler::View>& view, VkImageLayout layout) const {
        return checker_ != nullptr && view ? taggedUse(view, layout) : view.get();
    }

private:
    const sampler::View* taggedUse(const std::shared_ptr<const sampler::View>& view, VkImageLayout layout) const;

    checks::Checker* const checker_;
    const checks::ResourceId resource_;
    const VkImageSubresourceRange range_;
    mutable std::mutex mutex_;
    mutable std::vector<std::shared_ptr<checks::ViewUse>> uses_;
};

} // namespace extrema::icd
