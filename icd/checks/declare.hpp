// How a command tells the checks its name, its stages and the accesses that are not a shader's.
#pragma once

#include "checks/queue.hpp"
#include "icd/command/command_buffer.hpp"

namespace extrema::icd {

/// Of the command that the application is recording.
const char* nameOfCommand(const CommandBuffer& buffer);

/// `declaration(checks::QueueChecks&)` runs each time the command buffer does, if the checks are on. A command's first
/// also begins the command.
template <class Declaration>
void declare(VkCommandBuffer commands, const Declaration& declaration) {
    CommandBuffer& buffer = *from<CommandBuffer>(commands);
    if (!buffer.isChecked)
        return;
    const bool isFirst = std::exchange(buffer.recording.declaredCommand, buffer.commandCount) != buffer.commandCount;
    buffer.record([declaration, name = isFirst ? nameOfCommand(buffer) : nullptr,
                   ordinal = buffer.commandCount](Executor& executor) {
        if (name != nullptr)
            executor.checks->beginCommand(name, ordinal);
        declaration(*executor.checks);
    });
}

/// For a command whose accesses are known only as it runs.
inline void declare(VkCommandBuffer commands) {
    declare(commands, [](checks::QueueChecks&) {});
}

/// The bytes have been found to be within the buffer.
checks::Region regionOf(VkBuffer buffer, const void* data, uint64_t bytes);
checks::Region regionOf(VkImage image, VkImageLayout layout, const checks::Box& box);

/// The parameters of an indirect command, which it is about to read.
void noteParameters(Executor& executor, const void* data, uint64_t bytes,
                    VkPipelineStageFlags2 stages = VK_PIPELINE_STAGE_2_DRAW_INDIRECT_BIT);

} // namespace extrema::icd
