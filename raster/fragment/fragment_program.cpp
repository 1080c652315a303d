// The fragment operations, in the specification's order. Every quad of a packet has a covered pixel or repeats one
// that has, so the shader runs on all lanes, and those without coverage are its helpers.

#include "raster/fragment/fragment_program.hpp"

#include <algorithm>

#include "base/arena.hpp"
#include "raster/fragment/coarse_shading.hpp"
#include "raster/fragment/color_output.hpp"
#include "raster/fragment/fragment_stage.hpp"
#include "raster/fragment/inputs.hpp"
#include "raster/fragment/late_tests.hpp"

namespace extrema::raster {
namespace {

using namespace ir;
namespace slot = shader::slot;

const shader::Interface& interfaceOf(const execution::BoundShader* shader) {
    static const shader::Interface none;
    return shader != nullptr ? shader->interface() : none;
}

bool writesLocation(const shader::Interface& interface, size_t location) {
    const auto& outputs = interface.outputs;
    return outputs[4 * location] || outputs[4 * location + 1] || outputs[4 * location + 2] || outputs[4 * location + 3];
}

bool writesColor(const FragmentKey& key) {
    return std::ranges::any_of(key.colors, [](const ColorKey& color) { return color.format != VK_FORMAT_UNDEFINED; });
}

/// One invocation for each lane, up to blending.
class Invocation {
public:
    Invocation(const shader::Interface& interface, const FragmentKey& key, const Pixels& pixels, UInt covered,
               UInt sample, std::span<const UInt> inputs)
        : interface_(interface), key_(key), pixels_(pixels), sample_(sample),
          stage_(interface_, key, pixels, covered, sample, inputs), coverage_(stage_.coverage()) {}

    /// Uniform. False if every sample is sure to fail the depth test.
    Mask mayPass() const {
        if (key_.previewsAgain == 0)
            return true;
        DepthStencilKey preview = key_.lateTests;
        preview.depthWrite = preview.boundsTest = 0;
        const DepthPlane& plane = stage_.depthPlane();
        const Variable<Mask> passes(false);
        forEachSample(key_, sample_, coverage_.get(), [&](UInt sample, Mask covered) {
            const SubPixel at = stage_.interpolator().samplePosition(sample);
            passes.set(passes.get() |
                       emitDepthStencilTests(preview, pixels_, plane, sample, covered, plane.at(at[0], at[1])));
        });
        return any(passes.get());
    }

    /// Returns the words that writeColors() takes.
    std::vector<UInt> emit(FunctionRef<void(FragmentStage&)> emitShader) {
        if (key_.stippled != 0)
            applyStipple();
        emitShader(stage_);
        applyMultisampleCoverage();
        std::vector<UInt> words{coverage_.get()};
        for (const ColorKey& color : key_.colors) {
            if (color.format == VK_FORMAT_UNDEFINED)
                continue;
            const formats::Format& format = formats::describe(color.format);
            const uint32_t used = color.sourceComponents();
            for (const uint32_t first : {4U * color.location, slot::secondSource}) {
                const formats::Texel source = output(first, format.isInteger());
                for (uint32_t component = 0; component < 4; ++component)
                    words.push_back(((used >> component) & 1) != 0 && (first != slot::secondSource || color.blends != 0)
                                        ? source[component]
                                        : UInt(0U));
            }
        }
        return words;
    }

    std::array<UInt, 2> exports() {
        return {stage_.loadOutput(slot::fragDepth, {}), stage_.loadOutput(slot::stencilReference, {})};
    }

private:
    void keepSample(UInt sample, Mask keep) const {
        const UInt coverage = coverage_.get();
        coverage_.set(select(keep, coverage, coverage & ~(UInt(1U) << sample)));
    }

