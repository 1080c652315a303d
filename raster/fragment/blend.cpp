#include "raster/fragment/blend.hpp"

#include <algorithm>

#include "raster/fragment/advanced_blend.hpp"

namespace extrema::raster {
namespace {

using namespace ir;
using formats::Numeric;

class Blender {
public:
    Blender(const formats::Format& format, const BlendInputs& inputs, const formats::Texel& destination) {
        const bool normalized =
            format.numeric == Numeric::Unorm || format.numeric == Numeric::Srgb || format.numeric == Numeric::Snorm;
        const auto inRange = [&](Float value) {
            return normalized ? clamp(value, format.numeric == Numeric::Snorm ? -1.0F : 0.0F, 1.0F) : value;
        };
        if (format.numeric == Numeric::Unorm)
            rounding_ = 0.5F / static_cast<float>((1U << std::max({format.components[0].bits, format.components[1].bits,
                                                                   format.components[3].bits})) -
                                                  1);
        for (uint32_t i = 0; i < 4; ++i) {
            source_[i] = inRange(as<Float>(inputs.source[i]));
            secondSource_[i] = inRange(as<Float>(inputs.secondSource[i]));
            constants_[i] = inRange(inputs.constants[i]);
            destination_[i] = as<Float>(destination[i]);
        }
    }

    Color blend(const ColorKey& key) const {
        if (key.advancedOp != 0)
            return emitAdvancedBlend(static_cast<VkBlendOp>(VK_BLEND_OP_ZERO_EXT + key.advancedOp - 1), key.advanced,
                                     source_, destination_, rounding_);
        return {blend(key.color, 0), blend(key.color, 1), blend(key.color, 2), blend(key.alpha, 3)};
    }

private:
    Float blend(const ColorKey::Equation& equation, uint32_t component) const {
        const Float source = source_[component];
        const Float destination = destination_[component];
        if (equation.op == VK_BLEND_OP_MIN || equation.op == VK_BLEND_OP_MAX)
            return equation.op == VK_BLEND_OP_MIN ? min(source, destination) : max(source, destination);
        // A factor of zero drops its term, so that an infinity or NaN in the attachment can be replaced.
        Float sum = 0.0F;
        if (equation.destination != VK_BLEND_FACTOR_ZERO)
            sum = (equation.op == VK_BLEND_OP_SUBTRACT ? -destination : destination) *
                  factor(equation.destination, component);
        if (equation.source != VK_BLEND_FACTOR_ZERO)
            sum = fma(equation.op == VK_BLEND_OP_REVERSE_SUBTRACT ? -source : source,
                      factor(equation.source, component), sum);
        return sum;
    }

    Float factor(uint32_t which, uint32_t component) const {
        switch (which) {
        case VK_BLEND_FACTOR_SRC_COLOR: return source_[component];
        case VK_BLEND_FACTOR_DST_COLOR: return destination_[component];
        case VK_BLEND_FACTOR_SRC_ALPHA: return source_[3];
        case VK_BLEND_FACTOR_DST_ALPHA: return destination_[3];
        case VK_BLEND_FACTOR_CONSTANT_COLOR: return constants_[component];
        case VK_BLEND_FACTOR_CONSTANT_ALPHA: return constants_[3];
        case VK_BLEND_FACTOR_SRC1_COLOR: return secondSource_[component];
        case VK_BLEND_FACTOR_SRC1_ALPHA: return secondSource_[3];
        case VK_BLEND_FACTOR_SRC_ALPHA_SATURATE:
            return component == 3 ? Float(1) : min(source_[3], 1.0F - destination_[3]);
        case VK_BLEND_FACTOR_ZERO: return 0.0F;
        default: return 1.0F - factor(which - 1, component); // Each ONE_MINUS follows its factor, and ONE follows ZERO.
        }
    }

    Color source_;
    Color secondSource_;
    Color destination_;
    Color constants_;
    float rounding_ = 0;
};

/// The bits of a VkLogicOp are its truth table.
UInt applyLogicOp(uint32_t op, UInt source, UInt destination) {
    const UInt terms[] = {source & destination, source & ~destination, ~source & destination, ~source & ~destination};
    UInt result = 0U;
    for (uint32_t i = 0; i < 4; ++i)
        result = ((op >> i) & 1) != 0 ? result | terms[i] : result;
    return result;
}

} // namespace

uint32_t ColorKey::sourceComponents() const {
    if (advancedOp != 0)
        return 0xf;
    return (formats::describe(format).componentMask() & writeMask) | (blends != 0 ? VK_COLOR_COMPONENT_A_BIT : 0);
}

ColorKey makeColorKey(const ColorBlend& blend, uint32_t index, VkFormat format) {
    const VkPipelineColorBlendAttachmentState& attachment = blend.attachments[index];
    const formats::Format& description = formats::describe(format);
    const uint32_t present = description.componentMask();
    if (((blend.writeEnables >> index) & 1) == 0 || (attachment.colorWriteMask & present) == 0 ||
        blend.locations[index] >= maxColorAttachments)
        return {};
    ColorKey key{format, static_cast<uint8_t>(blend.locations[index]),
                 static_cast<uint8_t>((attachment.colorWriteMask | ~present) & 0xf)};
    if (blend.logicOpEnable) {
        const bool applies =
            description.isInteger() || description.numeric == Numeric::Unorm || description.numeric == Numeric::Snorm;
        key.logicOp = applies ? static_cast<uint8_t>(blend.logicOp + 1) : 0;
    } else if (attachment.blendEnable != VK_FALSE && !description.isInteger()) {
        const auto equation = [](VkBlendFactor source, VkBlendFactor destination, VkBlendOp op) {
            return ColorKey::Equation{static_cast<uint8_t>(source), static_cast<uint8_t>(destination),
                                      static_cast<uint16_t>(op)};
        };
        key.blends = 1;
        if (isAdvanced(attachment.colorBlendOp)) {
            key.advancedOp = static_cast<uint32_t>(attachment.colorBlendOp - VK_BLEND_OP_ZERO_EXT) + 1;
            key.advanced = blend.advanced[index];
            return key;
        }
        key.color = equation(attachment.srcColorBlendFactor, attachment.dstColorBlendFactor, attachment.colorBlendOp);
        key.alpha = equation(attachment.srcAlphaBlendFactor, attachment.dstAlphaBlendFactor, attachment.alphaBlendOp);
    }
    return key;
}

formats::Packed emitBlend(const ColorKey& key, const BlendInputs& inputs, const formats::Packed& destination) {
    const formats::Format& format = formats::describe(key.format);
    formats::Texel color = inputs.source;
    if (key.blends != 0) {
        const Color blended = Blender(format, inputs, formats::unpack(format, destination)).blend(key);
        for (uint32_t component = 0; component < 4; ++component)
            color[component] = as<UInt>(blended[component]);
    }
    formats::Packed packed = formats::pack(format, color);
    const std::array<uint32_t, 4> written = formats::componentBits(format, key.writeMask);
    for (uint32_t word = 0; 4 * word < format.blockBytes; ++word) {
        if (key.logicOp != 0)
            packed[word] = applyLogicOp(key.logicOp - 1U, packed[word], destination[word]);
        if (key.writeMask != 0xf)
            packed[word] = (packed[word] & written[word]) | (destination[word] & ~written[word]);
    }
    return packed;
}

} // namespace extrema::raster
