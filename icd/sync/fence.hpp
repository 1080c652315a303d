#pragma once

#include <memory>

#include "checks/barriers/signal.hpp"
#include "icd/core/object.hpp"
#include "icd/sync/shared_payload.hpp"

namespace extrema::icd {

/// All of it is for the holder of the device's mutex.
struct Fence : ObjectOf<VkFence> {
    explicit Fence(const VkFenceCreateInfo& info);

    bool isSignaled() const;
    void signal();
    void reset();

    /// What stands in for `signaled`, if the fence is exportable or imported. It is signaled while its last promise is
    /// reached, so a reset is a new promise.
    const std::shared_ptr<SharedPayload>& shared() const { return temporary ? temporary : permanent; }

    bool signaled = false;
    checks::SharedSignal completion;
    std::shared_ptr<SharedPayload> permanent;
    std::shared_ptr<SharedPayload> temporary; ///< Until the next reset.
};

} // namespace extrema::icd
