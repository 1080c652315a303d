#pragma once

#include <optional>

#include "raster/draw/lanes.hpp"
#include "raster/geometry/stage_programs.hpp"

namespace extrema::raster {

/// What a stage's program is specialised on, beyond its inputs.
struct OutputKey {
    VertexLayout layout;
    uint32_t isLast;
    uint32_t depthClip;

    OutputKey(const DrawState& state, const execution::BoundShader& shader, const VertexLayout& outputs);
};

/// Projects and stores the group of vertices that `uniforms[0]` numbers. The words start at the clip position.
void emitGroupOutput(const OutputKey& key, std::span<const ir::ULong> uniforms, std::span<const ir::UInt> outputs);

template <class T>
T drawField(ir::OffsetOf<T> offset) {
    return ir::loadConstant<T>(argument<ir::Pointer>(EXTREMA_FIELD(StageArguments, draw)), offset);
}

/// What the stages before rasterization have in common.
class DrawStage : public shader::Stage {
public:
    ir::Pointer resources() override;
    ir::UInt systemValue(shader::SystemValue value, uint32_t component) override;

protected:
    /// A word of the incoming vertex at an offset in the store.
    static ir::UInt loadIncoming(const VertexLayout& layout, uint32_t slot, ir::UInt vertexOffset);
};

/// A stage in which each lane makes whole vertices, and keeps their outputs in variables until then.
class VertexStage : public DrawStage {
public:
    VertexStage(const execution::BoundShader& shader, const OutputKey& key);

    ir::UInt loadOutput(uint32_t slot, ir::UInt vertex) override;
    void storeOutput(uint32_t slot, ir::UInt vertex, ir::UInt word) override;

    /// Emits the shader for each group of the arguments' count, and stores its vertices.
    void emitGroups();

protected:
    /// The words of the lanes' vertices, in the order of the layout.
    std::vector<ir::UInt> finishVertex();

    void resetOutputs();

    /// Before the shader runs for a group.
    virtual void beginGroup() {}

    const execution::BoundShader& shader_;
    ir::UInt first_; ///< The group's first vertex.
    ir::Mask exists_;

private:
    /// The words of finishVertex(), with zeros for the screen position.
    std::vector<ir::UInt> outputWords();

    const OutputKey& key_;
    std::vector<std::optional<ir::Variable<ir::UInt>>> outputs_;
};

} // namespace extrema::raster
