// The fragment operations, in the specification's order. Every quad of a packet has a covered pixel or repeats one
// that has, so the shader runs on all lanes, and those without coverage are its helpers.

#include "raster/fragment/fragment_program.hpp"

#include <algorithm>
#include <utility>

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

/// Calls `body` with each sample that an invocation stands for, and the lanes that cover it.
void forEachSample(const FragmentKey& key, UInt shadedSample, UInt coverage,
                   FunctionRef<void(UInt sample, Mask covered)> body) {
    if (shadedSample.present() || key.samples == 1)
        return body(shadedSample.present() ? shadedSample : UInt(0U), coverage != 0U);
    forRange(0U, uint32_t{key.samples}, [&](UInt sample) { body(sample, (coverage & UInt(1U) << sample) != 0U); });
}

/// One invocation for each lane, up to blending.
class Invocation {
public:
    Invocation(const BoundShader* shader, const FragmentKey& key, const Pixels& pixels, UInt covered, UInt sample,
               std::span<const UInt> inputs)
        : shader_(shader), interface_(interfaceOf(shader)), key_(key), pixels_(pixels), sample_(sample),
          stage_(interface_, key, pixels, covered, sample, inputs), coverage_(stage_.coverage()) {}

    /// Returns the coverage that is left, and then the two source colours of each attachment that is written.
    std::vector<UInt> emit(const Variable<UInt>& samplesPassed) {
        if (key_.stippled != 0)
            applyStipple();
        if (shader_ != nullptr)
            shader_->shader().emit(stage_, *shader_);
        applyMultisampleCoverage();
        if (key_.testsAreLate != 0)
            makeLateTests(samplesPassed);
        std::vector<UInt> words{coverage_.get()};
        for (const ColorKey& color : key_.colors) {
            if (color.format == VK_FORMAT_UNDEFINED)
                continue;
            const formats::Format& format = formats::describe(color.format);
            const uint32_t used =
                (format.componentMask() & color.writeMask) | (color.blends != 0 ? VK_COLOR_COMPONENT_A_BIT : 0);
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

private:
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

    void makeLateTests(const Variable<UInt>& samplesPassed) {
        const DepthPlane& plane = stage_.depthPlane();
        forEachSample(key_, sample_, coverage_.get(), [&](UInt sample, Mask covered) {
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

    const BoundShader* shader_;
    const shader::Interface& interface_;
    const FragmentKey& key_;
    const Pixels& pixels_;
    UInt sample_;
    FragmentStage stage_;
    const Variable<UInt>& coverage_;
};

/// `words` are what Invocation::emit returned.
void writeColors(const FragmentKey& key, const Pixels& pixels, UInt shadedSample, std::span<const UInt> words) {
    auto next = words.begin() + 1;
    for (uint32_t target = 0; target < maxColorAttachments; ++target) {
        const ColorKey& color = key.colors[target];
        if (color.format == VK_FORMAT_UNDEFINED)
            continue;
        const formats::Format& format = formats::describe(color.format);
        BlendInputs inputs{{next[0], next[1], next[2], next[3]}, {next[4], next[5], next[6], next[7]}, {}};
        next += 8;
        for (size_t component = 0; component < 4; ++component)
            inputs.constants[component] =
                stateField<Float>(offsetof(DrawState, graphics.blend.constants) + 4 * component);
        const formats::Packed forAllSamples =
            color.readsDestination() ? formats::Packed{} : emitBlend(color, inputs, {});
        forEachSample(key, shadedSample, words[0], [&](UInt sample, Mask covered) {
            const formats::Packed texel = color.readsDestination()
                                              ? emitBlend(color, inputs, pixels.load(target, format, sample))
                                              : forAllSamples;
            pixels.store(target, format, sample, texel, covered);
        });
    }
}

/// A packet's way from interpolation to the attachment is one long chain of dependent operations. Taking a few packets
/// through each third of it in turn lets the processor overlap them.
constexpr uint32_t packetsPerTurn = 8;

/// The words that one loop over the packets leaves for the next.
class Handover {
public:
    void put(UInt packet, std::vector<UInt> words) {
        Builder& builder = Builder::current();
        words_ = std::move(words);
        for (const UInt word : words_)
            offsets_.push_back(builder.constantBits(word.value) ? UINT32_MAX
                                                                : std::exchange(bytes_, bytes_ + 4 * lanes));
        memory_ = Pointer(builder.allocateScratch(packetsPerTurn * bytes_));
        for (size_t i = 0; i < words_.size(); ++i)
            if (offsets_[i] != UINT32_MAX)
                storeRun(advance(memory_, packet * bytes_), offsets_[i], words_[i]);
    }

    std::vector<UInt> get(UInt packet) const {
        std::vector<UInt> words = words_;
        for (size_t i = 0; i < words.size(); ++i)
            if (offsets_[i] != UINT32_MAX)
                words[i] = loadRun(UInt(0U), advance(memory_, packet * bytes_), offsets_[i]);
        return words;
    }

private:
    std::vector<UInt> words_; ///< Constants are not stored.
    std::vector<uint32_t> offsets_;
    uint32_t bytes_ = 0;
    Pointer memory_;
};

void emitTurn(const BoundShader* shader, const FragmentKey& key, UInt first, UInt count, UInt sample,
              const Variable<UInt>& samplesPassed) {
    const auto forEachPacket = [&](FunctionRef<void(UInt index, const Pixels& pixels, UInt covered)> body) {
        forRange(0U, count, [&](UInt index) {
            const Pointer packet = advance(argument<Pointer>(offsetof(TileArguments, packets)),
                                           (first + index) * uint32_t{4 * sizeof(Quad)});
            Pixels::Places places;
            for (uint32_t quad = 0; quad < 4; ++quad)
                places[quad] = load<UInt>(packet, static_cast<uint32_t>(quad * sizeof(Quad) + offsetof(Quad, place)));
            const UInt quads = shuffle(loadRun(UInt(0U), packet, 0U, {0, 8}), laneIndex() / 4U * 2U);
            const UInt covered = (quads >> laneIndex() % 4U * 8U) & ((1U << key.samples) - 1);
            ifThen(sample.present() ? any((covered & UInt(1U) << sample) != 0U) : Mask(true),
                   [&] { body(index, Pixels((places[0] & place::whole) != 0U, places, key.layered != 0), covered); });
        });
    };
    Handover inputs;
    Handover outputs;
    forEachPacket([&](UInt index, const Pixels& pixels, UInt covered) {
        inputs.put(index, FragmentStage::loadInputs(interfaceOf(shader), key, pixels, covered, sample));
    });
    forEachPacket([&](UInt index, const Pixels& pixels, UInt covered) {
        outputs.put(index, Invocation(shader, key, pixels, covered, sample, inputs.get(index)).emit(samplesPassed));
    });
    forEachPacket([&](UInt index, const Pixels& pixels, UInt /*covered*/) {
        const std::vector<UInt> words = outputs.get(index);
        ifThen(key.testsAreLate != 0 ? any(words[0] != 0U) : Mask(true),
               [&] { writeColors(key, pixels, sample, words); });
    });
}

void emitPackets(const BoundShader* shader, const FragmentKey& key) {
    const Variable<UInt> samplesPassed(0U);
    const auto packets = argument<UInt>(offsetof(TileArguments, packetCount));
    forRange(0U, (packets + (packetsPerTurn - 1)) / packetsPerTurn, [&](UInt turn) {
        const UInt first = turn * packetsPerTurn;
        const UInt count = min(packets - first, packetsPerTurn);
        if (key.perSample == 0)
            return emitTurn(shader, key, first, count, {}, samplesPassed);
        forRange(0U, uint32_t{key.samples},
                 [&](UInt sample) { emitTurn(shader, key, first, count, sample, samplesPassed); });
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
