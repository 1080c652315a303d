// The geometry shader.

#include "raster/geometry/assembly.hpp"
#include "raster/geometry/vertex_stage.hpp"

namespace extrema::raster {
namespace {

using namespace ir;
using shader::SystemValue;

struct GeometryKey {
    OutputKey outputs;
    VertexLayout inputs;
    uint64_t inputVertices;
};

class Geometry final : public VertexStage {
public:
    Geometry(const execution::BoundShader& shader, const GeometryKey& key)
        : VertexStage(shader, key.outputs), key_(key), maxVertices_(shader.interface().outputVertices) {}

    void emitInvocation() {
        exists_ = laneIndex() < argument<UInt>(EXTREMA_FIELD(StageArguments, count));
        resetOutputs();
        ifThen(exists_, [&] { shader_.shader().emit(*this, shader_); });
        storeRun(emitted(), 0U, count_.get());
    }

    UInt systemValue(SystemValue value, uint32_t component) override {
        switch (value) {
        case SystemValue::InvocationId: return instanceIndex();
        case SystemValue::PrimitiveId:
            return load<UInt>(argument<Pointer>(EXTREMA_FIELD(StageArguments, primitiveIds)), laneIndex() * 4U,
                              {Memory::Constant, exists_});
        default: return VertexStage::systemValue(value, component);
        }
    }

    UInt loadInput(uint32_t slot, UInt vertex) override {
        const auto size = static_cast<uint32_t>(key_.inputVertices);
        const UInt index = laneIndex() * size + (vertex.present() ? min(vertex, size - 1) : UInt(0U));
        const auto table = argument<Pointer>(EXTREMA_FIELD(StageArguments, inputVertices));
        return loadIncoming(key_.inputs, slot, load<UInt>(table, index * 4U, {Memory::Constant, exists_}));
    }

    void emitVertex(uint32_t stream) override {
        const UInt count = count_.get();
        ifThen(count < maxVertices_, [&] {
            const std::vector<UInt> words = finishVertex();
            const UInt offset =
                (instanceIndex() * maxVertices_ + count) * key_.outputs.layout.groupBytes() + laneIndex() * vectorBytes;
            const auto outputs = argument<Pointer>(EXTREMA_FIELD(StageArguments, outputs));
            for (uint32_t word = 0; word < words.size(); word += 2)
                store(advance(outputs, VertexLayout::wordOffset(word)), offset,
                      to<ULong>(words[word]) | to<ULong>(words[word + 1]) << 32);
            const UInt open = openStrips_.get();
            store(emitted(), ((count + 1U) * lanes + laneIndex()) * 4U,
                  select((open & 1U << stream) != 0U, UInt(stream), UInt(stream | beginsStrip)));
            openStrips_.set(open | 1U << stream);
            count_.set(count + 1U);
        });
    }

    void endPrimitive(uint32_t stream) override { openStrips_.set(openStrips_.get() & ~(1U << stream)); }

private:
    Pointer emitted() const {
        return advance(argument<Pointer>(EXTREMA_FIELD(StageArguments, emitted)),
                       instanceIndex() * ((maxVertices_ + 1) * lanes * 4));
    }

    const GeometryKey& key_;
    uint32_t maxVertices_;
    Variable<UInt> count_;
    Variable<UInt> openStrips_; ///< A bit for each stream.
};

} // namespace

execution::SharedProgram geometryProgram(const DrawState& state) {
    const GraphicsState& graphics = state.graphics;
    const execution::BoundShader& shader = *graphics.geometry;
    const bool tessellated = graphics.tessellationEvaluation != nullptr;
    const GeometryKey key{{state, shader, state.layout},
                          tessellated ? state.evaluationOutputs : state.vertexOutputs,
                          tessellated ? tessellationModes(graphics).corners()
                                      : Assembly(graphics).verticesPerPrimitive()};
    return shader.program(key, [&] { Geometry(shader, key).emitInvocation(); });
}

} // namespace extrema::raster
