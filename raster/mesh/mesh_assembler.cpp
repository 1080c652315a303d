#include "raster/mesh/mesh_assembler.hpp"

#include <algorithm>
#include <cstring>
#include <numeric>

#include "raster/geometry/stage_programs.hpp"
#include "raster/mesh/mesh_programs.hpp"

namespace extrema::raster {

namespace slot = shader::slot;

const uint32_t* MeshAssembler::rowOf(uint32_t slot) const {
    const MeshLayout& layout = state_->meshLayout;
    return layout.perPrimitive.holds(slot) ? reinterpret_cast<const uint32_t*>(outputs_ + layout.rowOffset(slot))
                                           : nullptr;
}

void MeshAssembler::prepare(const DrawState& state) {
    state_ = &state;
    outputs_ = outputMemory_.reserve(state.meshLayout.bytes + 64);
    for (uint32_t corner = 0; corner < 3; ++corner)
        indices_[corner] = rowOf(slot::primitiveIndices + corner);
    ids_ = rowOf(slot::primitiveId);
    culled_ = rowOf(slot::cullPrimitive);
    attributes_.clear();
    state.meshLayout.perPrimitive.forEachSlot([&](uint32_t index) {
        if (state.layout.holds(index))
            attributes_.push_back({rowOf(index), state.layout.slotOffset(index)});
    });
}

/// Primitives share vertices, so one with attributes of its own needs a copy of its provoking vertex.
uint32_t MeshAssembler::withAttributes(uint32_t vertex, uint32_t primitive) {
    const uint32_t copy = vertices_.addVertex(vertices_.data() + vertex, vectorStride, state_->groupBytes);
    for (const Attribute& attribute : attributes_)
        std::memcpy(vertices_.data() + copy + attribute.offset, &attribute.row[primitive], 4);
    return copy;
}

void MeshAssembler::assemble(uint32_t firstVertex, uint32_t vertexCount, uint32_t count, Primitives& primitives) {
    const uint32_t size = primitives.size;
    const uint32_t groupBytes = state_->groupBytes;
    const size_t before = primitives.ids.size();
    primitives.ids.resize(before + count);
    primitives.vertices.resize((before + count) * size);
    uint32_t* ids = primitives.ids.data() + before;
    uint32_t* vertices = primitives.vertices.data() + before * size;
    if (ids_ != nullptr)
        std::copy_n(ids_, count, ids);
    else
        std::iota(ids, ids + count, 0U);
    // The specification leaves an index past the vertices undefined.
    for (uint32_t corner = 0; corner < size; ++corner) {
        const uint32_t* indices = indices_[corner];
        for (size_t index = 0; index < count; ++index)
            vertices[index * size + corner] =
                firstVertex + VertexLayout::vertexOffset(std::min(indices[index], vertexCount - 1), groupBytes);
    }
    if (culled_ == nullptr && attributes_.empty())
        return;

    const uint32_t provoking = state_->graphics.rasterization.provokingVertexLast ? size - 1 : 0;
    size_t kept = 0;
    for (uint32_t index = 0; index < count; ++index) {
        const bool keeps = culled_ == nullptr || culled_[index] == 0;
        ids[kept] = ids[index];
        for (uint32_t corner = 0; corner < size; ++corner)
            vertices[kept * size + corner] = vertices[index * size + corner];
        if (!attributes_.empty() && keeps)
            vertices[kept * size + provoking] = withAttributes(vertices[kept * size + provoking], index);
        kept += keeps ? 1 : 0;
    }
    primitives.ids.resize(before + kept);
    primitives.vertices.resize((before + kept) * size);
}

void MeshAssembler::run(const Batch& batch, Primitives& primitives) {
    const Draw& draw = *batch.draw;
    const DrawState& state = *draw.state;
    const execution::BoundShader& shader = *state.graphics.mesh;
    const shader::Interface& interface = shader.interface();
    const MeshTask& task = draw.tasks[batch.firstInstance];
    prepare(state);
    primitives.store = vertices_.data();
    primitives.size = state.corners;
    primitives.vertices.clear();
    primitives.ids.clear();
    primitives.continuesStrip.clear();

    WorkgroupArguments workgroup{&draw, sharedMemory_.reserve(interface.sharedBytes + 64), task.payload, outputs_,
                                 task.workgroups};
    StageArguments projection{.draw = &draw, .inputs = outputs_};
    workgroup.moveTo(batch.firstPrimitive);
    for (uint32_t done = 0; done < batch.primitiveCount; ++done, workgroup.moveToNext()) {
        // What a shader leaves unwritten must not depend on which thread runs it.
        std::fill_n(outputs_, state.meshLayout.bytes, std::byte{});
        runWorkgroup(shader, *state.meshProgram, workgroup);
        projection.count = std::min(workgroup.counts[0], interface.outputVertices);
        const uint32_t count = std::min(workgroup.counts[1], interface.outputPrimitives);
        if (projection.count == 0 || count == 0)
            continue;
        const uint32_t first =
            vertices_.allocateGroups(size_t{divideRoundingUp(projection.count, verticesPerGroup)} * state.groupBytes);
        projection.outputs = vertices_.data() + first;
        state.meshVertexProgram->run(&projection);
        assemble(first, projection.count, count, primitives);
    }
    primitives.needsClipping = projection.needsClipping != 0;
}

} // namespace extrema::raster
