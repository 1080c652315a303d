#include "raster/fragment/depth_stencil.hpp"

namespace extrema::raster {
namespace {

using namespace ir;

template <class T>
Mask compare(VkCompareOp op, T reference, T stored) {
    switch (op) {
    case VK_COMPARE_OP_NEVER: return false;
    case VK_COMPARE_OP_LESS: return reference < stored;
    case VK_COMPARE_OP_EQUAL: return reference == stored;
    case VK_COMPARE_OP_LESS_OR_EQUAL: return reference <= stored;
    case VK_COMPARE_OP_GREATER: return reference > stored;
    case VK_COMPARE_OP_NOT_EQUAL: return reference != stored;
    case VK_COMPARE_OP_GREATER_OR_EQUAL: return reference >= stored;
    default: return true;
    }
}

UInt applyStencilOp(VkStencilOp op, UInt stored, UInt reference) {
    switch (op) {
    case VK_STENCIL_OP_ZERO: return 0U;
    case VK_STENCIL_OP_REPLACE: return reference;
    case VK_STENCIL_OP_INCREMENT_AND_CLAMP: return min(stored + 1U, 255U);
    case VK_STENCIL_OP_DECREMENT_AND_CLAMP: return max(stored, 1U) - 1U;
    case VK_STENCIL_OP_INVERT: return ~stored;
    case VK_STENCIL_OP_INCREMENT_AND_WRAP: return stored + 1U;
    case VK_STENCIL_OP_DECREMENT_AND_WRAP: return stored - 1U;
    default: return stored;
    }
}

/// The bounds are rounded to the attachment's format, as on GPUs, so that a depth which is cleared to one is within.
Mask isWithinBounds(const formats::Format& format, Float storedDepth) {
    const auto bound = [&](size_t field) {
        const auto exact = stateField<UInt>(offsetof(DrawState, graphics.depthStencil) + field);
        return as<Float>(formats::unpack(format, formats::pack(format, {exact, 0U, 0U, 0U}))[0]);
    };
    return (storedDepth >= bound(offsetof(DepthStencil, minDepthBounds))) &
           (storedDepth <= bound(offsetof(DepthStencil, maxDepthBounds)));
}

/// Returns the covered lanes that pass the stencil test.
Mask emitStencilTest(const DepthStencilKey& key, const Pixels& pixels, UInt sample, Mask back, Mask covered,
                     Mask depthPasses, UInt reference) {
    const auto faceField = [&](size_t field) {
        const auto front = stateField<UInt>(offsetof(DrawState, graphics.depthStencil.front) + field);
        return select(back, stateField<UInt>(offsetof(DrawState, graphics.depthStencil.back) + field), front) & 0xffU;
    };
    const formats::Format& format = formats::describe(VK_FORMAT_S8_UINT);
    const UInt stored = pixels.load(stencilTarget, format, sample)[0];
    reference = reference.present() ? reference & 0xffU : faceField(offsetof(VkStencilOpState, reference));
    const UInt compareMask = faceField(offsetof(VkStencilOpState, compareMask));
    Mask passes[2];
    UInt updated[2];
    for (uint32_t face = 0; face < 2; ++face) {
        const StencilKey& ops = key.faces[face];
        const auto apply = [&](VkStencilOp op) { return applyStencilOp(op, stored, reference); };
        passes[face] = compare(ops.compare, reference & compareMask, stored & compareMask);
        updated[face] =
            select(passes[face], select(depthPasses, apply(ops.pass), apply(ops.depthFail)), apply(ops.fail));
    }
    const UInt changes =
        (select(back, updated[1], updated[0]) ^ stored) & faceField(offsetof(VkStencilOpState, writeMask));
    const Mask written = covered & (changes != 0U);
    ifThen(any(written), [&] { pixels.store(stencilTarget, format, sample, {stored ^ changes}, written); });
    return covered & select(back, passes[1], passes[0]);
}

} // namespace

DepthStencilKey makeDepthStencilKey(const DrawState& state, const Rendering& rendering) {
    const DepthStencil& tests = state.graphics.depthStencil;
    DepthStencilKey key{};
    if (tests.depthTest || tests.depthBoundsTest) {
        key.depthFormat = rendering.depth.surface.format;
        key.depthCompare = tests.depthTest ? tests.depthCompare : VK_COMPARE_OP_ALWAYS;
        key.depthWrite = tests.depthWrite ? 1 : 0;
        key.boundsTest = tests.depthBoundsTest ? 1 : 0;
        key.perViewport = state.graphics.viewportCount > 1 ? 1 : 0;
    }
    if (tests.stencilTest) {
        key.stencilTest = 1;
        key.faces[0] = {tests.front.failOp, tests.front.passOp, tests.front.depthFailOp, tests.front.compareOp};
        key.faces[1] = {tests.back.failOp, tests.back.passOp, tests.back.depthFailOp, tests.back.compareOp};
    }
    return key;
}

std::vector<UInt> DepthPlane::load(const Pixels& pixels, bool isBlock) {
    const Vector4 origin = pixels.loadSetup(isBlock, Setups::Origin);
    const Vector4 plane = pixels.loadSetup(isBlock, Setups::Depth);
    const auto offsetAlong = [&](uint32_t axis) {
        return as<UInt>(pixels.coordinate(axis, isBlock) - as<Float>(origin[axis]));
    };
    const auto flagsOf = [&](uint32_t quad) { return pixels.triangleWord(quad, offsetof(Triangle, flags)); };
    return {offsetAlong(0), offsetAlong(1), plane[0], plane[1], plane[2], Pixels::perQuad(isBlock, flagsOf)};
}

DepthPlane::DepthPlane(std::span<const UInt> words)
    : offset{as<Float>(words[0]), as<Float>(words[1])},
      depth(as<Float>(words[2])), slope{as<Float>(words[3]), as<Float>(words[4])}, flags(words[5]) {}

Float DepthPlane::at(Float x, Float y) const {
    // The samples of a pixel share the first part.
    const Float centre = fma(offset[0], slope[0], fma(offset[1], slope[1], depth));
    const Builder& builder = Builder::current();
    if (builder.constantBits((x - 0.5F).value) == 0 && builder.constantBits((y - 0.5F).value) == 0)
        return centre;
    return centre + fma(x - 0.5F, slope[0], (y - 0.5F) * slope[1]);
}

Float DepthPlane::clampDepth(Float value, bool perViewport) const {
    const auto limit = [&](size_t table) {
        const size_t at = offsetof(DrawState, bounds) + table;
        if (!perViewport)
            return stateField<Float>(at);
        const Float limits = loadRun(Float(0), argument<Pointer>(EXTREMA_FIELD(TileArguments, state)),
                                     static_cast<uint32_t>(at), {}, {Memory::Constant});
        return shuffle(limits, (flags >> triangle_flags::viewportShift) % maxViewports);
    };
    return clamp(value, limit(offsetof(ViewportBounds, minDepth)), limit(offsetof(ViewportBounds, maxDepth)));
}

Mask emitDepthStencilTests(const DepthStencilKey& key, const Pixels& pixels, const DepthPlane& plane, UInt sample,
                           Mask covered, Float depth, UInt reference) {
    const formats::Format* format =
        key.depthFormat != VK_FORMAT_UNDEFINED ? &formats::describe(key.depthFormat) : nullptr;
    Mask depthPasses = true;
    formats::Packed incoming;
    if (format != nullptr) {
        const formats::Packed stored = pixels.load(depthTarget, *format, sample);
        const Float storedDepth = as<Float>(formats::unpack(*format, stored)[0]);
        if (key.boundsTest != 0)
            covered = covered & isWithinBounds(*format, storedDepth);
        depth = plane.clampDepth(depth, key.perViewport != 0);
        incoming = formats::pack(*format, {as<UInt>(depth), 0U, 0U, 0U});
        depthPasses = key.depthFormat == VK_FORMAT_D32_SFLOAT
                          ? compare(key.depthCompare, depth, storedDepth)
                          : compare(key.depthCompare, as<Int>(incoming[0]), as<Int>(stored[0] & 0xffffffU));
    }
    if (key.stencilTest != 0)
        covered = emitStencilTest(key, pixels, sample, (plane.flags & triangle_flags::backFacing) != 0U, covered,
                                  depthPasses, reference);
    if (format != nullptr && key.depthWrite != 0)
        pixels.store(depthTarget, *format, sample, incoming, covered & depthPasses);
    return covered & depthPasses;
}

} // namespace extrema::raster
