#pragma once

#include "icd/core/object.hpp"

namespace extrema::icd {

struct Fence : ObjectOf<VkFence> {
    explicit Fence(bool signaled) : signaled(signaled) {}

    bool signaled; ///< Under the device's mutex.
};

} // namespace extrema::icd
