#include "icd/checks/tracked.hpp"

#include "checks/checker.hpp"
#include "icd/device/device.hpp"

namespace extrema::icd {

Tracked::Tracked(Device& device, checks::Resource::Kind kind)
    : checker_(device.checker.get()), resource_(checker_ != nullptr ? checker_->resources.add(kind) : nullptr) {}

Tracked::~Tracked() {
    try {
        if (resource_)
            checker_->resources.remove(resource_);
    } catch (const std::bad_alloc&) {
        checker_->giveUp();
    }
}

void Tracked::bind(const void* data, uint64_t bytes, const Tracked* memory) const {
    if (!resource_ || resource_->range.begin != 0)
        return;
    resource_->range = checks::Range::of(data, bytes);
    resource_->memory = memory != nullptr ? memory->resource_ : nullptr;
    checker_->resources.place(resource_);
}

void Tracked::setName(std::string_view name) const {
    if (resource_)
        resource_->setName(name);
}

ViewUses::ViewUses(const Tracked& owner, const VkImageSubresourceRange& range)
    : checker_(owner ? &owner.checker() : nullptr), resource_(owner.id()), range_(range) {}

ViewUses::~ViewUses() {
    try {
        for (const std::shared_ptr<checks::ViewUse>& use : uses_) {
            use->isDestroyed = true;
            checker_->resources.quarantine(use, 0);
        }
    } catch (const std::bad_alloc&) {
        checker_->giveUp();
    }
}

const sampler::View* ViewUses::taggedUse(const std::shared_ptr<const sampler::View>& view, VkImageLayout layout) const {
    const std::lock_guard lock(mutex_);
    auto found = std::ranges::find(uses_, layout, &checks::ViewUse::layout);
    if (found == uses_.end())
        found = uses_.emplace(found, new checks::ViewUse{view.get(), view, resource_, layout, range_});
    return reinterpret_cast<const sampler::View*>(reinterpret_cast<uintptr_t>(found->get()) + checks::ViewUse::tag);
}

} // namespace extrema::icd
