// The table of formats. A format's name spells out its layout, so most rows are derived from that.
#include <algorithm>
#include <string_view>

#include "formats/format.hpp"

namespace extrema::formats {
namespace {

struct Named {
    VkFormat format;
    const char* name;

    constexpr bool has(std::string_view part) const {
        return std::string_view(name).find(part) != std::string_view::npos;
    }
};

constexpr bool isDigit(char character) {
    return character >= '0' && character <= '9';
}

constexpr uint8_t takeNumber(const char*& text) {
    uint8_t number = 0;
    while (isDigit(*text))
        number = number * 10 + (*text++ - '0');
    return number;
}

constexpr Numeric numericOf(Named named) {
    constexpr std::string_view suffixes[] = {"_UNORM", "_SNORM",  "_USCALED", "_SSCALED", "_UINT",
                                             "_SINT",  "_UFLOAT", "_SFLOAT",  "_SRGB"};
    uint8_t index = 0;
    while (!named.has(suffixes[index]))
        ++index;
    return static_cast<Numeric>(index);
}

/// Null for padding and for a shared exponent.
constexpr Component* componentNamed(Format& format, char letter) {
    switch (letter) {
    case 'R':
    case 'D':
    case 'S': return &format.components[0];
    case 'G': return format.components[1].bits ? &format.secondLuma : &format.components[1];
    case 'B': return &format.components[2];
    case 'A': return &format.components[3];
    default: return nullptr;
    }
}

/// Components are named in memory order, except that those sharing a packed word are named from its top bit down.
constexpr Format plain(Named named) {
    Format format{named.format, named.name};
    format.numeric = numericOf(named);
    format.aspects = VK_IMAGE_ASPECT_COLOR_BIT;
    const uint32_t wordBits = named.has("PACK8") ? 8 : named.has("PACK16") ? 16 : named.has("PACK32") ? 32 : 0;
    uint32_t used = 0;
    for (const char* text = named.name; *text >= 'A' && isDigit(text[1]);) {
        const char letter = *text++;
        const uint8_t bits = takeNumber(text);
        const uint32_t offset = wordBits ? used / wordBits * wordBits + wordBits - used % wordBits - bits : used;
        if (Component* component = componentNamed(format, letter))
            *component = {bits, static_cast<uint8_t>(offset)};
        if (letter == 'D' || letter == 'S')
            format.aspects = letter == 'D' ? VK_IMAGE_ASPECT_DEPTH_BIT : VK_IMAGE_ASPECT_STENCIL_BIT;
        used += bits;
        text += *text == '_';
    }
    format.blockBytes = used / 8;
    return format;
}

constexpr Format depthStencil(Named named, uint8_t depthBits) {
    Format format{named.format, named.name};
    format.blockBytes = depthBits / 8 + 1;
    format.numeric = depthBits == 32 ? Numeric::Sfloat : Numeric::Unorm;
    format.components[0].bits = depthBits;
    format.aspects = VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT;
    return format;
}

constexpr Format compressed(Named named, Compression compression, uint8_t blockBytes, Named decoded) {
    Format format = plain(decoded);
    format.format = named.format;
    format.name = named.name;
    format.numeric = numericOf(named);
    format.blockBytes = blockBytes;
    format.blockWidth = format.blockHeight = 4;
    format.compression = compression;
    format.decoded = decoded.format;
    if (compression == Compression::Bc1Rgb || compression == Compression::Bc6h || compression == Compression::Etc2Rgb)
        format.components[3] = {};
    return format;
}

#define NAMED(suffix) (Named{VK_FORMAT_##suffix, #suffix})

constexpr Format astc(Named named, uint8_t width, uint8_t height) {
    const Named decoded = named.has("SRGB") ? NAMED(R8G8B8A8_SRGB) : NAMED(R16G16B16A16_SFLOAT);
    Format format = compressed(named, Compression::Astc, 16, decoded);
    format.blockWidth = width;
    format.blockHeight = height;
    return format;
}

constexpr Format ycbcr(Named named) {
    Format format = plain(named);
    format.isYcbcr = true;
    format.chromaShiftX = named.has("_422") || named.has("_420");
    format.chromaShiftY = named.has("_420");
    format.blockWidth = format.secondLuma.bits ? 2 : 1;
    return format;
}

constexpr Format planar(Named named) {
    struct PlaneFormats {
        uint8_t bits;
        VkFormat single;
        VkFormat pair;
    };
    constexpr PlaneFormats choices[] = {{8, VK_FORMAT_R8_UNORM, VK_FORMAT_R8G8_UNORM},
                                        {10, VK_FORMAT_R10X6_UNORM_PACK16, VK_FORMAT_R10X6G10X6_UNORM_2PACK16},
                                        {12, VK_FORMAT_R12X4_UNORM_PACK16, VK_FORMAT_R12X4G12X4_UNORM_2PACK16},
                                        {16, VK_FORMAT_R16_UNORM, VK_FORMAT_R16G16_UNORM}};
    Format format = ycbcr(named);
    format.planeCount = named.has("3PLANE") ? 3 : 2;
    for (uint32_t plane = 0; plane < format.planeCount; ++plane) {
        format.aspects |= VK_IMAGE_ASPECT_PLANE_0_BIT << plane;
        for (const PlaneFormats& choice : choices)
            if (choice.bits == format.components[0].bits)
                format.planeFormats[plane] = plane == 1 && format.planeCount == 2 ? choice.pair : choice.single;
    }
    return format;
}

// clang-format off
constexpr Format table[] = {
    plain(NAMED(R4G4_UNORM_PACK8)), plain(NAMED(R4G4B4A4_UNORM_PACK16)),
    plain(NAMED(B4G4R4A4_UNORM_PACK16)), plain(NAMED(A4R4G4B4_UNORM_PACK16)),
    plain(NAMED(A4B4G4R4_UNORM_PACK16)), plain(NAMED(R5G6B5_UNORM_PACK16)),
    plain(NAMED(B5G6R5_UNORM_PACK16)), plain(NAMED(R5G5B5A1_UNORM_PACK16)),
    plain(NAMED(B5G5R5A1_UNORM_PACK16)), plain(NAMED(A1R5G5B5_UNORM_PACK16)),
    plain(NAMED(A1B5G5R5_UNORM_PACK16)), plain(NAMED(A8_UNORM)),

    plain(NAMED(R8_UNORM)), plain(NAMED(R8_SNORM)), plain(NAMED(R8_USCALED)),
    plain(NAMED(R8_SSCALED)), plain(NAMED(R8_UINT)), plain(NAMED(R8_SINT)),
    plain(NAMED(R8_SRGB)),
    plain(NAMED(R8G8_UNORM)), plain(NAMED(R8G8_SNORM)), plain(NAMED(R8G8_USCALED)),
    plain(NAMED(R8G8_SSCALED)), plain(NAMED(R8G8_UINT)), plain(NAMED(R8G8_SINT)),
    plain(NAMED(R8G8_SRGB)),
    plain(NAMED(R8G8B8_UNORM)), plain(NAMED(R8G8B8_SNORM)), plain(NAMED(R8G8B8_USCALED)),
    plain(NAMED(R8G8B8_SSCALED)), plain(NAMED(R8G8B8_UINT)), plain(NAMED(R8G8B8_SINT)),
    plain(NAMED(R8G8B8_SRGB)),
    plain(NAMED(B8G8R8_UNORM)), plain(NAMED(B8G8R8_SNORM)), plain(NAMED(B8G8R8_USCALED)),
    plain(NAMED(B8G8R8_SSCALED)), plain(NAMED(B8G8R8_UINT)), plain(NAMED(B8G8R8_SINT)),
    plain(NAMED(B8G8R8_SRGB)),
    plain(NAMED(R8G8B8A8_UNORM)), plain(NAMED(R8G8B8A8_SNORM)), plain(NAMED(R8G8B8A8_USCALED)),
    plain(NAMED(R8G8B8A8_SSCALED)), plain(NAMED(R8G8B8A8_UINT)), plain(NAMED(R8G8B8A8_SINT)),
    plain(NAMED(R8G8B8A8_SRGB)),
    plain(NAMED(B8G8R8A8_UNORM)), plain(NAMED(B8G8R8A8_SNORM)), plain(NAMED(B8G8R8A8_USCALED)),
    plain(NAMED(B8G8R8A8_SSCALED)), plain(NAMED(B8G8R8A8_UINT)), plain(NAMED(B8G8R8A8_SINT)),
    plain(NAMED(B8G8R8A8_SRGB)),
    plain(NAMED(A8B8G8R8_UNORM_PACK32)), plain(NAMED(A8B8G8R8_SNORM_PACK32)),
    plain(NAMED(A8B8G8R8_USCALED_PACK32)), plain(NAMED(A8B8G8R8_SSCALED_PACK32)),
    plain(NAMED(A8B8G8R8_UINT_PACK32)), plain(NAMED(A8B8G8R8_SINT_PACK32)),
    plain(NAMED(A8B8G8R8_SRGB_PACK32)),

    plain(NAMED(A2R10G10B10_UNORM_PACK32)), plain(NAMED(A2R10G10B10_SNORM_PACK32)),
    plain(NAMED(A2R10G10B10_USCALED_PACK32)), plain(NAMED(A2R10G10B10_SSCALED_PACK32)),
    plain(NAMED(A2R10G10B10_UINT_PACK32)), plain(NAMED(A2R10G10B10_SINT_PACK32)),
    plain(NAMED(A2B10G10R10_UNORM_PACK32)), plain(NAMED(A2B10G10R10_SNORM_PACK32)),
    plain(NAMED(A2B10G10R10_USCALED_PACK32)), plain(NAMED(A2B10G10R10_SSCALED_PACK32)),
    plain(NAMED(A2B10G10R10_UINT_PACK32)), plain(NAMED(A2B10G10R10_SINT_PACK32)),
    plain(NAMED(B10G11R11_UFLOAT_PACK32)), plain(NAMED(E5B9G9R9_UFLOAT_PACK32)),

    plain(NAMED(R16_UNORM)), plain(NAMED(R16_SNORM)), plain(NAMED(R16_USCALED)),
    plain(NAMED(R16_SSCALED)), plain(NAMED(R16_UINT)), plain(NAMED(R16_SINT)),
    plain(NAMED(R16_SFLOAT)),
    plain(NAMED(R16G16_UNORM)), plain(NAMED(R16G16_SNORM)), plain(NAMED(R16G16_USCALED)),
    plain(NAMED(R16G16_SSCALED)), plain(NAMED(R16G16_UINT)), plain(NAMED(R16G16_SINT)),
    plain(NAMED(R16G16_SFLOAT)),
    plain(NAMED(R16G16B16_UNORM)), plain(NAMED(R16G16B16_SNORM)), plain(NAMED(R16G16B16_USCALED)),
    plain(NAMED(R16G16B16_SSCALED)), plain(NAMED(R16G16B16_UINT)), plain(NAMED(R16G16B16_SINT)),
    plain(NAMED(R16G16B16_SFLOAT)),
    plain(NAMED(R16G16B16A16_UNORM)), plain(NAMED(R16G16B16A16_SNORM)), plain(NAMED(R16G16B16A16_USCALED)),
    plain(NAMED(R16G16B16A16_SSCALED)), plain(NAMED(R16G16B16A16_UINT)), plain(NAMED(R16G16B16A16_SINT)),
    plain(NAMED(R16G16B16A16_SFLOAT)),

    plain(NAMED(R32_UINT)), plain(NAMED(R32_SINT)), plain(NAMED(R32_SFLOAT)),
    plain(NAMED(R32G32_UINT)), plain(NAMED(R32G32_SINT)), plain(NAMED(R32G32_SFLOAT)),
    plain(NAMED(R32G32B32_UINT)), plain(NAMED(R32G32B32_SINT)), plain(NAMED(R32G32B32_SFLOAT)),
    plain(NAMED(R32G32B32A32_UINT)), plain(NAMED(R32G32B32A32_SINT)), plain(NAMED(R32G32B32A32_SFLOAT)),
    plain(NAMED(R64_UINT)), plain(NAMED(R64_SINT)), plain(NAMED(R64_SFLOAT)),
    plain(NAMED(R64G64_UINT)), plain(NAMED(R64G64_SINT)), plain(NAMED(R64G64_SFLOAT)),
    plain(NAMED(R64G64B64_UINT)), plain(NAMED(R64G64B64_SINT)), plain(NAMED(R64G64B64_SFLOAT)),
    plain(NAMED(R64G64B64A64_UINT)), plain(NAMED(R64G64B64A64_SINT)), plain(NAMED(R64G64B64A64_SFLOAT)),

    plain(NAMED(D16_UNORM)), plain(NAMED(X8_D24_UNORM_PACK32)), plain(NAMED(D32_SFLOAT)), plain(NAMED(S8_UINT)),
    depthStencil(NAMED(D16_UNORM_S8_UINT), 16), depthStencil(NAMED(D24_UNORM_S8_UINT), 24),
    depthStencil(NAMED(D32_SFLOAT_S8_UINT), 32),

    compressed(NAMED(BC1_RGB_UNORM_BLOCK), Compression::Bc1Rgb, 8, NAMED(R8G8B8A8_UNORM)),
    compressed(NAMED(BC1_RGB_SRGB_BLOCK), Compression::Bc1Rgb, 8, NAMED(R8G8B8A8_SRGB)),
    compressed(NAMED(BC1_RGBA_UNORM_BLOCK), Compression::Bc1Rgba, 8, NAMED(R8G8B8A8_UNORM)),
    compressed(NAMED(BC1_RGBA_SRGB_BLOCK), Compression::Bc1Rgba, 8, NAMED(R8G8B8A8_SRGB)),
    compressed(NAMED(BC2_UNORM_BLOCK), Compression::Bc2, 16, NAMED(R8G8B8A8_UNORM)),
    compressed(NAMED(BC2_SRGB_BLOCK), Compression::Bc2, 16, NAMED(R8G8B8A8_SRGB)),
    compressed(NAMED(BC3_UNORM_BLOCK), Compression::Bc3, 16, NAMED(R8G8B8A8_UNORM)),
    compressed(NAMED(BC3_SRGB_BLOCK), Compression::Bc3, 16, NAMED(R8G8B8A8_SRGB)),
    compressed(NAMED(BC7_UNORM_BLOCK), Compression::Bc7, 16, NAMED(R8G8B8A8_UNORM)),
    compressed(NAMED(BC7_SRGB_BLOCK), Compression::Bc7, 16, NAMED(R8G8B8A8_SRGB)),
    compressed(NAMED(ETC2_R8G8B8_UNORM_BLOCK), Compression::Etc2Rgb, 8, NAMED(R8G8B8A8_UNORM)),
    compressed(NAMED(ETC2_R8G8B8_SRGB_BLOCK), Compression::Etc2Rgb, 8, NAMED(R8G8B8A8_SRGB)),
    compressed(NAMED(ETC2_R8G8B8A1_UNORM_BLOCK), Compression::Etc2Rgba1, 8, NAMED(R8G8B8A8_UNORM)),
    compressed(NAMED(ETC2_R8G8B8A1_SRGB_BLOCK), Compression::Etc2Rgba1, 8, NAMED(R8G8B8A8_SRGB)),
    compressed(NAMED(ETC2_R8G8B8A8_UNORM_BLOCK), Compression::Etc2Rgba8, 16, NAMED(R8G8B8A8_UNORM)),
    compressed(NAMED(ETC2_R8G8B8A8_SRGB_BLOCK), Compression::Etc2Rgba8, 16, NAMED(R8G8B8A8_SRGB)),
    compressed(NAMED(BC4_UNORM_BLOCK), Compression::Bc4, 8, NAMED(R16_UNORM)),
    compressed(NAMED(BC4_SNORM_BLOCK), Compression::Bc4, 8, NAMED(R16_SNORM)),
    compressed(NAMED(BC5_UNORM_BLOCK), Compression::Bc5, 16, NAMED(R16G16_UNORM)),
    compressed(NAMED(BC5_SNORM_BLOCK), Compression::Bc5, 16, NAMED(R16G16_SNORM)),
    compressed(NAMED(EAC_R11_UNORM_BLOCK), Compression::EacR11, 8, NAMED(R16_UNORM)),
    compressed(NAMED(EAC_R11_SNORM_BLOCK), Compression::EacR11, 8, NAMED(R16_SNORM)),
    compressed(NAMED(EAC_R11G11_UNORM_BLOCK), Compression::EacRg11, 16, NAMED(R16G16_UNORM)),
    compressed(NAMED(EAC_R11G11_SNORM_BLOCK), Compression::EacRg11, 16, NAMED(R16G16_SNORM)),
    compressed(NAMED(BC6H_UFLOAT_BLOCK), Compression::Bc6h, 16, NAMED(R16G16B16A16_SFLOAT)),
    compressed(NAMED(BC6H_SFLOAT_BLOCK), Compression::Bc6h, 16, NAMED(R16G16B16A16_SFLOAT)),
    astc(NAMED(ASTC_4x4_UNORM_BLOCK), 4, 4), astc(NAMED(ASTC_4x4_SRGB_BLOCK), 4, 4),
    astc(NAMED(ASTC_5x4_UNORM_BLOCK), 5, 4), astc(NAMED(ASTC_5x4_SRGB_BLOCK), 5, 4),
    astc(NAMED(ASTC_5x5_UNORM_BLOCK), 5, 5), astc(NAMED(ASTC_5x5_SRGB_BLOCK), 5, 5),
    astc(NAMED(ASTC_6x5_UNORM_BLOCK), 6, 5), astc(NAMED(ASTC_6x5_SRGB_BLOCK), 6, 5),
    astc(NAMED(ASTC_6x6_UNORM_BLOCK), 6, 6), astc(NAMED(ASTC_6x6_SRGB_BLOCK), 6, 6),
    astc(NAMED(ASTC_8x5_UNORM_BLOCK), 8, 5), astc(NAMED(ASTC_8x5_SRGB_BLOCK), 8, 5),
    astc(NAMED(ASTC_8x6_UNORM_BLOCK), 8, 6), astc(NAMED(ASTC_8x6_SRGB_BLOCK), 8, 6),
    astc(NAMED(ASTC_8x8_UNORM_BLOCK), 8, 8), astc(NAMED(ASTC_8x8_SRGB_BLOCK), 8, 8),
    astc(NAMED(ASTC_10x5_UNORM_BLOCK), 10, 5), astc(NAMED(ASTC_10x5_SRGB_BLOCK), 10, 5),
    astc(NAMED(ASTC_10x6_UNORM_BLOCK), 10, 6), astc(NAMED(ASTC_10x6_SRGB_BLOCK), 10, 6),
    astc(NAMED(ASTC_10x8_UNORM_BLOCK), 10, 8), astc(NAMED(ASTC_10x8_SRGB_BLOCK), 10, 8),
    astc(NAMED(ASTC_10x10_UNORM_BLOCK), 10, 10), astc(NAMED(ASTC_10x10_SRGB_BLOCK), 10, 10),
    astc(NAMED(ASTC_12x10_UNORM_BLOCK), 12, 10), astc(NAMED(ASTC_12x10_SRGB_BLOCK), 12, 10),
    astc(NAMED(ASTC_12x12_UNORM_BLOCK), 12, 12), astc(NAMED(ASTC_12x12_SRGB_BLOCK), 12, 12),

    ycbcr(NAMED(G8B8G8R8_422_UNORM)),
    ycbcr(NAMED(B8G8R8G8_422_UNORM)),
    planar(NAMED(G8_B8_R8_3PLANE_420_UNORM)),
    planar(NAMED(G8_B8R8_2PLANE_420_UNORM)),
    planar(NAMED(G8_B8_R8_3PLANE_422_UNORM)),
    planar(NAMED(G8_B8R8_2PLANE_422_UNORM)),
    planar(NAMED(G8_B8_R8_3PLANE_444_UNORM)),
    planar(NAMED(G8_B8R8_2PLANE_444_UNORM)),
    plain(NAMED(R10X6_UNORM_PACK16)), plain(NAMED(R10X6G10X6_UNORM_2PACK16)),
    ycbcr(NAMED(R10X6G10X6B10X6A10X6_UNORM_4PACK16)),
    ycbcr(NAMED(G10X6B10X6G10X6R10X6_422_UNORM_4PACK16)),
    ycbcr(NAMED(B10X6G10X6R10X6G10X6_422_UNORM_4PACK16)),
    planar(NAMED(G10X6_B10X6_R10X6_3PLANE_420_UNORM_3PACK16)),
    planar(NAMED(G10X6_B10X6R10X6_2PLANE_420_UNORM_3PACK16)),
    planar(NAMED(G10X6_B10X6_R10X6_3PLANE_422_UNORM_3PACK16)),
    planar(NAMED(G10X6_B10X6R10X6_2PLANE_422_UNORM_3PACK16)),
    planar(NAMED(G10X6_B10X6_R10X6_3PLANE_444_UNORM_3PACK16)),
    planar(NAMED(G10X6_B10X6R10X6_2PLANE_444_UNORM_3PACK16)),
    plain(NAMED(R12X4_UNORM_PACK16)), plain(NAMED(R12X4G12X4_UNORM_2PACK16)),
    ycbcr(NAMED(R12X4G12X4B12X4A12X4_UNORM_4PACK16)),
    ycbcr(NAMED(G12X4B12X4G12X4R12X4_422_UNORM_4PACK16)),
    ycbcr(NAMED(B12X4G12X4R12X4G12X4_422_UNORM_4PACK16)),
    planar(NAMED(G12X4_B12X4_R12X4_3PLANE_420_UNORM_3PACK16)),
    planar(NAMED(G12X4_B12X4R12X4_2PLANE_420_UNORM_3PACK16)),
    planar(NAMED(G12X4_B12X4_R12X4_3PLANE_422_UNORM_3PACK16)),
    planar(NAMED(G12X4_B12X4R12X4_2PLANE_422_UNORM_3PACK16)),
    planar(NAMED(G12X4_B12X4_R12X4_3PLANE_444_UNORM_3PACK16)),
    planar(NAMED(G12X4_B12X4R12X4_2PLANE_444_UNORM_3PACK16)),
    ycbcr(NAMED(G16B16G16R16_422_UNORM)),
    ycbcr(NAMED(B16G16R16G16_422_UNORM)),
    planar(NAMED(G16_B16_R16_3PLANE_420_UNORM)),
    planar(NAMED(G16_B16R16_2PLANE_420_UNORM)),
    planar(NAMED(G16_B16_R16_3PLANE_422_UNORM)),
    planar(NAMED(G16_B16R16_2PLANE_422_UNORM)),
    planar(NAMED(G16_B16_R16_3PLANE_444_UNORM)),
    planar(NAMED(G16_B16R16_2PLANE_444_UNORM)),
};
// clang-format on

constexpr uint32_t coreFormatCount = VK_FORMAT_ASTC_12x12_SRGB_BLOCK + 1;

/// The row of each Vulkan 1.0 format. Later formats have sparse numbers.
struct CoreIndex {
    const Format* rows[coreFormatCount] = {};

    constexpr CoreIndex() {
        for (const Format& row : table)
            if (static_cast<uint32_t>(row.format) < coreFormatCount)
                rows[row.format] = &row;
    }
};

constexpr CoreIndex coreIndex;

} // namespace

std::span<const Format> allFormats() {
    return table;
}

const Format* findFormat(VkFormat format) {
    if (static_cast<uint32_t>(format) < coreFormatCount)
        return coreIndex.rows[format];
    const Format* row = std::find_if(std::begin(table), std::end(table),
                                     [format](const Format& candidate) { return candidate.format == format; });
    return row == std::end(table) ? nullptr : row;
}

} // namespace extrema::formats
