#include "raster/geometry/barycentrics.hpp"

#include <algorithm>
#include <bit>
#include <cstring>
#include <span>

namespace extrema::raster {

namespace slot = shader::slot;

Barycentrics::Barycentrics(const DrawState& state) : state_(state) {
    static_assert(slot::linearBarycentrics == slot::barycentrics + 3 && slot::corners == slot::barycentrics + 6);
    static_assert(slot::corners + 3 == generatedSlot);
    for (uint32_t index = slot::barycentrics; index < slot::corners + 3; ++index)
        if (state.layout.holds(index))
            words_[count_++] = {state.layout.slotOffset(index), (index - slot::barycentrics) % 3,
                                index >= slot::corners};
}

void Barycentrics::giveOwnVertices(Triangle& primitive, VertexAllocator& vertices) const {
    const Triangle shared = primitive;
    for (uint32_t corner = 0; corner < state_.corners; ++corner) {
        const uint32_t copy =
            vertices.addVertex(vertices.data() + shared.vertices[corner], vectorStride, state_.groupBytes);
        std::fill(primitive.vertices + corner, std::end(primitive.vertices), copy);
        for (const Word& word : std::span(words_).first(count_)) {
            // A point or a line repeats its last vertex.
            const uint32_t value = word.isAddress ? shared.vertices[std::min(word.corner, state_.corners - 1)]
                                                  : std::bit_cast<uint32_t>(word.corner == corner ? 1.0F : 0.0F);
            std::memcpy(vertices.data() + copy + word.offset, &value, sizeof value);
        }
    }
}

} // namespace extrema::raster
