// Vertex fetch and the vertex shader.

#include "formats/texel.hpp"
#include "formats/vertex.hpp"
#include "raster/geometry/vertex_stage.hpp"

namespace extrema::raster {
namespace {

using namespace ir;
using shader::SystemValue;

struct VertexKey {
    OutputKey outputs;
    uint16_t instancePerLane = 0;
    uint16_t hasFarVertices = 0;
    uint32_t instanceRateBindings = 0;
    std::array<VertexAttribute, maxVertexAttributes> attributes{};
};

class Vertices final : public VertexStage {
public:
    Vertices(const execution::BoundShader& shader, const VertexKey& key)
        : VertexStage(shader, key.outputs), key_(key) {}

    UInt systemValue(SystemValue value, uint32_t component) override {
        switch (value) {
        case SystemValue::VertexIndex: return perLane(offsetof(StageArguments, inputVertices));
        case SystemValue::InstanceIndex: return instance() + callField(offsetof(DrawCall, firstInstance));
        case SystemValue::BaseInstance: return callField(offsetof(DrawCall, firstInstance));
        case SystemValue::DrawIndex: return callField(offsetof(DrawCall, drawIndex));
        case SystemValue::BaseVertex:
            return select(callField(offsetof(DrawCall, indexBytes)) != 0U, callField(offsetof(DrawCall, vertexOffset)),
                          callField(offsetof(DrawCall, first)));
        default: return VertexStage::systemValue(value, component);
        }
    }

    UInt loadInput(uint32_t slot, UInt /*vertex*/) override {
        if (slot == shader::slot::undefined)
            return perLane(offsetof(StageArguments, undefinedInputs));
        const VertexAttribute& attribute = key_.attributes.at(slot / 4);
        const formats::Format* format = formats::findFormat(attribute.format);
        if (attribute.format == VK_FORMAT_UNDEFINED || format == nullptr)
            return slot % 4 == 3 ? as<UInt>(Float(1)) : UInt(0U);
        return formats::unpack(*format, fetch(attribute, *format))[slot % 4];
    }

private:
    static UInt callField(size_t offset) { return drawField<UInt>(offsetof(Draw, call) + offset); }

    UInt perLane(size_t array) const {
        return loadRun(UInt(0U), argument<Pointer>(array), first_ * 4U, {}, {Memory::Constant});
    }

    UInt instance() const {
        return key_.instancePerLane != 0
                   ? perLane(offsetof(StageArguments, instances))
                   : loadConstant<UInt>(argument<Pointer>(EXTREMA_FIELD(StageArguments, instances)), 0);
    }

    UInt elementIndex(uint32_t binding) {
        if (((key_.instanceRateBindings >> binding) & 1) == 0)
            return systemValue(SystemValue::VertexIndex, 0);
        const auto divisor =
            loadConstant<UInt>(drawField<Pointer>(EXTREMA_FIELD(Draw, state)),
                               offsetof(DrawState, graphics.vertexInput.divisors) + size_t{4} * binding);
        return select(divisor == 0U, UInt(0U), instance() / divisor) + callField(offsetof(DrawCall, firstInstance));
    }

    /// A processor does not see a stream in masked loads at computed addresses.
    void prefetchLaterVertices(Pointer data, UInt stride) const {
        const UInt first = first_ + 3 * lanes;
        const auto indices = argument<Pointer>(EXTREMA_FIELD(StageArguments, inputVertices));
        const UInt end = min(first + lanes, argument<UInt>(EXTREMA_FIELD(StageArguments, count)));
        forRange(first / 2U, end / 2U, [&](UInt pair) { prefetch(data, load<UInt>(indices, pair * 8U) * stride); });
    }

    void beginGroup() override {
        uint32_t seen = key_.instanceRateBindings;
        for (const VertexAttribute& attribute : key_.attributes) {
            if (attribute.format == VK_FORMAT_UNDEFINED ||
                (std::exchange(seen, seen | 1U << attribute.binding) >> attribute.binding & 1) != 0)
                continue;
            const Pointer buffer = bufferOf(attribute);
            prefetchLaterVertices(loadConstant<Pointer>(buffer, EXTREMA_FIELD(VertexBuffer, data)),
                                  loadConstant<UInt>(buffer, EXTREMA_FIELD(VertexBuffer, stride)));
        }
    }

    static Pointer bufferOf(const VertexAttribute& attribute) {
        return advance(drawField<Pointer>(EXTREMA_FIELD(Draw, vertexBuffers)),
                       static_cast<uint32_t>(attribute.binding * sizeof(VertexBuffer)));
    }

    formats::Packed fetch(const VertexAttribute& attribute, const formats::Format& format) {
        const Pointer buffer = bufferOf(attribute);
        const auto stride = loadConstant<UInt>(buffer, EXTREMA_FIELD(VertexBuffer, stride));
        // A buffer has at most 2^32 bytes, so what follows its first attribute fits a word.
        const auto size = loadConstant<ULong>(buffer, EXTREMA_FIELD(VertexBuffer, size));
        const uint64_t end = uint64_t{attribute.offset} + format.blockBytes;
        const UInt lastIndex = select(stride == 0U, UInt(UINT32_MAX), to<UInt>(size - end) / stride);
        const UInt index = elementIndex(attribute.binding);
        const Pointer base =
            advance(loadConstant<Pointer>(buffer, EXTREMA_FIELD(VertexBuffer, data)), attribute.offset);
        const Access access{Memory::Constant, (index <= lastIndex) & (size >= end)};
        if (key_.hasFarVertices != 0)
            return formats::loadPacked(format, advance(base, index * stride), 0U, access);
        return formats::loadPacked(format, base, index * stride, access);
    }

    const VertexKey& key_;
};

} // namespace

execution::SharedProgram vertexProgram(const DrawState& state, bool instancePerLane) {
    const execution::BoundShader& shader = *state.graphics.vertex;
    const VertexInput& input = state.graphics.vertexInput;
    VertexKey key{{state, shader, state.vertexOutputs}, instancePerLane, state.hasFarVertices};
    const std::bitset<shader::slot::count>& read = shader.interface().inputs;
    VertexAttribute continued; // The upper half of a 64-bit attribute that takes two locations.
    for (size_t location = 0; location < maxVertexAttributes; ++location) {
        VertexAttribute attribute = std::exchange(continued, {});
        if (const VertexAttribute& own = input.attributes[location]; own.format != VK_FORMAT_UNDEFINED) {
            const auto [first, second] = formats::locationFormats(own.format);
            attribute = {first, own.binding, own.offset};
            continued = {second, own.binding, own.offset + 16};
        }
        if (attribute.format == VK_FORMAT_UNDEFINED || attribute.binding >= maxVertexBindings ||
            !(read[4 * location] || read[4 * location + 1] || read[4 * location + 2] || read[4 * location + 3]))
            continue;
        key.attributes[location] = attribute;
        key.instanceRateBindings |= input.instanceRateBindings & 1U << attribute.binding;
    }
    return shader.program(key, [&] { Vertices(shader, key).emitGroups(); });
}

} // namespace extrema::raster
