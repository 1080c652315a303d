#include "icd/checks/shaders.hpp"

#include "base/summary.hpp"
#include "checks/pass.hpp"
#include "checks/trial.hpp"
#include "formats/format.hpp"
#include "icd/command/executor.hpp"

namespace extrema::icd {
namespace {

/// Whether the checks see each write to it, and all its bytes can be read.
bool isPlain(const checks::Resource* resource) {
    return resource != nullptr && resource->memory && !resource->isGone() &&
           (!resource->image || (checks::mayBeUndefined(*resource) &&
                                 !formats::describe(resource->image->description().format).isMultiPlanar()));
}

/// A read can race only with what the same command may write, so the others need no record.
void findWritable(checks::Command& command, const checks::ShaderSites& shader, const shader::Resources& resources) {
    constexpr size_t maxRanges = 64;
    command.writesAnywhere |= shader.facts.writesAnywhere;
    for (const checks::WrittenBinding& binding : shader.writtenBindings) {
        const auto* set = static_cast<const shader::SetHeader*>(resources.sets[binding.set]);
        const size_t first = binding.offset / sizeof(shader::Descriptor);
        const size_t end = set != nullptr ? std::min(first + binding.count, set->size / sizeof(shader::Descriptor)) : 0;
        command.writesAnywhere |= command.writable.size() + binding.count > maxRanges;
        for (size_t index = first; index < end && !command.writesAnywhere; ++index) {
            const shader::Descriptor& descriptor = reinterpret_cast<const shader::Descriptor*>(set)[index];
            if (binding.holdsViews == 0) {
                const uint32_t offset = binding.dynamicIndex != UINT32_MAX
                                            ? resources.setWords[binding.set][binding.dynamicIndex + index - first]
                                            : 0;
                command.writable.push_back(
                    checks::Range::of(descriptor.buffer.address + offset, descriptor.buffer.size));
                command.writesUnseen |= descriptor.buffer.size != 0 &&
                                        !isPlain(command.checker->resources.find(descriptor.buffer.resource).get());
            } else if (const auto tagged = reinterpret_cast<uintptr_t>(descriptor.image.view);
                       tagged > checks::ViewUse::unwritten && binding.count > 1) {
                // An element that is not used may point to anything.
                command.writesAnywhere = true;
            } else if (tagged > checks::ViewUse::unwritten) {
                const auto& use = *reinterpret_cast<const checks::ViewUse*>(tagged - checks::ViewUse::tag);
                const auto resource = command.checker->resources.find(use.resource);
                command.writesUnseen |= !isPlain(resource.get());
                if (resource && resource->image)
                    std::ranges::copy(rangesOf(*resource, use.range), std::back_inserter(command.writable));
                else if (resource)
                    command.writable.push_back(resource->range);
            }
        }
    }
}

bool needsOrder(const execution::BoundShader* shader) {
    return shader != nullptr &&
           (shader->shader().checked()->facts.needsOrder || shader->shader().checked()->hasMetItself);
}

bool standsTrial(checks::Trial& trial, checks::Command& command, std::span<const execution::BoundShader* const> shaders,
                 FunctionRef<void(bool)> run) {
    using Outcome = checks::Trial::Outcome;
    command.runsAlone = false;
    run(false);
    command.runsAlone = true;
    const Outcome outcome = trial.conclude();
    tally(outcome == Outcome::Stands ? Tally::TrialsKept : Tally::TrialsUndone);
    for (const execution::BoundShader* each : shaders)
        if (each != nullptr && outcome == Outcome::ThreadsMet)
            each->shader().checked()->hasMetItself = true;
    return outcome == Outcome::Stands;
}

bool writesLocation(const raster::GraphicsState& graphics, uint32_t attachment) {
    const raster::ColorBlend& blend = graphics.blend;
    const size_t slot = size_t{4} * blend.locations[attachment];
    if (graphics.fragment == nullptr || blend.locations[attachment] >= raster::maxColorAttachments ||
        blend.attachments[attachment].colorWriteMask == 0 || ((blend.writeEnables >> attachment) & 1) == 0)
        return false;
    const auto& outputs = graphics.fragment->interface().outputs;
    return outputs[slot] || outputs[slot + 1] || outputs[slot + 2] || outputs[slot + 3];
}

bool writesStencil(const VkStencilOpState& face) {
    return face.writeMask != 0 && (face.passOp != VK_STENCIL_OP_KEEP || face.depthFailOp != VK_STENCIL_OP_KEEP ||
                                   (face.failOp != VK_STENCIL_OP_KEEP && face.compareOp != VK_COMPARE_OP_ALWAYS));
}

} // namespace

bool mustRunAlone(std::span<const execution::BoundShader* const> shaders) {
    return (settings().checks.races || settings().checks.needShadow()) &&
           std::ranges::any_of(shaders, [](const auto* each) { return each && each->interface().writesMemory; });
}

void beginShaders(checks::QueueChecks& checks, std::span<const execution::BoundShader* const> shaders,
                  shader::Resources& resources) {
    checks::Command& command = checks.command();
    resources.command = &command;
    command.pipeline.clear();
    for (const execution::BoundShader* each : shaders)
        if (each != nullptr && command.pipeline.empty())
            command.pipeline = each->name();
    if (!mustRunAlone(shaders))
        return;
    command.writesMemory = command.runsAlone = true;
    for (const execution::BoundShader* each : shaders)
        if (each != nullptr && settings().checks.races)
            findWritable(command, *each->shader().checked(), resources);
}

void runChecked(Executor& executor, std::span<const execution::BoundShader* const> shaders,
                shader::Resources& resources, uint64_t invocations, FunctionRef<void(bool isRepeat)> run) {
    if (!executor.checks)
        return run(false);
    beginShaders(*executor.checks, shaders, resources);
    checks::Command& command = executor.checks->command();
    if (!command.writesMemory)
        return run(false);
    std::optional<checks::Trial> trial;
    try {
        if (executor.pool.workerCount() > 1 && checks::Trial::isWorthwhile(command, invocations) &&
            std::ranges::none_of(shaders, needsOrder))
            trial.emplace(command);
    } catch (const std::bad_alloc&) {
        trial.reset();
    }
    if (trial && standsTrial(*trial, command, shaders, run))
        return;
    if (trial)
        executor.checks->restartCommand();
    const ThreadPool::Alone alone;
    run(trial.has_value());
}

uint32_t writtenOutputs(const raster::GraphicsState& graphics, const raster::Rendering& rendering) {
    uint32_t outputs = 0;
    for (uint32_t index = 0; index < raster::maxColorAttachments; ++index)
        if (const formats::Surface& surface = rendering.colors[index].surface;
            surface.data != nullptr && writesLocation(graphics, index))
            outputs |=
                (formats::describe(surface.format).componentMask() & graphics.blend.attachments[index].colorWriteMask)
                << 4 * graphics.blend.locations[index];
    return outputs;
}

void declareDraw(checks::QueueChecks& checks, const raster::GraphicsState& graphics, const raster::DrawCall& call) {
    const uint64_t first = std::min(uint64_t{call.first} * call.indexBytes, call.indexBufferSize);
    if (const uint64_t bytes = std::min(uint64_t{call.count} * call.indexBytes, call.indexBufferSize - first))
        checks.consume(checks::Use::reading(VK_PIPELINE_STAGE_2_INDEX_INPUT_BIT, VK_ACCESS_2_INDEX_READ_BIT),
                       "read of indices", checks::Region::of(0, call.indices + first, bytes));
    if (graphics.rasterization.discard)
        return;
    const raster::DepthStencil& tests = graphics.depthStencil;
    uint32_t read = 0;
    uint32_t written = 0;
    const auto note = [&](uint32_t target, bool reads, bool writes) {
        read |= reads ? 1U << target : 0;
        written |= writes ? 1U << target : 0;
    };
    for (uint32_t index = 0; index < raster::maxColorAttachments; ++index)
        if (writesLocation(graphics, index))
            note(index, graphics.blend.attachments[index].blendEnable != VK_FALSE, true);
    if (tests.depthTest)
        note(checks::depthTarget, tests.depthCompare != VK_COMPARE_OP_ALWAYS, tests.depthWrite);
    if (tests.stencilTest)
        note(checks::stencilTarget, tests.front.compareOp != VK_COMPARE_OP_ALWAYS,
             writesStencil(tests.front) || writesStencil(tests.back));
    checks.pass->noteDraw(checks.command(), read, written, graphics.scissors[0]);
}

void declareCaptures(checks::QueueChecks& checks, const raster::GraphicsState& graphics,
                     const raster::FeedbackBuffers& before, const raster::FeedbackBuffers& after) {
    const execution::BoundShader* last = graphics.geometry != nullptr                 ? graphics.geometry
                                         : graphics.tessellationEvaluation != nullptr ? graphics.tessellationEvaluation
                                                                                      : graphics.vertex;
    if (last == nullptr)
        return;
    for (const shader::Capture& capture : last->shader().captures()) {
        const raster::FeedbackBuffer& buffer = before[capture.buffer];
        const uint64_t stride = last->interface().captureStrides[capture.buffer];
        if (after[capture.buffer].offset == buffer.offset)
            continue;
        checks::Region region = checks::Region::of(0, buffer.data + buffer.offset + capture.offset, 4);
        region.rows.rows = (after[capture.buffer].offset - buffer.offset) / stride;
        region.rows.rowPitch = stride;
        checks.access(checks::Use::writing(VK_PIPELINE_STAGE_2_TRANSFORM_FEEDBACK_BIT_EXT,
                                           VK_ACCESS_2_TRANSFORM_FEEDBACK_WRITE_BIT_EXT),
                      "write by transform feedback", region);
    }
}

} // namespace extrema::icd
