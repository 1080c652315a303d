#include "sampler/context.hpp"

#include "base/assert.hpp"

namespace extrema::sampler {

uint32_t Context::axes() const {
    switch (operation.dimension) {
    case Dimension::Dim1D:
    case Dimension::Buffer: return 1;
    case Dimension::Dim3D: return 3;
    default: return 2;
    }
}

bool Context::hasBorder() const {
    for (uint32_t axis = 0; axis < axes(); ++axis)
        if (state.addressMode(axis) == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER)
            return !isSeamlessCube();
    return false;
}

bool Context::readsScaledAsInteger() const {
    return operation.integer &&
           (format.numeric == formats::Numeric::Uscaled || format.numeric == formats::Numeric::Sscaled);
}

Context::Address Context::address(UInt offset) const {
    const uint32_t middle = state.isLarge ? 1U << 31U : 0;
    return {ir::advance(data(), middle), offset + middle};
}

bool Context::uses(uint32_t component) const {
    for (uint32_t index = 0; index < 4; ++index)
        if (state.source(index) == static_cast<Source>(component))
            return true;
    return false;
}

Float Level::scale(uint32_t axis) const {
    EXTREMA_ASSERT(axis < 3);
    return ir::as<Float>(entry(offsetof(Plane, scales) + axis * sizeof(LevelTable<float>)));
}

Int Level::last(uint32_t axis) const {
    EXTREMA_ASSERT(axis < 3);
    if (axis == 2)
        return ir::as<Int>(entry(offsetof(Plane, lastLayer)));
    return ir::as<Int>(axis == 0 ? lastTexel() & 0xffffU : lastTexel() >> 16U);
}

UInt Level::offsetOfLayer(UInt layer) const {
    const UInt level = isBase() ? UInt(0U) : entry(offsetof(Plane, offset));
    return layer.present() ? level + layer * entry(offsetof(Plane, layerPitch)) : level;
}

UInt Level::entry(size_t table) const {
    const auto start = static_cast<uint32_t>(table);
    const ir::Access constant{ir::Memory::Constant};
    if (isBase() || ir::laneCount() != levelTableSize)
        return ir::load<UInt>(plane_, start + (index_ & (levelTableSize - 1)) * 4U, constant);
    return shuffle(ir::loadRun(UInt(0U), plane_, start, {}, constant), index_);
}

bool Level::isBase() const {
    return ir::Builder::current().constantBits(index_.value) == 0U;
}

} // namespace extrema::sampler
