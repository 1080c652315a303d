// The fragment operations, in the specification's order. Every quad of a packet has a covered pixel or repeats one
// that has, so the shader runs on all lanes, and those without coverage are its helpers.

#include "raster/fragment/fragment_program.hpp"

#include <algorithm>

#include "raster/fragment/fragment_stage.hpp"

namespace extrema::raster {
namespace {

using namespace ir;
namespace slot = shader::slot;

const shader::Interface& interfaceOf(const BoundShader* shader) {
    static const shader::Interface none;
    return shader != nullptr ? shader->interface() : none;
}

bool writesLocation(const shader::Interface& interface, size_t location) {
    const auto& outputs = interface.outputs;
    return outputs[4 * location] || outputs[4 * location + 1] || outputs[4 * location + 2] || outputs[4 * location + 3];
}

/// One invocation for each lane, and all that follows it.
class Invocation {
public:
    Invocation(const BoundShader* shader, const FragmentKey& key, const Pixels& pixels, UInt covered, UInt sample)
        : shader_(shader), interface_(interfaceOf(shader)), key_(key), pixels_(pixels), sample_(sample),
          stage_(interface_, key, pixels, covered, sample), coverage_(stage_.coverage()) {}

    void emit(const Variable<UInt>& samplesPassed) {
        if (key_.stippled != 0)
            applyStipple();
        if (shader_ != nullptr)
            shader_->shader().emit(stage_, *shader_);
        applyMultisampleCoverage();
        if (key_.testsAreLate != 0)
            makeLateTests(samplesPassed);
        ifThen(key_.testsAreLate != 0 ? any(coverage_.get() != 0U) : Mask(true), [&] {
            for (uint32_t target = 0; target < maxColorAttachments; ++target)
                if (key_.colors[target].format != VK_FORMAT_UNDEFINED)
                    writeColor(target);
        });
    }

private:
    /// Calls `body` with each sample that the invocation stands for, and the lanes that cover it.
    void forEachSample(FunctionRef<void(UInt sample, Mask covered)> body) const {
        const UInt coverage = coverage_.get();
        if (sample_.present() || key_.samples == 1)
            return body(sample_.present() ? sample_ : UInt(0U), coverage != 0U);
        forRange(0U, uint32_t{key_.samples}, [&](UInt sample) { body(sample, (coverage & UInt(1U) << sample) != 0U); });
    }

    void keepSample(UInt sample, Mask keep) const {
        const UInt coverage = coverage_.get();
        coverage_.set(select(keep, coverage, coverage & ~(UInt(1U) << sample)));
    }

