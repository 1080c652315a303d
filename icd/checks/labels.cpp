// The labels of VK_EXT_debug_utils, which only findings show.
#include "base/log.hpp"
#include "checks/queue.hpp"
#include "icd/command/command_buffer.hpp"
#include "icd/device/queue.hpp"
#include "icd/generated/entry_points.hpp"

namespace extrema::icd {
namespace {

void recordLabel(VkCommandBuffer commands, const VkDebugUtilsLabelEXT& label,
                 void (checks::QueueChecks::*use)(std::string_view)) {
    CommandBuffer& buffer = *from<CommandBuffer>(commands);
    if (!buffer.isChecked)
        return;
    const std::string_view name = label.pLabelName != nullptr ? label.pLabelName : "";
    buffer.record([use, kept = buffer.keep(name.data(), name.size())](Executor& executor) {
        (*executor.checks.*use)({kept.data(), kept.size()});
    });
}

} // namespace

void vkCmdBeginDebugUtilsLabelEXT(VkCommandBuffer commands, const VkDebugUtilsLabelEXT* label) {
    recordLabel(commands, *label, &checks::QueueChecks::beginLabel);
}

void vkCmdInsertDebugUtilsLabelEXT(VkCommandBuffer commands, const VkDebugUtilsLabelEXT* label) {
    recordLabel(commands, *label, &checks::QueueChecks::insertLabel);
}

void vkCmdEndDebugUtilsLabelEXT(VkCommandBuffer commands) {
    if (from<CommandBuffer>(commands)->isChecked)
        record(commands, [](Executor& executor) { executor.checks->endLabel(); });
}

void vkQueueBeginDebugUtilsLabelEXT(VkQueue handle, const VkDebugUtilsLabelEXT* label) {
    Queue& queue = *from<Queue>(handle);
    const std::lock_guard lock(queue.submitting);
    if (settings().checks.any())
        queue.labels.push_back(printable(label->pLabelName != nullptr ? label->pLabelName : ""));
}

void vkQueueEndDebugUtilsLabelEXT(VkQueue handle) {
    Queue& queue = *from<Queue>(handle);
    const std::lock_guard lock(queue.submitting);
    if (!queue.labels.empty())
        queue.labels.pop_back();
}

} // namespace extrema::icd