    void applyStipple() const {
        const auto factor = stateField<Int>(EXTREMA_FIELD(DrawState, graphics.rasterization.lineStippleFactor));
        const auto pattern = load<UInt>(argument<Pointer>(EXTREMA_FIELD(TileArguments, state)),
                                        offsetof(DrawState, graphics.rasterization.lineStipplePattern),
                                        {.memory = Memory::Constant, .bytes = 2});
        const Interpolator& interpolator = stage_.interpolator();
        forEachSample(key_, sample_, coverage_.get(), [&](UInt sample, Mask /*covered*/) {
            const UInt along = interpolator.interpolate(generatedSlot, shader::Interpolation::NoPerspective,
                                                        interpolator.samplePosition(sample));
            const Float distance = max(as<Float>(along), 0.0F);
            keepSample(sample, ((pattern >> (as<UInt>(to<Int>(distance / to<Float>(factor))) & 15U)) & 1U) != 0U);
        });
    }

    void applyMultisampleCoverage() {
        UInt coverage = coverage_.get();
        if (interface_.outputs[slot::sampleMask])
            coverage = coverage & stage_.loadOutput(slot::sampleMask, {});
        if (key_.alphaToCoverage != 0 && interface_.outputs[3]) {
            const Float alpha = clamp(as<Float>(stage_.loadOutput(3, {})), 0.0F, 1.0F);
            coverage = coverage & ((UInt(1U) << as<UInt>(roundToInt(alpha * static_cast<float>(key_.samples)))) - 1U);
        }
        coverage_.set(coverage);
    }

    formats::Texel output(uint32_t first, bool isInteger) {
        formats::Texel color;
        for (uint32_t component = 0; component < 4; ++component)
            color[component] = stage_.loadOutput(first + component, {});
        if (isInteger)
            return color;
        Float alpha = key_.alphaToOne != 0 || !interface_.outputs[first + 3] ? Float(1) : as<Float>(color[3]);
        if (key_.smooth != 0) {
            // The share of the pixel that lies within the line's width, and between its ends.
            const auto width = max(stateField<Float>(EXTREMA_FIELD(DrawState, graphics.rasterization.lineWidth)), 1.0F);
            const Float distance = abs(as<Float>(stage_.loadInput(generatedSlot + 1, {})));
            alpha = alpha * clamp(fma(width, 0.5F, 0.5F) - distance, 0.0F, 1.0F);
            const auto towardsEnd = [&](uint32_t end) {
                return min(as<Float>(stage_.loadInput(generatedSlot + 2 + end, {})), 0.5F);
            };
            alpha = alpha * max(towardsEnd(0) + towardsEnd(1), 0.0F);
        }
        color[3] = as<UInt>(alpha);
        return color;
    }

