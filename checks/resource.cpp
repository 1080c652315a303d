#include "checks/resource.hpp"

#include <mutex>
#include <utility>

#include "base/log.hpp"

namespace extrema::checks {
namespace {

constexpr size_t maxDestroyed = 1 << 14;
constexpr size_t maxQuarantined = 1 << 14;
/// Mostly addresses, as large allocations give their pages back.
constexpr uint64_t maxQuarantinedBytes = uint64_t{256} << 20;
/// How many resources may start between an address and the start of one that holds it.
constexpr uint32_t maxOverlaps = 64;
constexpr uint64_t maxStray = 1 << 16;

} // namespace

std::string Resource::name() const {
    const std::lock_guard lock(naming_);
    return name_;
}

void Resource::setName(std::string_view name) {
    const std::lock_guard lock(naming_);
    name_ = printable(name);
}

std::string Resource::describe() const {
    const std::string noun = kind == Kind::Memory ? "memory" : kind == Kind::Buffer ? "buffer" : "image";
    const std::string own = name();
    return noun + " " + (own.empty() ? std::to_string(ordinal) : "\"" + own + "\"");
}

bool Resource::hostMayWrite() const {
    if (isExternal || (memory && memory->isExternal))
        return true;
    // The host does not know where an optimal image has its texels.
    if (image && image->description().tiling == VK_IMAGE_TILING_OPTIMAL)
        return false;
    const Resource* whole = kind == Kind::Memory ? this : memory.get();
    return whole == nullptr || range.overlaps({whole->mappedBegin, whole->mappedEnd});
}

std::shared_ptr<Resource> Registry::add(Resource::Kind kind) {
    const auto resource = std::make_shared<Resource>();
    const std::unique_lock lock(mutex_);
    resource->kind = kind;
    resource->id = lastId_ = lastId_ % (unwrittenBuffer - 1) + 1;
    resource->ordinal = ++counts_[static_cast<size_t>(kind)];
    return byId_[resource->id] = resource;
}

void Registry::place(const std::shared_ptr<Resource>& resource) {
    const std::unique_lock lock(mutex_);
    byAddress_[static_cast<size_t>(resource->kind)][{resource->range.begin, resource->id}] = resource;
}

void Registry::remove(const std::shared_ptr<Resource>& resource) {
    const std::unique_lock lock(mutex_);
    resource->isDestroyed = true;
    byAddress_[static_cast<size_t>(resource->kind)].erase({resource->range.begin, resource->id});
    if (resource->kind == Resource::Kind::Memory && changes_.fresh.erase(resource->id) == 0)
        changes_.freed.push_back(resource->range);
    destroyed_.push_back(resource->id);
    if (destroyed_.size() > maxDestroyed) {
        byId_.erase(destroyed_.front());
        destroyed_.pop_front();
    }
}

std::shared_ptr<const Resource> Registry::find(ResourceId id) const {
    const std::shared_lock lock(mutex_);
    const auto found = byId_.find(id);
    return found != byId_.end() ? found->second : nullptr;
}

std::shared_ptr<const Resource> Registry::find(uint64_t address, Resource::Kind kind) const {
    const std::shared_lock lock(mutex_);
    for (const Resource::Kind each : {kind, Resource::Kind::Memory}) {
        const auto& all = byAddress_[static_cast<size_t>(each)];
        auto at = all.upper_bound({address, nullResource});
        for (uint32_t step = 0; step < maxOverlaps && at != all.begin(); ++step)
            if ((--at)->second->range.contains(address))
                return at->second;
    }
    return nullptr;
}

std::shared_ptr<const Resource> Registry::findNear(uint64_t address) const {
    const auto rankOf = [&](const Resource& buffer) {
        const auto [begin, end] = buffer.range;
        const uint64_t distance = address < begin ? begin - address : address < end ? 0 : address - end + 1;
        return std::tuple(distance, buffer.isDestroyed.load(), ~buffer.id);
    };
    const std::shared_lock lock(mutex_);
    std::shared_ptr<const Resource> nearest;
    for (const auto& [id, each] : byId_)
        if (each->kind == Resource::Kind::Buffer && each->range.begin != 0 && std::get<0>(rankOf(*each)) <= maxStray &&
            (!nearest || rankOf(*each) < rankOf(*nearest)))
            nearest = each;
    return nearest;
}

void Registry::quarantine(std::shared_ptr<const void> object, uint64_t bytes) {
    const std::unique_lock lock(mutex_);
    quarantined_.push_back({std::move(object), bytes});
    quarantinedBytes_ += bytes;
    while (quarantined_.size() > maxQuarantined || quarantinedBytes_ > maxQuarantinedBytes) {
        quarantinedBytes_ -= quarantined_.front().bytes;
        destroyedSamplers_.erase(quarantined_.front().object.get());
        quarantined_.pop_front();
    }
}

void Registry::quarantineSampler(std::shared_ptr<const void> sampler) {
    {
        const std::unique_lock lock(mutex_);
        destroyedSamplers_.insert(sampler.get());
    }
    quarantine(std::move(sampler), 0);
}

bool Registry::isDestroyedSampler(const void* sampler) const {
    const std::shared_lock lock(mutex_);
    return destroyedSamplers_.contains(sampler);
}

void Registry::noteUndefined(const Resource& memory) {
    const std::unique_lock lock(mutex_);
    changes_.fresh[memory.id] = memory.range;
}

Registry::Changes Registry::takeChanges() {
    const std::unique_lock lock(mutex_);
    return std::exchange(changes_, {});
}

} // namespace extrema::checks
