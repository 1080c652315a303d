// The tessellation control and evaluation shaders.

#include "raster/geometry/vertex_stage.hpp"

namespace extrema::raster {
namespace {

using namespace ir;
using shader::SystemValue;

struct ControlKey {
    VertexLayout inputs;
    uint32_t inputPoints;
    uint32_t outputPoints;
};

struct EvaluationKey {
    OutputKey outputs;
    VertexLayout inputs;
    uint32_t inputPoints;
    uint32_t triangles;
};

UInt patchId() {
    return loadConstant<UInt>(argument<Pointer>(EXTREMA_FIELD(StageArguments, primitiveIds)), 0);
}

UInt controlPointOffset(UInt vertex, uint32_t points, const VertexLayout& layout) {
    return vertex.present() ? VertexLayout::vertexOffset(min(vertex, points - 1), layout.groupBytes()) : UInt(0U);
}

class Control final : public DrawStage {
public:
    Control(const ControlKey& key, const VertexLayout& outputs) : key_(key), outputs_(outputs) {}

    UInt systemValue(SystemValue value, uint32_t component) override {
        switch (value) {
        case SystemValue::InvocationId: return instanceIndex() * lanes + laneIndex();
        case SystemValue::PrimitiveId: return patchId();
        case SystemValue::PatchVertices: return key_.inputPoints;
        default: return DrawStage::systemValue(value, component);
        }
    }

    UInt loadInput(uint32_t slot, UInt vertex) override {
        const auto table = argument<Pointer>(EXTREMA_FIELD(StageArguments, inputVertices));
        const UInt index = vertex.present() ? min(vertex, key_.inputPoints - 1) : UInt(0U);
        return loadIncoming(key_.inputs, slot, load<UInt>(table, index * 4U, {Memory::Constant}));
    }

    UInt loadOutput(uint32_t slot, UInt vertex) override {
        if (!outputs_.has(slot))
            return 0U;
        return load<UInt>(outputBase(slot), controlPointOffset(vertex, key_.outputPoints, outputs_));
    }

    void storeOutput(uint32_t slot, UInt vertex, UInt word) override {
        if (outputs_.has(slot))
            store(outputBase(slot), controlPointOffset(vertex, key_.outputPoints, outputs_), word);
    }

private:
    Pointer outputBase(uint32_t slot) const {
        return advance(argument<Pointer>(EXTREMA_FIELD(StageArguments, outputs)), outputs_.slotOffset(slot));
    }

    const ControlKey& key_;
    const VertexLayout& outputs_;
};

class Evaluation final : public VertexStage {
public:
    Evaluation(const execution::BoundShader& shader, const EvaluationKey& key)
        : VertexStage(shader, key.outputs), key_(key) {}

    UInt systemValue(SystemValue value, uint32_t component) override {
        switch (value) {
        case SystemValue::PrimitiveId: return patchId();
        case SystemValue::PatchVertices: return key_.inputPoints;
        case SystemValue::TessCoord:
            if (component < 2)
                return as<UInt>(coordinate(component));
            return key_.triangles != 0 ? as<UInt>(1.0F - coordinate(0) - coordinate(1)) : UInt(0U);
        default: return VertexStage::systemValue(value, component);
        }
    }

    UInt loadInput(uint32_t slot, UInt vertex) override {
        return loadIncoming(key_.inputs, slot, controlPointOffset(vertex, key_.inputPoints, key_.inputs));
    }

private:
    Float coordinate(size_t axis) const {
        const auto values = argument<Pointer>(offsetof(StageArguments, domain) + axis * sizeof(float*));
        return loadRun(Float(0), values, first_ * 4U, {}, {Memory::Constant});
    }

    const EvaluationKey& key_;
};

} // namespace

execution::SharedProgram controlProgram(const DrawState& state) {
    const execution::BoundShader& shader = *state.graphics.tessellationControl;
    const ControlKey key{state.vertexOutputs, state.graphics.patchControlPoints,
                         tessellationModes(state.graphics).controlPoints};
    return shader.program(key, [&] {
        Control stage(key, state.controlOutputs);
        ifThen(stage.systemValue(SystemValue::InvocationId, 0) < key.outputPoints,
               [&] { shader.shader().emit(stage, shader); });
    });
}

execution::SharedProgram evaluationProgram(const DrawState& state) {
    const execution::BoundShader& shader = *state.graphics.tessellationEvaluation;
    const TessellationModes modes = tessellationModes(state.graphics);
    const EvaluationKey key{{state, shader, state.evaluationOutputs},
                            state.controlOutputs,
                            modes.controlPoints,
                            modes.domain == shader::Primitive::Triangles ? 1U : 0U};
    return shader.program(key, [&] { Evaluation(shader, key).emitGroups(); });
}

} // namespace extrema::raster
