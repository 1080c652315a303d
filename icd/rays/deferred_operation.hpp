#pragma once

#include <functional>

#include "base/vulkan.hpp"

namespace extrema::icd {

/// Does the work now if there is no operation, and otherwise leaves it to the first thread that joins.
VkResult runOrDefer(VkDeferredOperationKHR operation, std::function<VkResult()> work);

} // namespace extrema::icd