    const shader::Interface& interface_;
    const FragmentKey& key_;
    const Pixels& pixels_;
    UInt sample_;
    FragmentStage stage_;
    const Variable<UInt>& coverage_;
};

void emitGroup(const execution::BoundShader* shader, const FragmentKey& key, const PacketGroup& group,
               const Variable<UInt>& samplesPassed) {
    std::optional<CoarseShading> coarse;
    if (key.coarse != 0)
        coarse.emplace(*shader, key, group);
    const shader::Interface& interface = coarse ? coarse->replayedInterface() : interfaceOf(shader);
    const PacketBuffer inputs = loadInputs(interface, key, group);
    std::vector<PacketBuffer::Word> kinds;
    Pointer memory;
    const PacketBuffer exports(exportsOf(interface));
    const bool hasOutputs = writesColor(key) || key.testsAreLate != 0;
    const auto emitPacket = [&](UInt index, const Pixels& pixels, UInt covered) {
        Invocation invocation(interface, key, pixels, covered, group.sample, inputs.get(index));
        const auto emitShader = [&](FragmentStage& stage) {
            if (coarse)
                coarse->replay(stage, index);
            else if (shader != nullptr)
                shader->shader().emit(stage, *shader);
        };
        const auto shade = [&] {
            const std::vector<UInt> words = invocation.emit(emitShader);
            if (key.testsAreLate != 0)
                exports.put(index, invocation.exports());
            if (!hasOutputs)
                return;
            std::ranges::transform(words, std::back_inserter(kinds), PacketBuffer::kindOf);
            const PacketBuffer outputs(kinds);
            outputs.put(index, words);
            memory = outputs.memory();
        };
        const auto coverNothing = [&] {
            if (hasOutputs)
                PacketBuffer(kinds, memory).put(index, std::array{UInt(0U)});
        };
        ifThenElse(invocation.mayPass(), shade, coverNothing);
    };
    interface.writesMemory || interface.isChecked ? group.forEachPacket(key, emitPacket)
                                                  : group.forEachPacketAtOnce(key, emitPacket);
    if (key.testsAreLate != 0)
        makeLateTests(interface, key, group, {inputs, PacketBuffer(kinds, memory), exports}, samplesPassed);
    if (writesColor(key))
        writeColors(key, group, kinds, memory);
}

void emitPackets(const execution::BoundShader* shader, const FragmentKey& key) {
    const Variable<UInt> samplesPassed(0U);
    const auto packets = argument<UInt>(EXTREMA_FIELD(TileArguments, packetCount));
    const UInt groups = (packets + (packetsPerGroup - 1)) / packetsPerGroup;
    forRange(0U, groups, [&](UInt group) {
        const UInt first = group * packetsPerGroup;
        const UInt count = min(packets - first, packetsPerGroup);
        if (key.perSample == 0)
            return emitGroup(shader, key, {first, count, {}}, samplesPassed);
        forRange(0U, uint32_t{key.samples}, [&](UInt sample) {
            emitGroup(shader, key, {first, count, sample}, samplesPassed);
        });
    });
    store(arguments(), EXTREMA_FIELD(TileArguments, samplesPassed), samplesPassed.get());
}

} // namespace

FragmentKey makeFragmentKey(const DrawState& state, const Rendering& rendering) {
    const GraphicsState& graphics = state.graphics;
    const Multisample& multisample = graphics.multisample;
    const shader::Interface& interface = interfaceOf(graphics.fragment);
    FragmentKey key{};
    key.layout = state.layout;
    for (uint32_t index = 0; index < maxColorAttachments; ++index) {
        const formats::Surface& surface = rendering.colors[index].surface;
        const uint32_t location = graphics.blend.locations[index];
        if (surface.data != nullptr && location < maxColorAttachments && writesLocation(interface, location))
            key.colors[index] = makeColorKey(graphics.blend, index, surface.format);
    }
    key.testsAreLate = state.tests != Tests::Early;
    key.lateTests = key.testsAreLate != 0 ? makeDepthStencilKey(state, rendering) : DepthStencilKey{};
    key.previewsAgain = state.tests == Tests::LateAfterPreview && key.lateTests.depthWrite != 0;
    key.samples = static_cast<uint8_t>(multisample.samples);
    key.perSample = state.shadesSamples;
    key.pattern = state.samplePattern;
    key.coarse = state.shadesCoarsely;
    key.alphaToCoverage = multisample.alphaToCoverage;
    key.alphaToOne = multisample.alphaToOne;
    key.provokingVertex = graphics.rasterization.provokingVertexLast ? 2 : 0;
    key.watchedColors = static_cast<uint8_t>(graphics.watchedTargets);
    key.layered = state.layers > 1;
    key.multiview = rendering.viewMask != 0;
    key.points = state.drawsPoints;
    key.stippled = state.drawsLines && graphics.rasterization.lineStipple;
    key.smooth = state.drawsLines && graphics.rasterization.lineMode == LineMode::Smooth;
    return key;
}

bool overwritesColors(const FragmentKey& key, const Rendering& rendering) {
    for (uint32_t index = 0; index < maxColorAttachments; ++index)
        if (rendering.colors[index].surface.data != nullptr && key.colors[index].readsDestination())
            return false;
    return true;
}

execution::SharedProgram fragmentProgram(const DrawState& state, const FragmentKey& key) {
    const execution::BoundShader* shader = state.graphics.fragment;
    if (!writesColor(key) && key.testsAreLate == 0 && !interfaceOf(shader).writesMemory)
        return nullptr;
    const auto emitter = [&] { emitPackets(shader, key); };
    return shader != nullptr ? shader->program(key, emitter)
                             : execution::shareProgram(execution::fixedFunctionPrograms(), key, "late tests", emitter);
}

} // namespace extrema::raster
