// The commands that trace rays. Each becomes the most general one.
#include "icd/rays/trace.hpp"

#include <cstring>

#include "compute/ray_tracer.hpp"
#include "icd/checks/declare.hpp"
#include "icd/checks/shaders.hpp"
#include "icd/command/command_buffer.hpp"
#include "icd/pipeline/pipeline.hpp"
#include "icd/rays/acceleration_structure.hpp"

namespace extrema::icd {
namespace {

using Region = VkStridedDeviceAddressRegionKHR;

VkTraceRaysIndirectCommand2KHR withTables(const Region& generation, const Region& miss, const Region& hit,
                                          const Region& callable) {
    return {generation.deviceAddress,
            generation.size,
            miss.deviceAddress,
            miss.size,
            miss.stride,
            hit.deviceAddress,
            hit.size,
            hit.stride,
            callable.deviceAddress,
            callable.size,
            callable.stride};
}

void traceWithSize(Executor& executor, VkTraceRaysIndirectCommand2KHR command, VkTraceRaysIndirectCommandKHR size) {
    command.width = size.width;
    command.height = size.height;
    command.depth = size.depth;
    traceRays(executor, command);
}

template <class Command>
Command readIndirectTrace(Executor& executor, VkDeviceAddress address) {
    Command command{};
    constexpr size_t bytes = offsetof(Command, depth) + sizeof command.depth;
    requireInBuffer(reinterpret_cast<const void*>(address), bytes, "an indirect trace's command");
    noteParameters(executor, reinterpret_cast<const void*>(address), bytes);
    std::memcpy(&command, reinterpret_cast<const void*>(address), bytes);
    return command;
}

} // namespace

void traceRays(Executor& executor, const VkTraceRaysIndirectCommand2KHR& command) {
    if (!executor.rayPipeline || !executor.rayPipeline->rays)
        throw Error("a trace has no ray tracing pipeline bound");
    const compute::RayPipeline& pipeline = *executor.rayPipeline->rays;
    shader::Resources resources = executor.rayResources(pipeline.descriptorSets, "ray tracing pipeline");
    std::vector<const execution::BoundShader*> shaders;
    if (executor.checks) {
        for (const auto& each : pipeline.shaders)
            shaders.push_back(each.get());
        executor.checks->access(checks::Use::reading(VK_PIPELINE_STAGE_2_RAY_TRACING_SHADER_BIT_KHR,
                                                     VK_ACCESS_2_SHADER_BINDING_TABLE_READ_BIT_KHR),
                                "read of the shader binding table", {0, {command.raygenShaderRecordAddress, 4}});
    }
    runChecked(executor, shaders, resources, uint64_t{command.width} * command.height * command.depth,
               [&](bool) { compute::traceRays(executor.pool, pipeline, resources, command); });
}

void vkCmdTraceRaysKHR(VkCommandBuffer commands, const Region* generation, const Region* miss, const Region* hit,
                       const Region* callable, uint32_t width, uint32_t height, uint32_t depth) {
    declare(commands);
    record(commands, [=, tables = withTables(*generation, *miss, *hit, *callable)](Executor& executor) {
        traceWithSize(executor, tables, {width, height, depth});
    });
}

void vkCmdTraceRaysIndirectKHR(VkCommandBuffer commands, const Region* generation, const Region* miss,
                               const Region* hit, const Region* callable, VkDeviceAddress address) {
    declare(commands);
    record(commands, [=, tables = withTables(*generation, *miss, *hit, *callable)](Executor& executor) {
        traceWithSize(executor, tables, readIndirectTrace<VkTraceRaysIndirectCommandKHR>(executor, address));
    });
}

void vkCmdTraceRaysIndirect2KHR(VkCommandBuffer commands, VkDeviceAddress address) {
    declare(commands);
    record(commands, [=](Executor& executor) {
        traceRays(executor, readIndirectTrace<VkTraceRaysIndirectCommand2KHR>(executor, address));
    });
}

} // namespace extrema::icd
