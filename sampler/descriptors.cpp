#include "sampler/descriptors.hpp"

#include <algorithm>
#include <cstring>

#include "device/description.hpp"
#include "formats/sparse/address_residency.hpp"
#include "sampler/state.hpp"

namespace extrema::sampler {
namespace {

using formats::Format;

struct ViewWithChroma {
    View view;
    Plane chroma[2];
};

struct ViewWithSlices {
    View view;
    Plane slices;
};

uint32_t formatNumber(VkFormat format) {
    return static_cast<uint32_t>(&formats::describe(format) - formats::allFormats().data()) + 1;
}

// Component substitution is folded into the swizzle, so routines never carry a component that the format lacks.
Source sourceOf(const Format& format, VkComponentSwizzle swizzle, uint32_t component) {
    if (format.isWide())
        return component < 2 ? static_cast<Source>(component) : component == 2 ? Source::Zero : Source::One;
    if (swizzle == VK_COMPONENT_SWIZZLE_ZERO)
        return Source::Zero;
    if (swizzle == VK_COMPONENT_SWIZZLE_ONE)
        return Source::One;
    if (swizzle >= VK_COMPONENT_SWIZZLE_R && swizzle <= VK_COMPONENT_SWIZZLE_A)
        component = swizzle - VK_COMPONENT_SWIZZLE_R;
    if (format.components[component].bits == 0)
        return component == 3 ? Source::One : Source::Zero;
    return static_cast<Source>(component);
}

uint32_t packSwizzle(const Format& format, const VkComponentMapping& mapping) {
    const VkComponentSwizzle swizzles[] = {mapping.r, mapping.g, mapping.b, mapping.a};
    uint32_t packed = 0;
    for (uint32_t component = 0; component < 4; ++component)
        packed |= static_cast<uint32_t>(sourceOf(format, swizzles[component], component))
                  << (component * State::entryBits);
    return packed;
}

void setLevel(Plane& plane, uint32_t index, const formats::Surface& surface, uint32_t texelBytes) {
    plane.scales[0][index] = static_cast<float>(surface.width * texelUnit);
    plane.scales[1][index] = static_cast<float>(surface.height * texelUnit);
    plane.scales[2][index] = static_cast<float>(surface.layers * texelUnit);
    plane.lastTexel[index] = (surface.width - 1) | (surface.height - 1) << 16U;
    plane.lastLayer[index] = surface.layers - 1;
    plane.texelSteps[index] = 1U | (surface.rowPitch / texelBytes) << 16U;
    plane.rowPitch[index] = surface.rowPitch;
    plane.layerPitch[index] = surface.layerPitch;
    plane.offset[index] = static_cast<uint32_t>(surface.data - plane.data);
    plane.blockColumn[index] = surface.blocks.origin[0];
}

enum class Columns : uint8_t { Texels, Blocks };

/// Returns the format in which the texels are stored. Blocks are those of a single-plane 4:2:2 format.
VkFormat fillPlane(Plane& plane, const ViewDescription& view, VkFormat format, VkImageAspectFlagBits aspect,
                   Columns columns = Columns::Texels) {
    formats::Surface surface;
    uint32_t texelBytes = 1;
    for (uint32_t index = 0; index < levelTableSize; ++index) {
        if (index == 0 || index < view.range.levelCount) {
            surface =
                view.image->viewSurface(format, aspect, view.range.baseMipLevel + index, view.range.baseArrayLayer);
            const Format& stored = formats::describe(surface.format);
            texelBytes = stored.blockBytes;
            if (columns == Columns::Blocks)
                surface.width = std::max(surface.width / stored.blockWidth, 1U);
            else
                texelBytes /= stored.blockWidth;
            if (view.type != VK_IMAGE_VIEW_TYPE_3D)
                surface.layers = std::min(surface.layers, view.range.layerCount);
        }
        if (index == 0) {
            plane.data = surface.data;
            plane.samplePitch = surface.samplePitch;
            std::ranges::copy(surface.blocks.shape, plane.blockShape);
            plane.firstLayer = surface.blocks.origin[2];
        }
        setLevel(plane, index, surface, texelBytes);
    }
    return surface.format;
}

/// Depth, stencil and packed bytes share the routines of the plain colour formats with the same bits.
VkFormat asColor(VkFormat format) {
    switch (format) {
    case VK_FORMAT_D16_UNORM: return VK_FORMAT_R16_UNORM;
    case VK_FORMAT_D32_SFLOAT: return VK_FORMAT_R32_SFLOAT;
    case VK_FORMAT_S8_UINT: return VK_FORMAT_R8_UINT;
    case VK_FORMAT_A8B8G8R8_UNORM_PACK32: return VK_FORMAT_R8G8B8A8_UNORM;
    case VK_FORMAT_A8B8G8R8_SRGB_PACK32: return VK_FORMAT_R8G8B8A8_SRGB;
    default: return format;
    }
}

constexpr std::pair<VkFormat, VkFormat> rgbaAndBgra[] = {{VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_B8G8R8A8_UNORM},
                                                         {VK_FORMAT_R8G8B8A8_SRGB, VK_FORMAT_B8G8R8A8_SRGB}};

void setFormat(State& state, VkFormat format) {
    for (const auto& [rgba, bgra] : rgbaAndBgra) {
        if (format == bgra) {
            format = rgba;
            state.isBgra = 1;
        }
    }
    state.format = formatNumber(format);
}

VkImageAspectFlagBits firstAspect(VkImageAspectFlags aspects) {
    return static_cast<VkImageAspectFlagBits>(aspects & (0U - aspects));
}

void setLevelRange(View& view, State& state, const ViewDescription& description) {
    view.levels = description.range.levelCount;
    view.samples = description.image->description().samples;
    view.maxLod = static_cast<float>(view.levels - 1);
    const float minLod = description.minLod - static_cast<float>(description.range.baseMipLevel);
    view.minLod = minLod > 0 ? std::min(minLod, view.maxLod) : 0;
    view.minLevel = static_cast<uint32_t>(view.minLod);
    state.isSparse = description.image->blockMap() != nullptr;
    state.isLarge = !state.isSparse && description.image->memorySize() > INT32_MAX;
    state.hasLevels = view.levels > 1;
    state.baseLevelIsHidden = view.minLevel > 0;
}

void setConversion(State& state, const Format& format, const YcbcrConversion& conversion) {
    state.swizzle = packSwizzle(format, conversion.components);
    state.convertsYcbcr = 1;
    state.ycbcrModel = conversion.model;
    state.ycbcrRange = conversion.range;
    state.xChromaOffset = conversion.xChromaOffset;
    state.yChromaOffset = conversion.yChromaOffset;
    state.linearChroma = conversion.chromaFilter == VK_FILTER_LINEAR;
    state.explicitReconstruction = conversion.forceExplicitReconstruction;
}

std::shared_ptr<const View> makeViewWithChroma(const ViewDescription& description, const Format& format) {
    const auto whole = std::make_shared<ViewWithChroma>();
    View& view = whole->view;
    if (format.isMultiPlanar()) {
        for (uint32_t index = 0; index < format.planeCount; ++index)
            fillPlane(index == 0 ? view.plane : whole->chroma[index - 1], description, format.planeFormats[index],
                      static_cast<VkImageAspectFlagBits>(VK_IMAGE_ASPECT_PLANE_0_BIT << index));
    } else {
        fillPlane(view.plane, description, format.format, VK_IMAGE_ASPECT_COLOR_BIT);
        fillPlane(whole->chroma[0], description, format.format, VK_IMAGE_ASPECT_COLOR_BIT, Columns::Blocks);
    }
    view.chromaPlanes[0] = &whole->chroma[0];
    view.chromaPlanes[1] = &whole->chroma[1];

    State state;
    state.format = formatNumber(format.format);
    setLevelRange(view, state, description);
    setConversion(state, format, description.conversion.value_or(YcbcrConversion{}));
    view.key = state.key();
    return {whole, &view};
}

std::shared_ptr<View> makeViewWithSlices(ViewDescription description) {
    const auto whole = std::make_shared<ViewWithSlices>();
    description.type = VK_IMAGE_VIEW_TYPE_2D_ARRAY;
    description.range.baseArrayLayer = description.firstSlice;
    description.range.layerCount = description.sliceCount;
    fillPlane(whole->slices, description, description.format, firstAspect(description.range.aspectMask));
    whole->view.slices = &whole->slices;
    return {whole, &whole->view};
}

Border borderOf(VkBorderColor color) {
    switch (color) {
    case VK_BORDER_COLOR_FLOAT_OPAQUE_BLACK:
    case VK_BORDER_COLOR_INT_OPAQUE_BLACK: return Border::OpaqueBlack;
    case VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE:
    case VK_BORDER_COLOR_INT_OPAQUE_WHITE: return Border::OpaqueWhite;
    case VK_BORDER_COLOR_FLOAT_CUSTOM_EXT:
    case VK_BORDER_COLOR_INT_CUSTOM_EXT: return Border::Custom;
    default: return Border::TransparentBlack;
    }
}

} // namespace

const Format& formatOf(const State& state) {
    const Format& format = formats::allFormats()[state.format - 1];
    for (const auto& [rgba, bgra] : rgbaAndBgra)
        if (state.isBgra && format.format == rgba)
            return formats::describe(bgra);
    return format;
}

std::shared_ptr<const View> makeImageView(const ViewDescription& description) {
    const Format& format = formats::describe(description.format);
    if (format.isMultiPlanar() || format.chromaShiftX != 0)
        return makeViewWithChroma(description, format);

    const auto view = description.sliceCount != 0 ? makeViewWithSlices(description) : std::make_shared<View>();
    const VkFormat stored =
        fillPlane(view->plane, description, format.format, firstAspect(description.range.aspectMask));

    // A decoded copy may have components that the compressed format lacks.
    const Format& visible = format.isCompressed() ? format : formats::describe(stored);
    State state;
    setFormat(state, asColor(stored));
    state.swizzle = packSwizzle(visible, description.components);
    setLevelRange(*view, state, description);
    if (description.conversion)
        setConversion(state, visible, *description.conversion);
    state.isSliced = description.sliceCount != 0;
    state.marksWrites = description.marksWrites;
    view->key = state.key();
    return view;
}

bool takeWrittenMark(const View& view) {
    return view.written.exchange(0) != 0;
}

std::shared_ptr<const View> makeBufferView(std::byte* data, uint64_t bytes, VkFormat format) {
    const Format& described = formats::describe(format);
    const auto view = std::make_shared<View>();
    view->plane.data = data;
    view->bufferTexels = static_cast<uint32_t>(std::min<uint64_t>(bytes, uint64_t{1} << 31U) / described.blockBytes);
    State state;
    state.format = formatNumber(format);
    state.swizzle = packSwizzle(described, {});
    state.isSparse = formats::residencyOf(data) != formats::Residency::Always;
    view->key = state.key();
    return view;
}

std::shared_ptr<const Sampler> makeSampler(const SamplerDescription& description) {
    State state;
    state.linearMagnification = description.magFilter == VK_FILTER_LINEAR;
    state.linearMinification = description.minFilter == VK_FILTER_LINEAR;
    state.cubicMagnification = description.magFilter == VK_FILTER_CUBIC_EXT;
    state.cubicMinification = description.minFilter == VK_FILTER_CUBIC_EXT;
    state.linearMipmaps = description.mipmapMode == VK_SAMPLER_MIPMAP_MODE_LINEAR;
    state.anisotropic = description.maxAnisotropy > 1;
    if (device::description().features.samplerFilterMinmax)
        state.reductionMode = description.reductionMode;
    for (uint32_t axis = 0; axis < 3; ++axis) {
        state.addressModes |= (description.addressModes[axis] & 7U) << (axis * State::entryBits);
        if (description.addressModes[axis] == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER)
            state.border = static_cast<uint32_t>(borderOf(description.borderColor));
    }
    if (description.compareEnable)
        state.compareOp = description.compareOp;
    state.unnormalized = description.unnormalizedCoordinates;
    state.nonSeamless = (description.flags & VK_SAMPLER_CREATE_NON_SEAMLESS_CUBE_MAP_BIT_EXT) != 0;

    const auto sampler = std::make_shared<Sampler>();
    sampler->key = state.key();
    sampler->mipLodBias = std::clamp(description.mipLodBias, -maxLodBias, maxLodBias);
    sampler->minLod = description.minLod;
    sampler->maxLod = description.maxLod;
    sampler->maxAnisotropy = std::min(description.maxAnisotropy, maxAnisotropy);
    std::memcpy(sampler->customBorderColor, &description.customBorderColor, sizeof(sampler->customBorderColor));
    return sampler;
}

} // namespace extrema::sampler
