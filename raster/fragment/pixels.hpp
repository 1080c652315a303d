#pragma once

#include "formats/texel.hpp"
#include "raster/tile/tile_data.hpp"

namespace extrema::raster {

/// The 16 pixels in the lanes: a block of one triangle, or four quads from anywhere in the tile. Both share a program,
/// in which the few accesses that differ branch on which it is.
class Pixels {
public:
    using Tags = std::array<ir::UInt, 4>;

    /// `isBlock` is uniform. A block is at the first tag. `layered` is whether triangles may be in any layer.
    Pixels(ir::Mask isBlock, const Tags& tags, bool layered);

    /// A block whose lanes go row by row, as in memory, for a program that needs no quads.
    static Pixels inRows(ir::UInt tag, bool layered);

    /// Emits `body` for a block, with true, and for quads, with false. It returns the words of the arm that ran.
    std::vector<ir::UInt> either(FunctionRef<std::vector<ir::UInt>(bool isBlock)> body) const;

    // For the body of either().

    ir::UInt position(uint32_t axis, bool isBlock) const;

    /// The same, as a float.
    ir::Float coordinate(uint32_t axis, bool isBlock) const;

    /// A uniform word of the Triangle of a quad.
    ir::UInt triangleWord(uint32_t quad, size_t offset) const;

    /// In each lane, the four words at the uniform offset of its quad.
    static Vector4 loadVector(bool isBlock, ir::Pointer base, FunctionRef<ir::UInt(uint32_t quad)> offset);
    Vector4 loadSetup(bool isBlock, Setups::Vector vector) const;

    /// In each lane, the uniform word of its quad.
    static ir::UInt perQuad(bool isBlock, FunctionRef<ir::UInt(uint32_t quad)> word);

    // Attachments. `sample` is uniform.

    formats::Packed load(uint32_t target, const formats::Format& format, ir::UInt sample) const;
    void store(uint32_t target, const formats::Format& format, ir::UInt sample, const formats::Packed& texel,
               ir::Mask mask) const;

private:
    /// The attachment's memory in runs: the four rows of a block, or two rows for each quad.
    struct Runs;

    /// The base and the offset of each lane's pixel, for texels of three words, which do not fill runs.
    std::pair<ir::Pointer, ir::UInt> locate(bool isBlock, uint32_t target, const formats::Format& format,
                                            ir::UInt sample) const;

    ir::Mask isBlock_;
    Tags tags_;
    bool layered_;
    bool isInRows_ = false;
};

} // namespace extrema::raster
