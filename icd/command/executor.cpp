#include "icd/command/executor.hpp"

#include <bit>
#include <cstring>

#include "base/log.hpp"
#include "checks/pass.hpp"
#include "icd/checks/shaders.hpp"
#include "icd/command/command_buffer.hpp"
#include "icd/device/clock.hpp"
#include "icd/device/device.hpp"
#include "icd/pipeline/pipeline.hpp"
#include "icd/resource/sparse_resource.hpp"
#include "icd/sync/query_pool.hpp"

namespace extrema::icd {
namespace {

alignas(16) constexpr std::byte noPushConstants[shader::maxPushConstantBytes]{};

/// Draws keep the push constants that were edited for them, until there are this many bytes of those.
constexpr size_t maxEditedBytes = size_t{4} << 20;

[[noreturn]] void throwUnbound(const std::string& who, uint32_t missing, uint32_t bound) {
    using shader::SetKind;
    const auto bit = static_cast<uint32_t>(std::countr_zero(missing));
    const auto kind = static_cast<SetKind>(bit / shader::maxDescriptorSets);
    const uint32_t slot = bit % shader::maxDescriptorSets;
    if (kind == SetKind::Heap)
        throw Error(formatText("%s uses the %s heap, which is not bound", who.c_str(),
                               slot == shader::samplerHeapSlot ? "sampler" : "resource"));
    const char* fault = bound & setBit(SetKind::Pooled, slot)   ? "is not in a descriptor buffer, as its layout says"
                        : bound & setBit(SetKind::Stored, slot) ? "is in a descriptor buffer, against its layout"
                                                                : "is not bound";
    throw Error(formatText("%s uses descriptor set %u, which %s", who.c_str(), slot, fault));
}

void checkSets(const execution::BoundShader* shader, const BoundSets& sets) {
    if (const uint32_t missing = shader ? shader->interface().descriptorSets & ~sets.bound : 0)
        throwUnbound("the " + shader->describe(), missing, sets.bound);
}

} // namespace

uint32_t indexBytesOf(uint32_t type) {
    switch (type) {
    case VK_INDEX_TYPE_UINT8: return 1;
    case VK_INDEX_TYPE_UINT16: return 2;
    case VK_INDEX_TYPE_UINT32: return 4;
    default: throw Error(formatText("%u is not a type of indices", type));
    }
}

Executor::Executor(Device& device, const std::atomic<uint32_t>& cancelled, checks::QueueChecks* checks)
    : device(device), pool(*device.pool), checks(checks), renderer(pool), cancelled_(cancelled) {}

void Executor::runPrimary(const CommandBuffer& commands) {
    state = {};
    computeShader = nullptr;
    rayPipeline = nullptr;
    indexBuffer = {};
    feedbackBuffers = {};
    conditionHolds = true;
    graphics_ = compute_ =
        rays_ = {{.pushConstants = noPushConstants, .cancelled = &cancelled_, .unpushedWords = UINT64_MAX}};
    editedPushConstants_.reset();
    vertexBuffers_ = {};
    run(commands);
    if (rendering_)
        throw Error("a command buffer ended inside a render pass");
    makeWritesVisible();
}

void Executor::run(const CommandBuffer& commands) {
    if (!commands.isExecutable())
        throw Error("a command buffer was submitted whose recording had not ended successfully");
    const std::string outer = checks ? checks->setCommandBuffer(nameOf(commands)) : std::string();
    for (const Command* command = commands.firstCommand(); command; command = command->next) {
        checkTimeout();
        command->run(*command, *this);
    }
    if (checks)
        checks->setCommandBuffer(outer);
}

std::string Executor::nameOf(const CommandBuffer& commands) {
    const std::lock_guard lock(device.mutex);
    return commands.name;
}

void Executor::checkTimeout() const {
    if (cancelled_.load(std::memory_order_relaxed))
        throw Error("its commands were still running");
}

void Executor::discard() noexcept {
    renderer.discard();
    sparseAttachments_.discard();
    rendering_ = nullptr;
    finishedQueries_.clear();
}

void Executor::setBytes(void* member, const void* value, size_t size) {
    if (std::memcmp(member, value, size) != 0) {
        std::memcpy(member, value, size);
        changes_ |= StateChanged;
    }
}

void Executor::bindPipeline(VkPipelineBindPoint bindPoint, Pipeline& pipeline) {
    if (bindPoint == VK_PIPELINE_BIND_POINT_COMPUTE)
        computeShader = pipeline.shader(VK_SHADER_STAGE_COMPUTE_BIT).get();
    else if (bindPoint != VK_PIPELINE_BIND_POINT_GRAPHICS)
        rayPipeline = &pipeline;
    else if (pipeline.state.applyTo(state))
        changes_ |= StateChanged;
}

void Executor::bindShader(VkShaderStageFlagBits stage, const execution::BoundShader* shader) {
    if (stage == VK_SHADER_STAGE_COMPUTE_BIT) {
        computeShader = shader;
    } else if (stage & allGraphicsStages) {
        set(state.shader(stage), shader);
        // The state that only a pipeline can set goes with the pipeline.
        set(state.graphics.multisample.sampleShading, false);
        set(state.colorsWithFormat, ~0U);
        set(state.graphics.blend.readsInOrder, false);
        set(state.graphics.depthStencil.readsInOrder, false);
        set(state.feedbackLoopByPipeline, 0);
    }
}

void Executor::setPushConstants(const std::byte* constants) {
    graphics_.resources.pushConstants = compute_.resources.pushConstants = rays_.resources.pushConstants = constants;
    changes_ |= ResourcesChanged;
}

void Executor::setUnpushedWords(uint64_t words) {
    graphics_.resources.unpushedWords = compute_.resources.unpushedWords = rays_.resources.unpushedWords = words;
    changes_ |= ResourcesChanged;
}

std::byte* Executor::editPushConstants() {
    setUnpushedWords(0);
    if (editedPushConstants_.bytesInUse() >= maxEditedBytes)
        completeDraws();
    if (editedPushConstants_.bytesInUse() >= maxEditedBytes || !rendering_)
        editedPushConstants_.reset();
    auto* copy = static_cast<std::byte*>(editedPushConstants_.allocate(shader::maxPushConstantBytes, 16));
    std::memmove(copy, pushConstants(), shader::maxPushConstantBytes);
    setPushConstants(copy);
    return copy;
}

void Executor::bindSet(VkShaderStageFlags stages, shader::SetKind kind, uint32_t slot, const void* set,
                       const uint32_t* words) {
    using enum shader::SetKind;
    const uint32_t anyKind = setBit(Pooled, slot) | setBit(Stored, slot) | setBit(Heap, slot);
    const auto bind = [&](BoundSets& sets) {
        sets.resources.sets[slot] = set;
        sets.resources.setWords[slot] = words;
        sets.bound = (sets.bound & ~anyKind) | setBit(kind, slot);
    };
    if (stages & stagesOf(VK_PIPELINE_BIND_POINT_COMPUTE))
        bind(compute_);
    if (stages & stagesOf(VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR))
        bind(rays_);
    if (stages & stagesOf(VK_PIPELINE_BIND_POINT_GRAPHICS)) {
        // A set of another kind may be one that the shaders cannot read, and only a change of state checks that.
        const uint32_t before = graphics_.bound;
        bind(graphics_);
        changes_ |= before & ~graphics_.bound ? StateChanged | ResourcesChanged : ResourcesChanged;
    }
}

const shader::Resources& Executor::rayResources(uint32_t descriptorSets, const char* who) const {
    if (const uint32_t missing = descriptorSets & ~rays_.bound)
        throwUnbound(who, missing, rays_.bound);
    return rays_.resources;
}

void Executor::bindVertexBuffer(uint32_t binding, std::span<const std::byte> bytes) {
    raster::VertexBuffer& buffer = vertexBuffers_.at(binding);
    if (buffer.data != bytes.data() || buffer.size != bytes.size()) {
        buffer = {bytes.data(), bytes.size(), buffer.stride};
        changes_ |= VertexBuffersChanged;
    }
}

void Executor::setVertexStride(uint32_t binding, uint32_t stride) {
    state.strides.at(binding) = stride;
    if (std::exchange(vertexBuffers_[binding].stride, stride) != stride)
        changes_ |= VertexBuffersChanged;
}

void Executor::beginRendering(const raster::Rendering& rendering) {
    if (rendering_)
        throw Error("a render pass began inside another");
    rendering_ = &rendering;
    state.graphics.blend.locations = raster::ColorBlend().locations;
    changes_ = ~0U;
    renderer.beginRendering(sparseAttachments_.begin(pool, rendering));
}

void Executor::endRendering() {
    if (!std::exchange(rendering_, nullptr))
        throw Error("a render pass ended that had not begun");
    renderer.endRendering();
    sparseAttachments_.end(pool);
    SparseRange::dropUnboundWrites(); // A subpass dependency may follow.
    publishQueries();
}

void Executor::updateRenderer() {
    if (changes_ & StateChanged) {
        const raster::GraphicsState& graphics = state.graphics;
        if (!graphics.vertex && !graphics.mesh)
            throw Error("a draw has no graphics pipeline or vertex shader bound");
        for (const execution::BoundShader* shader :
             {graphics.vertex, graphics.tessellationControl, graphics.tessellationEvaluation, graphics.geometry,
              graphics.task, graphics.mesh})
            checkSets(shader, graphics_);
        if (!graphics.rasterization.discard)
            checkSets(graphics.fragment, graphics_);
        for (uint32_t binding = 0; binding < raster::maxVertexBindings; binding++)
            setVertexStride(binding, state.strides[binding]);
        state.derive();
        renderer.setState(graphics);
    }
    if (changes_ & ResourcesChanged)
        renderer.setResources(graphics_.resources);
    if (changes_ & VertexBuffersChanged)
        renderer.setVertexBuffers(vertexBuffers_);
    changes_ = 0;
}

void Executor::draw(const raster::DrawCall& call) {
    checkTimeout(); // One indirect command may hold billions of draws.
    if (!conditionHolds || call.count == 0 || call.instanceCount == 0)
        return;
    if (!rendering_)
        throw Error("a draw is outside any render pass");
    if (checks)
        return drawChecked(call);
    if (changes_)
        updateRenderer();
    renderer.draw(call);
}

/// Draws that only read may run in any order. One that writes, or reads an attachment back, runs by itself.
void Executor::drawChecked(const raster::DrawCall& call) {
    set(state.graphics.watchedTargets, checks->pass->watchedTargets());
    if (changes_ & StateChanged)
        updateRenderer();
    const raster::GraphicsState& graphics = state.graphics;
    const bool hasMesh = graphics.mesh != nullptr;
    const std::array shaders{hasMesh ? graphics.task : graphics.vertex, hasMesh ? graphics.mesh : graphics.geometry,
                             hasMesh ? nullptr : graphics.tessellationControl,
                             hasMesh ? nullptr : graphics.tessellationEvaluation,
                             graphics.rasterization.discard ? nullptr : graphics.fragment};
    const bool isApart = mustRunAlone(shaders) || (checks->pass->hasReadBack() && graphics.fragment != nullptr &&
                                                   graphics.fragment->interface().descriptorSets != 0);
    const uint32_t outputs = writtenOutputs(graphics, *rendering_);
    std::array<uint64_t, 8> identity{outputs};
    std::ranges::transform(shaders, identity.begin() + 1,
                           [](const void* each) { return reinterpret_cast<uintptr_t>(each); });
    if (isApart && renderer.hasPendingDraws())
        completeDraws();
    std::optional<ThreadPool::Alone> alone;
    if (mustRunAlone(shaders))
        alone.emplace();
    if (isApart || !checks->continueDraws(identity)) {
        beginShaders(*checks, shaders, graphics_.resources);
        checks::Command& command = checks->command();
        command.writtenOutputs = outputs;
        command.readsInOrder = graphics.blend.readsInOrder;
        command.hasDefaultAttributes = device.extensions[static_cast<size_t>(device::Extension::KHR_maintenance9)];
        changes_ |= ResourcesChanged;
    }
    updateRenderer();
    declareDraw(*checks, graphics, call);
    const raster::FeedbackBuffers before = feedbackBuffers;
    renderer.draw(call);
    if (isApart)
        completeDraws();
    declareCaptures(*checks, graphics, before, feedbackBuffers);
}

void Executor::clearAttachment(const VkClearAttachment& attachment, const VkClearRect& rect) {
    if (!rendering_)
        throw Error("vkCmdClearAttachments is outside any render pass");
    checkTimeout();
    const bool isColor = attachment.aspectMask & VK_IMAGE_ASPECT_COLOR_BIT;
    if (!conditionHolds || (isColor && attachment.colorAttachment >= raster::maxColorAttachments))
        return;
    renderer.clearAttachment(attachment, rect);
    for (const auto& [aspect, target] : {std::pair(VK_IMAGE_ASPECT_COLOR_BIT, attachment.colorAttachment),
                                         {VK_IMAGE_ASPECT_DEPTH_BIT, checks::depthTarget},
                                         {VK_IMAGE_ASPECT_STENCIL_BIT, checks::stencilTarget}})
        if (checks && (attachment.aspectMask & aspect))
            checks->pass->noteClear(checks->command(), target, rect);
}

void Executor::dispatch(std::array<uint32_t, 3> base, std::array<uint32_t, 3> count) {
    if (!conditionHolds || count[0] == 0 || count[1] == 0 || count[2] == 0)
        return;
    if (!computeShader)
        throw Error("a dispatch has no compute pipeline or shader bound");
    checkSets(computeShader, compute_);
    const std::array<uint32_t, 3>& size = computeShader->interface().workgroupSize;
    const uint64_t invocations = uint64_t{count[0]} * count[1] * count[2] * size[0] * size[1] * size[2];
    runChecked(*this, std::span(&computeShader, 1), compute_.resources, invocations, [&](bool isRepeat) {
        renderer.dispatch(*computeShader, compute_.resources, base, count, isRepeat ? 0 : invocations);
    });
}

void Executor::completeDraws() {
    if (rendering_) {
        renderer.flush();
        sparseAttachments_.exchange(pool);
        publishQueries();
    }
}

void Executor::makeWritesVisible() {
    completeDraws();
    device.blockViews.decodeWritten(pool);
    SparseRange::dropUnboundWrites();
}

void Executor::finishQuery(QueryPool& queryPool, uint32_t query) {
    // Under multiview there is a query for each view. The first may hold the whole result, and the others zero.
    const uint32_t views = rendering_ ? std::popcount(rendering_->viewMask) : 0;
    finishedQueries_.push_back({&queryPool, query, std::max(views, 1U)});
    if (!rendering_)
        publishQueries();
}

void Executor::writeTimestamp(QueryPool& queryPool, uint32_t query) {
    // A flush without draws would only cost the attachments their place in the cache.
    if (renderer.hasPendingDraws())
        renderer.flush();
    queryPool.counters(query)[0] = deviceTime();
    finishQuery(queryPool, query);
    publishQueries();
}

void Executor::publishQueries() {
    if (finishedQueries_.empty())
        return;
    const checks::SharedSignal completion = checks ? checks->completion() : nullptr;
    device.signal([&] {
        for (const FinishedQuery& query : finishedQueries_) {
            query.pool->makeAvailable(query.first, query.count);
            query.pool->completion = completion;
        }
    });
    finishedQueries_.clear();
}

void Executor::waitUntil(FunctionRef<bool()> done, const char* reason) {
    completeDraws();
    device.signal([&] { device.workingQueues--; });
    bool resumed = false;
    const VkResult result = device.wait([&] {
        resumed = cancelled_ || (done() && (!checks || device.workingQueues == 0));
        device.workingQueues += resumed;
        return resumed;
    });
    bool lost = result != VK_SUCCESS;
    device.signal([&] {
        device.workingQueues += !resumed;
        lost = lost || device.isLost();
    });
    if (lost)
        throw Failure{VK_ERROR_DEVICE_LOST};
    if (cancelled_)
        throw Error(reason);
    if (checks)
        checks->resume();
}

} // namespace extrema::icd
