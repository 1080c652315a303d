#include "raster/mesh/task_runner.hpp"

#include <algorithm>
#include <array>

#include "base/summary.hpp"
#include "raster/mesh/mesh_programs.hpp"

namespace extrema::raster {
namespace {

/// Of the requests and payloads that one call makes.
constexpr uint32_t bytesPerRound = 1U << 20;

constexpr uint32_t invocationsPerJob = 512;

void checkWorkgroups(const execution::BoundShader& shader, const std::array<uint32_t, 3>& workgroups) {
    if (countWorkgroups(workgroups) > maxMeshWorkgroups)
        throw Error(formatText("%u x %u x %u workgroups of the %s are over the limit of %u", workgroups[0],
                               workgroups[1], workgroups[2], shader.describe().c_str(), maxMeshWorkgroups));
}

} // namespace

std::span<const MeshTask> TaskRunner::run(const Draw& draw, uint32_t first, Arena& arena) {
    const execution::BoundShader* shader = draw.state->graphics.task;
    const execution::BoundShader& mesh = *draw.state->graphics.mesh;
    checkWorkgroups(shader != nullptr ? *shader : mesh, draw.call.workgroups);
    // The two sizes differ only in an invalid pipeline.
    const size_t payloadBytes =
        alignUp(std::max(mesh.interface().payloadBytes, shader != nullptr ? shader->interface().payloadBytes : 0), 64);
    const auto fitting = static_cast<uint32_t>(bytesPerRound / (payloadBytes + sizeof(MeshTask)));
    const uint32_t count = shader != nullptr ? std::min(draw.call.count - first, fitting) : 1;
    auto* tasks = static_cast<MeshTask*>(arena.allocate(count * sizeof(MeshTask), alignof(MeshTask)));
    auto* payloads = static_cast<std::byte*>(arena.allocate(count * payloadBytes + 1, 64));
    if (shader == nullptr) {
        std::fill_n(payloads, payloadBytes, std::byte{});
        return {new (tasks) MeshTask{draw.call.workgroups, payloads}, 1};
    }

    const uint32_t perJob = divideRoundingUp(invocationsPerJob, std::max(invocationsOf(*shader), ir::defaultLanes));
    execution::runCancellable(pool_, divideRoundingUp(count, perJob), [&](uint32_t job, uint32_t worker) {
        const ActivityScope activity(Activity::Geometry);
        WorkgroupArguments arguments{.draw = &draw,
                                     .sharedMemory =
                                         sharedMemory_[worker].reserve(shader->interface().sharedBytes + 64),
                                     .workgroups = draw.call.workgroups};
        arguments.moveTo(first + job * perJob);
        for (uint32_t task = job * perJob; task < std::min(count, (job + 1) * perJob); ++task) {
            arguments.payload = payloads + task * payloadBytes;
            std::fill_n(arguments.payload, payloadBytes, std::byte{});
            runWorkgroup(*shader, *draw.state->taskProgram, arguments);
            checkWorkgroups(mesh, arguments.counts);
            new (&tasks[task]) MeshTask{arguments.counts, arguments.payload};
            arguments.moveToNext();
        }
    });
    draw.queries.add(Statistic::TaskInvocations, uint64_t{count} * invocationsOf(*shader));
    return {tasks, count};
}

} // namespace extrema::raster
