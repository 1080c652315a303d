#include "sampler/texels/texel_input.hpp"

#include <limits>

#include "device/description.hpp"
#include "sampler/general.hpp"

namespace extrema::sampler {
namespace {

using formats::Numeric;

UInt one(const formats::Format& format) {
    return format.isInteger() ? 1U : std::bit_cast<uint32_t>(1.0F);
}

uint32_t opaqueComponent(const formats::Format& format) {
    if (device::description().properties.rgba4OpaqueBlackSwizzled)
        return 3;
    return format.format == VK_FORMAT_R4G4B4A4_UNORM_PACK16   ? 0
           : format.format == VK_FORMAT_B4G4R4A4_UNORM_PACK16 ? 2
                                                              : 3;
}

UInt customBorderColor(const Context& context, uint32_t component) {
    const auto given = [&](uint32_t index) {
        return context.samplerField<UInt>(offsetof(Sampler, customBorderColor) + index * sizeof(uint32_t));
    };
    const UInt bits =
        select(swapsRedAndBlue(context), given(component % 2 == 0 ? 2 - component : component), given(component));
    switch (context.format.numeric) {
    case Numeric::Unorm:
    case Numeric::Srgb: return ir::as<UInt>(clamp(ir::as<Float>(bits), 0.0F, 1.0F));
    case Numeric::Snorm: return ir::as<UInt>(clamp(ir::as<Float>(bits), -1.0F, 1.0F));
    default: return context.readsScaledAsInteger() ? ir::as<UInt>(ir::to<Float>(ir::as<Int>(bits))) : bits;
    }
}

UInt borderColor(const Context& context, uint32_t component) {
    const auto is = [&](Border border) { return borderOf(context) == static_cast<uint32_t>(border); };
    const Mask isOne =
        is(Border::OpaqueWhite) | (is(Border::OpaqueBlack) & (component == opaqueComponent(context.format)));
    return choose(
        is(Border::Custom), [&] { return customBorderColor(context, component); },
        [&] { return select(isOne, one(context.format), UInt(0U)); });
}

Mask passes(VkCompareOp operation, Float reference, Float depth) {
    switch (operation) {
    case VK_COMPARE_OP_NEVER: return false;
    case VK_COMPARE_OP_LESS: return reference < depth;
    case VK_COMPARE_OP_EQUAL: return reference == depth;
    case VK_COMPARE_OP_LESS_OR_EQUAL: return reference <= depth;
    case VK_COMPARE_OP_GREATER: return reference > depth;
    case VK_COMPARE_OP_NOT_EQUAL: return reference != depth;
    case VK_COMPARE_OP_GREATER_OR_EQUAL: return reference >= depth;
    default: return true;
    }
}

UInt compareDepth(const Context& context, UInt depth) {
    Float reference = context.operands.reference;
    if (context.format.numeric == Numeric::Unorm)
        reference = clamp(reference, 0.0F, 1.0F);
    const Mask passed = passes(static_cast<VkCompareOp>(context.state.compareOp), reference, ir::as<Float>(depth));
    return ir::as<UInt>(select(passed, Float(1.0F), Float(0.0F)));
}

// The texel beyond a corner is the average of the three that meet there. It is reckoned from one of them, so that
// three equal texels give their value exactly.
void averageCubeCorners(const Context& context, const Square& square, std::array<Texel, 4>& texels) {
    std::array<TexelVariable, 4> results;
    Mask anyCorner = false;
    for (uint32_t corner = 0; corner < 4; ++corner) {
        results[corner].set(texels[corner]);
        anyCorner = anyCorner | square[corner].isCubeCorner;
    }
    ir::ifThen(ir::any(anyCorner), [&] {
        for (uint32_t corner = 0; corner < 4; ++corner) {
            Texel replaced = texels[corner];
            for (uint32_t component = 0; component < 4; ++component) {
                if (!replaced[component].present())
                    continue;
                const auto at = [&](uint32_t flip) { return ir::as<Float>(texels[corner ^ flip][component]); };
                const Float differences = (at(1) - at(3)) + (at(2) - at(3));
                Float average = fma(differences, 1.0F / 3, at(3));
                if (context.mayFilterInfinities())
                    average = select(abs(differences) <= std::numeric_limits<float>::max(), average,
                                     fma(at(1), 1.0F / 3, fma(at(2), 1.0F / 3, at(3) * (1.0F / 3))));
                replaced[component] = ir::as<UInt>(select(square[corner].isCubeCorner, average, at(0)));
            }
            results[corner].set(replaced);
        }
    });
    for (uint32_t corner = 0; corner < 4; ++corner)
        texels[corner] = results[corner].get();
}

Texel swizzleAsItRuns(const Context& context, Texel unswizzled) {
    const Mask swaps = swapsRedAndBlue(context);
    const UInt first = unswizzled[0];
    unswizzled[0] = select(swaps, unswizzled[2], first);
    unswizzled[2] = select(swaps, first, unswizzled[2]);
    TexelVariable result;
    result.set(unswizzled);
    const UInt swizzle = swizzleOf(context);
    ir::ifThen(swizzle != static_cast<uint32_t>(context.state.swizzle), [&] {
        Texel texel;
        for (uint32_t component = 0; component < 4; ++component) {
            const UInt source = (swizzle >> component * State::entryBits) % (1U << State::entryBits);
            texel[component] = select(source == static_cast<uint32_t>(Source::One), one(context.format), UInt(0U));
            for (uint32_t other = 0; other < 4; ++other)
                if (context.uses(other))
                    texel[component] = select(source == other, unswizzled[other], texel[component]);
        }
        result.set(texel);
    });
    return result.get();
}

} // namespace

Texel decodeTexel(const Context& context, const TexelRead& read) {
    const Texel unpacked = formats::unpack(context.format, read.packed);
    Texel texel;
    for (uint32_t component = 0; component < 4; ++component) {
        if (!context.uses(component))
            continue;
        texel[component] = unpacked[component];
        if (read.isBorder.present())
            texel[component] = select(read.isBorder, borderColor(context, component), texel[component]);
    }
    if (context.compares() && texel[0].present())
        texel[0] = compareDepth(context, texel[0]);
    return texel;
}

std::array<Texel, 4> decodeSquare(const Context& context, const Square& square) {
    std::array<Texel, 4> texels;
    for (uint32_t corner = 0; corner < 4 && square[corner].packed[0].present(); ++corner)
        texels[corner] = decodeTexel(context, square[corner]);

    // A corner has weight only when its three texels do, so the one that stands in for it suits MIN and MAX.
    const bool reduces = context.operation.method == Method::Sample && !context.averages();
    if (context.isSeamlessCube() && !reduces && !context.format.isInteger())
        averageCubeCorners(context, square, texels);
    return texels;
}

Texel swizzleComponents(const Context& context, const Texel& texel) {
    Texel result;
    for (uint32_t component = 0; component < 4; ++component) {
        switch (const Source source = context.state.source(component)) {
        case Source::Zero: result[component] = 0U; break;
        case Source::One: result[component] = one(context.format); break;
        default: result[component] = texel[static_cast<uint32_t>(source)]; break;
        }
    }
    return context.state.isGeneral ? swizzleAsItRuns(context, result) : result;
}

void TexelVariable::set(const Texel& texel) {
    for (uint32_t component = 0; component < 4; ++component) {
        if (!texel[component].present())
            continue;
        if (!components_[component])
            components_[component].emplace();
        components_[component]->set(texel[component]);
    }
}

Texel TexelVariable::get() const {
    Texel texel;
    for (uint32_t component = 0; component < 4; ++component)
        if (components_[component])
            texel[component] = components_[component]->get();
    return texel;
}

} // namespace extrema::sampler
