#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace extrema::raster {

/// What one stage before rasterization hands to the next.
struct Primitives {
    const std::byte* store = nullptr;
    uint32_t size = 0;              ///< The vertices of each.
    std::vector<uint32_t> vertices; ///< Offsets in the store.
    std::vector<uint32_t> ids;
    std::vector<uint8_t> continuesStrip; ///< Empty unless lines are stippled.
    bool needsClipping = false;

    uint32_t count() const { return static_cast<uint32_t>(ids.size()); }
};

} // namespace extrema::raster
