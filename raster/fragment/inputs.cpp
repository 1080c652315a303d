#include "raster/fragment/inputs.hpp"

#include <algorithm>

#include "ir/routine.hpp"

namespace extrema::raster {
namespace {

using namespace ir;
using shader::Interpolation;
using shader::SystemValue;
namespace slot = shader::slot;

/// The locations, the built-in variables that an earlier stage may write, and the generated words.
constexpr size_t maxInputs = 4 * slot::locations + (slot::count - slot::position) + generatedSlots;

struct InputKey {
    struct Slot {
        uint16_t index;
        Interpolation interpolation;
        uint8_t atCentroid;
    };

    FragmentKey fragment; ///< Only what interpolation reads.
    std::array<Slot, maxInputs> slots;
    uint16_t slotCount;
    uint16_t usesPlane;
    uint8_t usesPosition;
    uint8_t usesInverseW;
    uint8_t usesPrimitiveId;
    uint8_t usesPointCoord;

    std::span<const Slot> usedSlots() const { return std::span(slots).first(slotCount); }
};

FragmentKey interpolationPartOf(const FragmentKey& whole) {
    FragmentKey part = whole;
    part.colors = {};
    part.lateTests = {};
    part.testsAreLate = part.perSample = part.alphaToCoverage = part.alphaToOne = part.multiview = 0;
    part.watchedColors = part.stippled = part.smooth = part.previewsAgain = 0;
    return part;
}

InputKey makeInputKey(const shader::Interface& interface, const FragmentKey& fragment, bool hasCentroid) {
    InputKey key{interpolationPartOf(fragment)};
    for (const uint32_t index : inputSlots(interface)) {
        const bool isGenerated = index >= generatedSlot;
        const bool atCentroid = !isGenerated && interface.sampling[index] == shader::Sampling::Centroid && hasCentroid;
        key.slots.at(key.slotCount++) = {static_cast<uint16_t>(index),
                                         isGenerated ? Interpolation::NoPerspective : interface.interpolation[index],
                                         atCentroid};
    }
    key.usesPosition = interface.uses(SystemValue::FragCoord);
    key.usesInverseW = interface.usesFragCoordDepth;
    key.usesPlane = fragment.testsAreLate != 0 || interface.usesFragCoordDepth || interface.outputs[slot::fragDepth] ||
                    interface.uses(SystemValue::FrontFacing) || interface.uses(SystemValue::Layer);
    key.usesPrimitiveId = interface.uses(SystemValue::PrimitiveId);
    key.usesPointCoord = fragment.points != 0 && interface.uses(SystemValue::PointCoord);
    return key;
}

std::vector<PacketBuffer::Word> kindsOf(const InputKey& key) {
    std::vector<PacketBuffer::Word> kinds;
    const auto append = [&](size_t count, bool isStored) {
        kinds.insert(kinds.end(), count, isStored ? PacketBuffer::Word::Stored : PacketBuffer::Word::Zero);
    };
    append(input::pixel - input::depthPlane, key.usesPlane != 0);
    append(input::inverseW - input::pixel, key.usesPosition != 0);
    append(1, key.usesInverseW != 0);
    append(1, key.usesPrimitiveId != 0);
    for (const InputKey::Slot& each : key.usedSlots())
        append(1, key.fragment.layout.has(each.index) || (key.usesPointCoord != 0 && each.index - generatedSlot < 2));
    return kinds;
}

/// Everything is loaded behind one branch on the kind of packet.
std::vector<UInt> interpolateInputs(const InputKey& key, const Pixels& pixels, const SubPixel& position,
                                    FunctionRef<SubPixel()> centroid) {
    const Interpolator interpolator(key.fragment, pixels);
    const bool usesCentroid =
        std::ranges::any_of(key.usedSlots(), [](const auto& each) { return each.atCentroid != 0; });
    return pixels.either([&](bool isBlock) {
        std::vector<UInt> words =
            key.usesPlane != 0 ? DepthPlane::load(pixels, isBlock) : std::vector(DepthPlane::wordCount, UInt(0U));
        Interpolator::Weights weights = interpolator.weigh(position, isBlock);
        Interpolator::Weights atCentroid = usesCentroid ? interpolator.weigh(centroid(), isBlock) : weights;
        for (const UInt word : {pixels.position(0, isBlock), pixels.position(1, isBlock)})
            words.push_back(key.usesPosition != 0 ? word : UInt(0U));
        words.push_back(key.usesInverseW != 0 ? as<UInt>(weights.inverseW) : UInt(0U));
        const auto idOf = [&](uint32_t quad) { return pixels.triangleWord(quad, offsetof(Triangle, primitiveId)); };
        words.push_back(key.usesPrimitiveId != 0 ? Pixels::perQuad(isBlock, idOf) : UInt(0U));
        for (const InputKey::Slot& each : key.usedSlots())
            words.push_back(interpolator.interpolate(each.index, each.interpolation,
                                                     each.atCentroid != 0 ? atCentroid : weights, isBlock));
        return words;
    });
}

void emitInputs(const InputKey& key, std::span<const ULong> uniforms, std::span<const UInt> /*words*/) {
    const PacketGroup group = PacketGroup::fromUniforms(uniforms);
    const PacketBuffer buffer(kindsOf(key), uniforms[0]);
    group.forEachPacket(key.fragment, [&](UInt index, const Pixels& pixels, UInt covered) {
        const Interpolator interpolator(key.fragment, pixels);
        buffer.put(index, interpolateInputs(key, pixels, interpolator.shadingPosition(group.sample),
                                            [&] { return interpolator.centroid(covered); }));
    });
}

} // namespace

std::vector<uint32_t> inputSlots(const shader::Interface& interface) {
    std::vector<uint32_t> slots{generatedSlot, generatedSlot + 1, generatedSlot + 2, generatedSlot + 3};
    for (uint32_t index = 0; index < slot::count; ++index)
        if (interface.inputs[index] && (index < slot::patch || index >= slot::position))
            slots.push_back(index);
    return slots;
}

PacketBuffer loadInputs(const shader::Interface& interface, const FragmentKey& key, const PacketGroup& group) {
    const InputKey inputKey = makeInputKey(interface, key, key.samples > 1 && key.perSample == 0);
    const std::vector<PacketBuffer::Word> kinds = kindsOf(inputKey);
    PacketBuffer buffer(kinds);
    if (std::ranges::count(kinds, PacketBuffer::Word::Stored) != 0)
        callSharedPart<InputKey, emitInputs>("interpolation", inputKey, group.toUniforms(buffer.memory()));
    return buffer;
}

std::vector<UInt> interpolateInputsAt(const shader::Interface& interface, const FragmentKey& key, const Pixels& pixels,
                                      const SubPixel& centre, const SubPixel& centroid) {
    return interpolateInputs(makeInputKey(interface, key, true), pixels, centre, [&] { return centroid; });
}

UInt loadPerVertexInput(const FragmentKey& key, uint32_t index, UInt vertex, std::span<const UInt> inputs) {
    if (!key.layout.has(index))
        return 0U;
    const std::span<const UInt> corners = inputs.subspan(slot::corners);
    const UInt corner = select(vertex == 0U, corners[0], select(vertex == 1U, corners[1], corners[2]));
    const auto store = argument<Pointer>(EXTREMA_FIELD(TileArguments, vertexStore));
    return load<UInt>(advance(store, key.layout.slotOffset(index)), corner, {Memory::Invariant});
}

} // namespace extrema::raster
