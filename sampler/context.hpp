// What every step of a routine knows: the instruction, the state it is specialised on, and where the texels are.
#pragma once

#include "formats/texel.hpp"
#include "sampler/descriptors.hpp"
#include "sampler/operation.hpp"
#include "sampler/state.hpp"

namespace extrema::sampler {

using formats::Packed;
using formats::Texel;
using ir::Float;
using ir::Int;
using ir::Mask;
using ir::Pointer;
using ir::UInt;

struct Context {
    Operation operation;
    Operands operands;
    State state;
    formats::Format format; ///< Of the texels in `plane`.
    Pointer plane;          ///< The address of a Plane.

    /// The coordinates that address a texel within a layer: a cube's face counts as a layer.
    uint32_t axes() const;

    bool isCube() const { return operation.dimension == Dimension::Cube; }
    bool isSeamlessCube() const { return isCube() && !state.nonSeamless; }
    bool compares() const { return operands.reference.present(); }
    bool hasOffset() const { return operands.offset[0].present(); }
    bool hasBorder() const;
    bool averages() const { return state.reductionMode == VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE; }
    bool mayFilterInfinities() const { return format.isFloat() && !compares(); }

    /// Vulkan leaves this undefined. The useful answer is the usual one, rounded to an integer.
    bool readsScaledAsInteger() const;

    /// Whether the swizzle reads this component of the texel.
    bool uses(uint32_t component) const;

    /// This load is not hoisted, so no access to a texel can move above the test of the key.
    Pointer data() const { return ir::load<Pointer>(plane, offsetof(Plane, data), {ir::Memory::Invariant}); }

    /// A texel's unsigned offset from data(), as the base and the signed offset that an access takes.
    struct Address {
        Pointer base;
        UInt offset;
    };
    Address address(UInt offset) const;

    template <class T>
    T viewField(ir::OffsetOf<T> offset) const {
        return ir::loadConstant<T>(operands.view, offset);
    }
    template <class T>
    T samplerField(ir::OffsetOf<T> offset) const {
        return ir::loadConstant<T>(operands.sampler, offset);
    }
};

/// The mip level that each lane reads, counted from the view's base level.
class Level {
public:
    explicit Level(const Context& context, UInt index = 0U) : plane_(context.plane), index_(index) {}

    /// The extent in units of the sub-texel precision.
    Float scale(uint32_t axis) const;
    /// The highest coordinate. The third axis is that of layers or slices.
    Int last(uint32_t axis) const;

    UInt lastTexel() const { return entry(offsetof(Plane, lastTexel)); }
    UInt texelSteps() const { return entry(offsetof(Plane, texelSteps)); }
    UInt blockColumn() const { return entry(offsetof(Plane, blockColumn)); }
    UInt rowPitch() const { return entry(offsetof(Plane, rowPitch)); }

    /// In bytes, from the plane's data. An absent layer is the first.
    UInt offsetOfLayer(UInt layer) const;

    /// Whether every lane is known to read the base level.
    bool isBase() const;

private:
    UInt entry(size_t table) const;

    Pointer plane_;
    UInt index_;
};

} // namespace extrema::sampler
