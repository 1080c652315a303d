#include "raster/mesh/mesh_layout.hpp"

#include <bitset>

#include "base/arena.hpp"

namespace extrema::raster {

namespace slot = shader::slot;

MeshLayout::MeshLayout(const shader::Interface& mesh, const VertexLayout& vertices)
    : perVertex(vertices), vertexRowBytes(4 * alignUp(mesh.outputVertices, verticesPerGroup)),
      primitiveRowBytes(4 * alignUp(mesh.outputPrimitives, verticesPerGroup)) {
    std::bitset<slot::count> kept = mesh.perPrimitive & mesh.outputs;
    for (uint32_t index = 0; index < slot::count; ++index)
        if (kept[index] && index != slot::primitiveId && index != slot::cullPrimitive && !vertices.has(index))
            kept.reset(index);
    for (uint32_t corner = 0; corner < 3; ++corner)
        kept.set(slot::primitiveIndices + corner);
    perPrimitive = VertexLayout(kept);
    firstPrimitiveRow = (vertices.word(generatedSlot) - VertexLayout::positionWord) * vertexRowBytes;
    bytes = firstPrimitiveRow + (perPrimitive.word(generatedSlot) - VertexLayout::firstSlotWord) * primitiveRowBytes;
}

uint32_t MeshLayout::rowOffset(uint32_t slot) const {
    if (perPrimitive.holds(slot))
        return firstPrimitiveRow + (perPrimitive.word(slot) - VertexLayout::firstSlotWord) * primitiveRowBytes;
    return (perVertex.word(slot) - VertexLayout::positionWord) * vertexRowBytes;
}

} // namespace extrema::raster
