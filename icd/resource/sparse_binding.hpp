#pragma once

#include <functional>
#include <span>
#include <vector>

#include "base/vulkan.hpp"

namespace extrema::icd {

/// What the queue is to do for each batch of a vkQueueBindSparse. Throws, with nothing changed, if a bind is invalid
/// or the process could not have the mappings.
std::vector<std::function<void()>> prepareSparseBinds(std::span<const VkBindSparseInfo> batches);

} // namespace extrema::icd
