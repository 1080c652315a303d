#include "icd/descriptor/view_lease.hpp"

#include <deque>
#include <optional>
#include <vector>

#include "base/lasting.hpp"
#include "shader/stored_descriptor.hpp"

namespace extrema::icd {
namespace {

struct ViewSlots {
    std::mutex mutex;
    std::optional<std::deque<shader::ViewSlot>> all; ///< Made on first need, since even an empty one allocates.
    std::vector<shader::ViewSlot*> free;             ///< With room for all, so that a destructor need not allocate.
};

Lasting<ViewSlots> viewSlots;

} // namespace

ViewLease::~ViewLease() {
    shader::ViewSlot* slot = slot_;
    if (slot == nullptr)
        return;
    slot->view = nullptr;
    slot->serial++;
    const std::lock_guard lock(viewSlots->mutex);
    if (viewSlots->free.size() < viewSlots->free.capacity())
        viewSlots->free.push_back(slot);
}

const shader::ViewSlot& ViewLease::slotFor(const sampler::View* view) const {
    if (const shader::ViewSlot* slot = slot_)
        return *slot;
    ViewSlots& slots = *viewSlots;
    const std::lock_guard lock(slots.mutex);
    if (slot_ != nullptr)
        return *slot_;
    if (slots.free.empty()) {
        std::deque<shader::ViewSlot>& all = slots.all ? *slots.all : slots.all.emplace();
        if (slots.free.capacity() <= all.size())
            slots.free.reserve(2 * all.size() + 16);
        slots.free.push_back(&all.emplace_back());
    }
    shader::ViewSlot* slot = slots.free.back();
    slots.free.pop_back();
    slot->view = view;
    slot_ = slot;
    return *slot;
}

} // namespace extrema::icd
