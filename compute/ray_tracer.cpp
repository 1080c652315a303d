#include "compute/ray_tracer.hpp"

#include <algorithm>
#include <cstring>

#include "rays/trace/traversal.hpp"

namespace extrema::compute {
namespace {

using rays::batchRays;
using rays::Hit;
using shader::HitVerdict;
using shader::RayFrame;
using shader::WordRow;

constexpr uint32_t maxCallDepth = 1024;

/// Of the 8 MiB that the driver's threads have.
constexpr uintptr_t maxStackBytes = uintptr_t{6} << 20;

class RayStage final : public shader::Stage {
public:
    ir::Pointer resources() override {
        return ir::loadConstant<ir::Pointer>(rayFrame(), offsetof(RayFrame, resources));
    }
    ir::Pointer rayFrame() override { return ir::arguments(); }
};

template <class Visit>
void forEachLane(uint32_t lanes, const Visit& visit) {
    for (; lanes != 0; lanes &= lanes - 1)
        visit(static_cast<uint32_t>(std::countr_zero(lanes)));
}

template <class Test>
uint32_t lanesWhere(uint32_t lanes, const Test& test) {
    uint32_t found = 0;
    forEachLane(lanes, [&](uint32_t lane) { found |= static_cast<uint32_t>(test(lane)) << lane; });
    return found;
}

void copyLane(const void* from, void* to, size_t rows, uint32_t lane) {
    for (size_t at = lane * sizeof(uint32_t); at < rows * sizeof(WordRow); at += sizeof(WordRow))
        std::memcpy(static_cast<std::byte*>(to) + at, static_cast<const std::byte*>(from) + at, sizeof(uint32_t));
}

uintptr_t stackPosition() {
    return reinterpret_cast<uintptr_t>(__builtin_frame_address(0));
}

} // namespace

RayTracer::RayTracer(const RayPipeline& pipeline, const shader::Resources& resources,
                     const VkTraceRaysIndirectCommand2KHR& command)
    : pipeline_(pipeline), generation_(pipeline, {command.raygenShaderRecordAddress, 0, command.raygenShaderRecordSize},
                                       VK_SHADER_STAGE_RAYGEN_BIT_KHR),
      misses_(pipeline,
              {command.missShaderBindingTableAddress, command.missShaderBindingTableStride,
               command.missShaderBindingTableSize},
              VK_SHADER_STAGE_MISS_BIT_KHR),
      hits_(pipeline,
            {command.hitShaderBindingTableAddress, command.hitShaderBindingTableStride,
             command.hitShaderBindingTableSize},
            0),
      callables_(pipeline,
                 {command.callableShaderBindingTableAddress, command.callableShaderBindingTableStride,
                  command.callableShaderBindingTableSize},
                 VK_SHADER_STAGE_CALLABLE_BIT_KHR),
      programs_(pipeline.shaders.size()) {
    model_.resources = &resources;
    model_.scheduler = this;
    std::ranges::copy(std::array{command.width, command.height, command.depth}, model_.launchSize);
}

RayTracer::Depth& RayTracer::at(uint32_t depth) {
    if (depth == depths_.size()) {
        Depth& added = *depths_.emplace_back(std::make_unique<Depth>());
        added.data.resize(pipeline_.dataWords);
        added.candidateAttributes.resize(pipeline_.attributeWords);
        added.committedAttributes.resize(pipeline_.attributeWords);
        added.frame = model_;
        added.frame.outgoingRays = &added.batch;
        added.frame.outgoingData = added.data.data();
        added.frame.callDepth = depth;
    }
    return *depths_[depth];
}

RayFrame& RayTracer::descend(const RayFrame& parent, RayFrame& caller) {
    if (parent.callDepth >= maxCallDepth || stackTop_ - stackPosition() > maxStackBytes)
        throw Error(formatText("calls of shaders are nested %u deep, and the stack is full", parent.callDepth));
    RayFrame& frame = at(parent.callDepth + 1).frame;
    std::ranges::copy(caller.firstLaunchId, frame.firstLaunchId);
    frame.widthShift = caller.widthShift;
    frame.incomingRays = caller.outgoingRays;
    frame.incomingData = caller.outgoingData;
    frame.caller = &caller;
    frame.rayDepth = caller.rayDepth + 1;
    return frame;
}

void RayTracer::run(uint32_t index, RayFrame& frame) {
    const execution::BoundShader& shader = *pipeline_.shaders[index];
    if (!programs_[index])
        programs_[index] = shader.program(uint32_t{0}, [&] {
            RayStage stage;
            const auto lanes = ir::loadConstant<ir::UInt>(ir::arguments(), offsetof(RayFrame, lanes));
            ir::ifThen(ir::bitsToMask(lanes), [&] { shader.shader().emit(stage, shader); });
        });
    shader.run(*programs_[index], &frame);
}

/// Lanes whose records differ only in their data run together.
template <class IndexOf>
void RayTracer::runEach(RayFrame& frame, uint32_t lanes, BindingTable& table, uint32_t ShaderGroup::*role,
                        const IndexOf& indexOf) {
    WordRow shaders;
    forEachLane(lanes, [&](uint32_t lane) {
        const BindingTable::Record record = table.find(indexOf(lane));
        shaders[lane] = record.group->*role;
        frame.recordData[lane] = record.dataOffset;
    });
    frame.table = table.data();
    frame.tableBytes = table.size();
    while (lanes != 0) {
        const uint32_t shader = shaders[std::countr_zero(lanes)];
        frame.lanes = lanesWhere(lanes, [&](uint32_t lane) { return shaders[lane] == shader; });
        lanes &= ~frame.lanes;
        if (shader != noShader)
            run(shader, frame);
    }
}

void RayTracer::runHitShaders(RayFrame& frame, uint32_t lanes, uint32_t ShaderGroup::*role) {
    const RayFrame& caller = *frame.caller;
    Depth& traced = *depths_[caller.callDepth];
    const bool isCommitted = role == &ShaderGroup::closestHit;
    const Hit& hit = isCommitted ? traced.batch.committed : traced.batch.candidate;
    frame.attributes = (isCommitted ? traced.committedAttributes : traced.candidateAttributes).data();
    runEach(frame, lanes, hits_, role, [&](uint32_t lane) {
        return uint64_t{hit.geometry[lane]} * caller.recordStride[lane] + caller.recordIndex[lane] +
               hit.recordOffset[lane];
    });
}

void RayTracer::generate(std::array<uint32_t, 3> first, uint32_t widthShift, uint32_t lanes) {
    stackTop_ = stackPosition();
    RayFrame& frame = at(0).frame;
    const BindingTable::Record record = generation_.find(0);
    if (record.group->general == noShader)
        return;
    std::ranges::copy(first, frame.firstLaunchId);
    frame.widthShift = widthShift;
    frame.recordData.fill(record.dataOffset);
    frame.table = generation_.data();
    frame.tableBytes = generation_.size();
    frame.lanes = lanes;
    run(record.group->general, frame);
}

void RayTracer::traceRay(RayFrame& caller, uint32_t lanes) {
    if (caller.rayDepth >= pipeline_.maxRecursion)
        throw Error(formatText("a ray is traced at recursion depth %u, past the maxPipelineRayRecursionDepth of %u",
                               caller.rayDepth + 1, pipeline_.maxRecursion));
    rays::Batch& batch = *caller.outgoingRays;
    for (uint32_t& flags : batch.flags)
        flags |= pipeline_.rayFlags << rays::flag::pipelineShift;
    RayFrame& frame = descend(caller, caller);
    for (uint32_t waiting = rays::proceed(batch, lanes); waiting != 0; waiting = rays::proceed(batch, waiting)) {
        const uint32_t boxes =
            lanesWhere(waiting, [&](uint32_t lane) { return batch.candidate.type[lane] == Hit::box; });
        if (boxes != waiting)
            confirm(caller, caller, waiting & ~boxes);
        runHitShaders(frame, boxes, &ShaderGroup::intersection);
    }
    const uint32_t missed = lanesWhere(lanes, [&](uint32_t lane) { return batch.committed.type[lane] == Hit::none; });
    const auto isShaded = [&](uint32_t lane) { return (batch.flags[lane] & rays::flag::skipClosestHit) == 0; };
    runHitShaders(frame, lanesWhere(lanes & ~missed, isShaded), &ShaderGroup::closestHit);
    runEach(frame, missed, misses_, &ShaderGroup::general, [&](uint32_t lane) { return caller.missIndex[lane]; });
}

void RayTracer::executeCallable(RayFrame& caller, uint32_t lanes) {
    RayFrame& frame = descend(caller, caller);
    frame.rayDepth = caller.rayDepth;
    runEach(frame, lanes, callables_, &ShaderGroup::general, [&](uint32_t lane) { return caller.recordIndex[lane]; });
}

uint32_t RayTracer::reportIntersection(RayFrame& caller, uint32_t lanes) {
    return confirm(caller, *caller.caller, lanes);
}

uint32_t RayTracer::confirm(const RayFrame& parent, RayFrame& caller, uint32_t lanes) {
    Depth& traced = *depths_[caller.callDepth];
    rays::Batch& batch = traced.batch;
    RayFrame& frame = descend(parent, caller);
    frame.verdict.fill(static_cast<uint32_t>(HitVerdict::Accept));
    const auto needsJudging = [&](uint32_t lane) { return (batch.candidate.details[lane] & Hit::opaque) == 0; };
    runHitShaders(frame, lanesWhere(lanes, needsJudging), &ShaderGroup::anyHit);

    uint32_t outcome = 0;
    forEachLane(lanes, [&](uint32_t lane) {
        const auto verdict = static_cast<HitVerdict>(frame.verdict[lane]);
        if (verdict == HitVerdict::Ignore)
            return;
        copyLane(&batch.candidate, &batch.committed, sizeof(Hit) / sizeof(WordRow), lane);
        copyLane(traced.candidateAttributes.data(), traced.committedAttributes.data(), pipeline_.attributeWords, lane);
        outcome |= 1U << lane;
        if (verdict == HitVerdict::Terminate || (batch.flags[lane] & rays::flag::terminateOnFirstHit) != 0) {
            batch.next[lane] = rays::link::finished;
            batch.suspects[lane] = 0;
            outcome |= 1U << (lane + batchRays);
        }
    });
    return outcome;
}

} // namespace extrema::compute
