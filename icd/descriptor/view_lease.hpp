// What lets a shader tell that the view behind a copied descriptor is gone: see shader/stored_descriptor.hpp.
#pragma once

#include <atomic>
#include <map>
#include <memory>
#include <mutex>

#include "base/hash.hpp"

namespace extrema::sampler {
struct View;
}

namespace extrema::shader {
struct ViewSlot;
}

namespace extrema::icd {

struct ImageView;

/// A view's hold on a slot. It takes one when the first descriptor is made of it.
class ViewLease {
public:
    ViewLease() = default;
    ~ViewLease();
    ViewLease(const ViewLease&) = delete;
    ViewLease& operator=(const ViewLease&) = delete;

    const shader::ViewSlot& slotFor(const sampler::View* view) const;

private:
    mutable std::atomic<shader::ViewSlot*> slot_ = nullptr;
};

/// A heap's image descriptor has no view object, so the image keeps one for each description.
struct HeapViews {
    std::mutex mutex;
    std::map<Hash, std::shared_ptr<const ImageView>> views;
};

} // namespace extrema::icd
