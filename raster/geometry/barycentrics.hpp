#pragma once

#include <array>

#include "raster/draw/draw_state.hpp"
#include "raster/geometry/vertex_store.hpp"

namespace extrema::raster {

/// Barycentric coordinates are attributes that are one at a vertex and zero at the others. So they, and the addresses
/// of the vertices, come through clipping and the making of lines and points as any attribute does.
class Barycentrics {
public:
    explicit Barycentrics(const DrawState& state);

    static bool areIn(const VertexLayout& layout) {
        return layout.word(shader::slot::barycentrics) != layout.word(generatedSlot);
    }
    bool areRead() const { return count_ != 0; }

    /// Replaces the primitive's vertices, which others may share, by copies that have those attributes.
    void giveOwnVertices(Triangle& primitive, VertexAllocator& vertices) const;

private:
    struct Word {
        uint32_t offset; ///< From a vertex's address.
        uint32_t corner;
        bool isAddress;
    };

    const DrawState& state_;
    std::array<Word, 9> words_{};
    uint32_t count_ = 0;
};

} // namespace extrema::raster
