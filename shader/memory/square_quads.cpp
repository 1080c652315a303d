#include "shader/memory/square_quads.hpp"

#include "shader/spirv/instruction.hpp"

namespace extrema::shader {

ir::UInt idInSquareQuads(const std::array<uint32_t, 3>& workgroupSize, ir::UInt position, uint32_t axis) {
    require(workgroupSize[0] % 2 == 0 && workgroupSize[1] % 2 == 0,
            "DerivativeGroupQuadsKHR needs a workgroup of even width and height");
    const uint32_t across = workgroupSize[0] / 2;
    const uint32_t down = workgroupSize[1] / 2;
    const ir::UInt quad = position >> 2U;
    if (axis == 0)
        return quad % across * 2U + (position & 1U);
    return axis == 1 ? quad / across % down * 2U + ((position >> 1U) & 1U) : quad / (across * down);
}

ir::UInt indexInSquareQuads(const std::array<uint32_t, 3>& workgroupSize, ir::UInt position) {
    ir::UInt index = idInSquareQuads(workgroupSize, position, 2);
    for (const uint32_t axis : {1U, 0U}) {
        const ir::UInt id = idInSquareQuads(workgroupSize, position, axis);
        index = index * workgroupSize[axis] + id;
    }
    return index;
}

} // namespace extrema::shader
