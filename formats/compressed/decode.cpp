#include "formats/compressed/decode.hpp"

#include "base/log.hpp"
#include "formats/compressed/block.hpp"

namespace extrema::formats {
namespace {

using BlockDecoder = void (*)(const Format&, const std::byte*, const BlockTexels&);

/// A 12x12 block of 16-bit RGBA.
constexpr size_t largestDecodedBlock = 12 * 12 * 8;

BlockDecoder decoderOf(const Format& format) {
    switch (format.compression) {
    case Compression::Bc1Rgb:
    case Compression::Bc1Rgba:
    case Compression::Bc2:
    case Compression::Bc3: return decodeS3tc;
    case Compression::Bc4:
    case Compression::Bc5: return decodeRgtc;
    case Compression::Bc6h: return decodeBc6h;
    case Compression::Bc7: return decodeBc7;
    case Compression::Etc2Rgb:
    case Compression::Etc2Rgba1:
    case Compression::Etc2Rgba8: return decodeEtc2;
    case Compression::EacR11:
    case Compression::EacRg11: return decodeEac;
    case Compression::Astc: return decodeAstc;
    case Compression::None: break;
    }
    throw Error(formatText("%s is not compressed", format.name));
}

} // namespace

void decodeBlocks(const Format& format, const std::byte* blocks, uint32_t count, const Surface& decoded, uint32_t layer,
                  uint32_t column, uint32_t row) {
    const BlockDecoder decode = decoderOf(format);
    const size_t texelBytes = describe(format.decoded).blockBytes;
    const uint32_t top = row * format.blockHeight;
    const uint32_t height = std::min<uint32_t>(format.blockHeight, decoded.height - top);
    for (uint32_t index = 0; index < count; ++index, blocks += format.blockBytes) {
        const uint32_t left = (column + index) * format.blockWidth;
        const uint32_t width = std::min<uint32_t>(format.blockWidth, decoded.width - left);
        std::byte* const corner = decoded.row(top, layer) + left * texelBytes;
        if (width == format.blockWidth && height == format.blockHeight) {
            decode(format, blocks, {corner, decoded.rowPitch, texelBytes});
            continue;
        }
        std::byte overhanging[largestDecodedBlock];
        const size_t pitch = format.blockWidth * texelBytes;
        decode(format, blocks, {overhanging, pitch, texelBytes});
        for (size_t y = 0; y < height; ++y)
            std::memcpy(corner + y * decoded.rowPitch, overhanging + y * pitch, width * texelBytes);
    }
}

} // namespace extrema::formats
