#include "raster/mesh/mesh_programs.hpp"

#include <vector>

#include "base/arena.hpp"
#include "raster/geometry/vertex_stage.hpp"

namespace extrema::raster {
namespace {

using namespace ir;
using shader::SystemValue;
namespace slot = shader::slot;

class WorkgroupStage final : public shader::Stage {
public:
    explicit WorkgroupStage(const MeshLayout& layout) : layout_(layout) {}

    Pointer resources() override { return fromDraw<Pointer>(EXTREMA_FIELD(Draw, resources)); }
    Pointer sharedMemory() override { return argument<Pointer>(EXTREMA_FIELD(WorkgroupArguments, sharedMemory)); }
    Pointer taskPayload() override { return argument<Pointer>(EXTREMA_FIELD(WorkgroupArguments, payload)); }

    UInt systemValue(SystemValue value, uint32_t component) override {
        const size_t axis = size_t{4} * (component % 3);
        switch (value) {
        case SystemValue::WorkgroupId: return argument<UInt>(offsetof(WorkgroupArguments, id) + axis);
        case SystemValue::NumWorkgroups: return argument<UInt>(offsetof(WorkgroupArguments, workgroups) + axis);
        case SystemValue::SubgroupId: return instanceIndex();
        case SystemValue::DrawIndex: return fromDraw<UInt>(EXTREMA_FIELD(Draw, call.drawIndex));
        case SystemValue::ViewIndex: return fromDraw<UInt>(EXTREMA_FIELD(Draw, view));
        default: return Stage::systemValue(value, component);
        }
    }

    UInt loadOutput(uint32_t slot, UInt element) override {
        return isKept(slot, element) ? UInt(access(slot, element, {})) : UInt(0U);
    }

    void storeOutput(uint32_t slot, UInt element, UInt word) override {
        if (slot - slot::meshCounts < 3)
            storeCount(slot - slot::meshCounts, word);
        else if (isKept(slot, element))
            access(slot, element, word.value);
    }

private:
    template <class T>
    static T fromDraw(ir::OffsetOf<T> offset) {
        return loadConstant<T>(argument<Pointer>(EXTREMA_FIELD(WorkgroupArguments, draw)), offset);
    }

    /// The counts are those of the workgroup's first invocation.
    static void storeCount(uint32_t index, UInt count) {
        ifThen(instanceIndex() == 0U, [&] {
            store(arguments(), uint32_t{offsetof(WorkgroupArguments, counts)} + 4 * index, count,
                  {.mask = laneIndex() == 0U});
        });
    }

    bool isKept(uint32_t slot, UInt element) const { return element.present() && layout_.has(slot); }

    /// An element past the end of its row is not stored.
    Value access(uint32_t slot, UInt element, Value stored) const {
        const Pointer row =
            advance(argument<Pointer>(EXTREMA_FIELD(WorkgroupArguments, outputs)), layout_.rowOffset(slot));
        return emitAccessWithin(Type::I32, row, layout_.rowBytes(slot), element * 4U, 0, stored, {.mask = true});
    }

    const MeshLayout& layout_;
};

struct MeshVertexKey {
    OutputKey outputs;
    uint32_t kind;
    uint32_t rowBytes;
};

void emitMeshVertices(const MeshVertexKey& key) {
    const auto rows = argument<Pointer>(EXTREMA_FIELD(StageArguments, inputs));
    const uint32_t rowCount = key.outputs.layout.word(generatedSlot) - VertexLayout::positionWord;
    forRange(0U, (argument<UInt>(EXTREMA_FIELD(StageArguments, count)) + (lanes - 1)) / lanes, [&](UInt group) {
        std::vector<UInt> words;
        for (uint32_t row = 0; row < rowCount; ++row)
            words.push_back(loadRun(UInt(0U), rows, group * (4 * lanes) + row * key.rowBytes));
        const ULong uniforms[] = {to<ULong>(group)};
        emitGroupOutput(key.outputs, uniforms, words);
    });
}

} // namespace

void WorkgroupArguments::moveTo(uint32_t index) {
    const uint32_t row = index / workgroups[0];
    id = {index % workgroups[0], row % workgroups[1], row / workgroups[1]};
}

void WorkgroupArguments::moveToNext() {
    for (uint32_t axis = 0; axis < 3 && ++id[axis] == workgroups[axis]; ++axis)
        id[axis] = 0;
}

uint32_t invocationsOf(const execution::BoundShader& shader) {
    const std::array<uint32_t, 3>& size = shader.interface().workgroupSize;
    return size[0] * size[1] * size[2];
}

void runWorkgroup(const execution::BoundShader& shader, const ir::Program& program, WorkgroupArguments& arguments) {
    checkTimeout(*arguments.draw, "the stages before rasterization");
    arguments.counts = {};
    shader.run(program, &arguments, divideRoundingUp(invocationsOf(shader), shader.interface().lanes));
}

execution::SharedProgram workgroupProgram(const DrawState& state, const execution::BoundShader& shader) {
    const MeshLayout layout = &shader == state.graphics.mesh ? state.meshLayout : MeshLayout();
    return shader.program(layout, [&] {
        const uint32_t invocations = invocationsOf(shader);
        WorkgroupStage stage(layout);
        ifThen(invocations % laneCount() == 0 ? Mask(true) : instanceIndex() * laneCount() + laneIndex() < invocations,
               [&] { shader.shader().emit(stage, shader); });
    });
}

execution::SharedProgram meshVertexProgram(const DrawState& state) {
    const MeshVertexKey key{{state, *state.graphics.mesh, state.layout}, 'm', state.meshLayout.vertexRowBytes};
    return execution::shareProgram(execution::fixedFunctionPrograms(), key, "mesh vertices",
                                   [&] { emitMeshVertices(key); });
}

} // namespace extrema::raster