    void applyStipple() const {
        const auto factor = stateField<Int>(offsetof(DrawState, graphics.rasterization.lineStippleFactor));
        const auto pattern = load<UInt>(argument<Pointer>(offsetof(TileArguments, state)),
                                        offsetof(DrawState, graphics.rasterization.lineStipplePattern),
                                        {.memory = Memory::Constant, .bytes = 2});
        const Interpolator& interpolator = stage_.interpolator();
        forEachSample([&](UInt sample, Mask /*covered*/) {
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

    void makeLateTests(const Variable<UInt>& samplesPassed) {
        const DepthPlane& plane = stage_.depthPlane();
        forEachSample([&](UInt sample, Mask covered) {
            const SubPixel at = stage_.interpolator().samplePosition(sample);
            const Float depth = interface_.outputs[slot::fragDepth] ? as<Float>(stage_.loadOutput(slot::fragDepth, {}))
                                                                    : plane.at(at[0], at[1]);
            const UInt reference =
                interface_.outputs[slot::stencilReference] ? stage_.loadOutput(slot::stencilReference, {}) : UInt();
            const Mask passed =
                emitDepthStencilTests(key_.lateTests, pixels_, plane, sample, covered, depth, reference);
            keepSample(sample, passed);
            samplesPassed.set(samplesPassed.get() + popCount(maskToBits(passed)));
        });
    }

    formats::Texel output(uint32_t first, bool isInteger) {
        formats::Texel color;
        for (uint32_t component = 0; component < 4; ++component)
            color[component] = stage_.loadOutput(first + component, {});
        if (isInteger)
            return color;
        Float alpha = key_.alphaToOne != 0 || !interface_.outputs[first + 3] ? Float(1) : as<Float>(color[3]);
        if (key_.smooth != 0) {
            // The share of the pixel that lies within the line's width.
            const auto width = max(stateField<Float>(offsetof(DrawState, graphics.rasterization.lineWidth)), 1.0F);
            const Float distance = abs(as<Float>(stage_.loadInput(generatedSlot + 1, {})));
            alpha = alpha * clamp(fma(width, 0.5F, 0.5F) - distance, 0.0F, 1.0F);
        }
        color[3] = as<UInt>(alpha);
        return color;
    }

    void writeColor(uint32_t target) {
        const ColorKey& key = key_.colors[target];
        const formats::Format& format = formats::describe(key.format);
        BlendInputs inputs{
            output(4U * key.location, format.isInteger()), output(slot::secondSource, format.isInteger()), {}};
        for (size_t component = 0; component < 4; ++component)
            inputs.constants[component] =
                stateField<Float>(offsetof(DrawState, graphics.blend.constants) + 4 * component);
        const formats::Packed forAllSamples = key.readsDestination() ? formats::Packed{} : emitBlend(key, inputs, {});
        forEachSample([&](UInt sample, Mask covered) {
            const formats::Packed texel =
                key.readsDestination() ? emitBlend(key, inputs, pixels_.load(target, format, sample)) : forAllSamples;
            pixels_.store(target, format, sample, texel, covered);
        });
    }

    const BoundShader* shader_;
    const shader::Interface& interface_;
    const FragmentKey& key_;
    const Pixels& pixels_;
    UInt sample_;
    FragmentStage stage_;
    const Variable<UInt>& coverage_;
};

void emitPackets(const BoundShader* shader, const FragmentKey& key) {
    const Variable<UInt> samplesPassed(0U);
    forRange(0U, argument<UInt>(offsetof(TileArguments, packetCount)), [&](UInt index) {
        const Pointer packet =
            advance(argument<Pointer>(offsetof(TileArguments, packets)), index * uint32_t{4 * sizeof(Quad)});
        Pixels::Places places;
        for (uint32_t quad = 0; quad < 4; ++quad)
            places[quad] = load<UInt>(packet, static_cast<uint32_t>(quad * sizeof(Quad) + offsetof(Quad, place)));
        const Pixels pixels((places[0] & place::whole) != 0U, places, key.layered != 0);
        const UInt quads = shuffle(loadRun(UInt(0U), packet, 0U, {0, 8}), laneIndex() / 4U * 2U);
        const UInt covered = (quads >> laneIndex() % 4U * 8U) & ((1U << key.samples) - 1);
        if (key.perSample == 0)
            return Invocation(shader, key, pixels, covered, {}).emit(samplesPassed);
        forRange(0U, uint32_t{key.samples}, [&](UInt sample) {
            ifThen(any((covered & UInt(1U) << sample) != 0U),
                   [&] { Invocation(shader, key, pixels, covered, sample).emit(samplesPassed); });
        });
    });
    store(arguments(), offsetof(TileArguments, samplesPassed), samplesPassed.get());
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
    key.samples = static_cast<uint8_t>(multisample.samples);
    key.perSample = state.shadesSamples;
    key.wholePixels = state.coversWholePixels;
    key.alphaToCoverage = multisample.alphaToCoverage;
    key.alphaToOne = multisample.alphaToOne;
    key.provokingVertex = graphics.rasterization.provokingVertexLast ? 2 : 0;
    key.layered = state.layers > 1;
    key.multiview = rendering.viewMask != 0;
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

const Program* fragmentProgram(const DrawState& state, const FragmentKey& key) {
    const BoundShader* shader = state.graphics.fragment;
    const bool writesColor =
        std::ranges::any_of(key.colors, [](const ColorKey& color) { return color.format != VK_FORMAT_UNDEFINED; });
    if (!writesColor && key.testsAreLate == 0 && !interfaceOf(shader).writesMemory)
        return nullptr;
    const auto emitter = [&] { emitPackets(shader, key); };
    return shader != nullptr ? &shader->program(key, emitter)
                             : &fixedFunctionPrograms().get(key, "late tests", emitter);
}

} // namespace extrema::raster
