#include "raster/geometry/vertex_stage.hpp"

#include <algorithm>

#include "ir/routine.hpp"

namespace extrema::raster {

using namespace ir;
using shader::SystemValue;
namespace slot = shader::slot;

namespace {

/// The clipper projects the vertices that it sees with the same arithmetic, so shared edges stay shared.
Vector4 project(const OutputKey& key, std::span<const UInt> words, Mask exists) {
    const auto floatOutput = [&](uint32_t index) { return as<Float>(words[key.layout.word(index)]); };
    const auto state = drawField<Pointer>(EXTREMA_FIELD(Draw, state));
    const Float w = floatOutput(slot::position + 3);
    std::array<Float, 3> window;
    for (uint32_t axis = 0; axis < 3; ++axis) {
        const size_t transform = offsetof(DrawState, transforms) + size_t{4} * axis;
        const auto scale = loadConstant<Float>(state, transform + offsetof(ViewportTransform, scale));
        const auto offset = loadConstant<Float>(state, transform + offsetof(ViewportTransform, offset));
        window[axis] = floatOutput(slot::position + axis) / w * scale + offset;
    }
    Mask inside = (w > 0.0F) & (min(window[0], window[1]) >= guardBandLow * subPixels) &
                  (window[0] <= guardBandHigh * subPixels) & (window[1] <= guardBandHigh * subPixels);
    if (key.depthClip != 0) {
        const Float z = floatOutput(slot::position + 2);
        inside = inside & (z <= w) & (z >= w * loadConstant<Float>(state, EXTREMA_FIELD(DrawState, nearPlane)));
    }
    for (uint32_t distance = slot::clipDistance; distance < slot::tessLevelOuter; ++distance)
        if (key.layout.has(distance))
            inside = inside & (floatOutput(distance) >= 0.0F);
    ifThen(any(exists & !inside), [] { store(arguments(), EXTREMA_FIELD(StageArguments, needsClipping), UInt(1U)); });
    return {as<UInt>(select(inside, roundToInt(window[0]), Int(ScreenPosition::needsClipping))),
            as<UInt>(roundToInt(window[1])), as<UInt>(window[2]), as<UInt>(1.0F / w)};
}

Mask groupMembers(UInt group) {
    return group * lanes + laneIndex() < argument<UInt>(EXTREMA_FIELD(StageArguments, count));
}

} // namespace

void emitGroupOutput(const OutputKey& key, std::span<const ULong> uniforms, std::span<const UInt> outputs) {
    const UInt group = to<UInt>(uniforms[0]);
    std::vector<UInt> words(VertexLayout::positionWord);
    words.insert(words.end(), outputs.begin(), outputs.end());
    words.resize(size_t{4} * key.layout.vectors(), UInt(0U));
    if (key.isLast != 0)
        std::ranges::copy(project(key, words, groupMembers(group)), words.begin());
    const auto store = argument<Pointer>(EXTREMA_FIELD(StageArguments, outputs));
    for (size_t vector = key.isLast != 0 ? 0 : 1; vector < key.layout.vectors(); ++vector)
        storeVectors(store, group * key.layout.groupBytes() + static_cast<uint32_t>(vector * vectorStride),
                     {words[4 * vector], words[4 * vector + 1], words[4 * vector + 2], words[4 * vector + 3]});
}

OutputKey::OutputKey(const DrawState& state, const execution::BoundShader& shader, const VertexLayout& outputs)
    : layout(outputs), isLast(state.lastShader == &shader ? 1 : 0),
      depthClip(state.graphics.rasterization.depthClip ? isLast : 0) {}

Pointer DrawStage::resources() {
    return drawField<Pointer>(EXTREMA_FIELD(Draw, resources));
}

UInt DrawStage::systemValue(SystemValue value, uint32_t component) {
    return value == SystemValue::ViewIndex ? drawField<UInt>(EXTREMA_FIELD(Draw, view))
                                           : Stage::systemValue(value, component);
}

UInt DrawStage::loadIncoming(const VertexLayout& layout, uint32_t slot, UInt vertexOffset) {
    if (!layout.has(slot))
        return 0U;
    const Pointer base = advance(argument<Pointer>(EXTREMA_FIELD(StageArguments, inputs)), layout.slotOffset(slot));
    return load<UInt>(base, vertexOffset, {Memory::Invariant});
}

VertexStage::VertexStage(const execution::BoundShader& shader, const OutputKey& key)
    : shader_(shader), key_(key), outputs_(slot::count) {
    for (uint32_t index = 0; index < slot::count; ++index)
        if (shader.interface().outputs[index])
            outputs_[index].emplace();
}

void VertexStage::resetOutputs() {
    for (uint32_t index = 0; index < slot::count; ++index)
        if (outputs_[index])
            outputs_[index]->set(index == slot::pointSize ? as<UInt>(Float(1)) : UInt(0U));
}

UInt VertexStage::loadOutput(uint32_t slot, UInt /*vertex*/) {
    return slot < slot::count && outputs_[slot] ? outputs_[slot]->get() : UInt(0U);
}

void VertexStage::storeOutput(uint32_t slot, UInt /*vertex*/, UInt word) {
    if (outputs_.at(slot))
        outputs_[slot]->set(word);
}

std::vector<UInt> VertexStage::outputWords() {
    std::vector<UInt> words(size_t{4} * key_.layout.vectors(), UInt(0U));
    for (uint32_t index = 0; index < slot::count; ++index)
        if (key_.layout.has(index))
            words[key_.layout.word(index)] = loadOutput(index, {});
    return words;
}

std::vector<UInt> VertexStage::finishVertex() {
    std::vector<UInt> words = outputWords();
    if (key_.isLast != 0)
        std::ranges::copy(project(key_, words, exists_), words.begin());
    return words;
}

void VertexStage::emitGroups() {
    const auto count = argument<UInt>(EXTREMA_FIELD(StageArguments, count));
    const shader::Interface& interface = shader_.interface();
    forRange(0U, (count + (lanes - 1)) / lanes, [&](UInt group) {
        first_ = group * lanes;
        exists_ = groupMembers(group);
        beginGroup();
        resetOutputs();
        // The spare lanes repeat real vertices, so only a shader that could tell needs them masked.
        ifThen(interface.writesMemory || interface.usesSubgroups ? exists_ : Mask(true),
               [&] { shader_.shader().emit(*this, shader_); });
        const std::vector<UInt> words = outputWords();
        const uint32_t used = key_.layout.word(generatedSlot) - VertexLayout::positionWord;
        const ULong uniforms[] = {to<ULong>(group)};
        callSharedPart<OutputKey, emitGroupOutput>("vertex output", key_, uniforms,
                                                   std::span(words).subspan(VertexLayout::positionWord, used));
    });
}

} // namespace extrema::raster
