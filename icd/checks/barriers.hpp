// Both forms of the API's barriers, as the checks take them. The results are in the command buffer's memory, and are
// empty if the checks are off.
#pragma once

#include "checks/queue.hpp"
#include "icd/command/command_buffer.hpp"

namespace extrema::icd {

std::span<const checks::Barrier> keepBarriers(VkCommandBuffer commands, const VkDependencyInfo& info);

std::span<const checks::Barrier> keepBarriers(VkCommandBuffer commands, VkPipelineStageFlags sourceStages,
                                              VkPipelineStageFlags destinationStages,
                                              std::span<const VkMemoryBarrier> memory,
                                              std::span<const VkBufferMemoryBarrier> buffers,
                                              std::span<const VkImageMemoryBarrier> images);

} // namespace extrema::icd
