// The PNG is not compressed, so that the driver needs no library for it.
#include "icd/wsi/frame_file.hpp"

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <vector>

#include "base/log.hpp"
#include "base/os/file.hpp"
#include "base/os/process.hpp"
#include "icd/wsi/conversion.hpp"

namespace extrema::icd {
namespace {

constexpr std::array<uint32_t, 256> crcTable = [] {
    std::array<uint32_t, 256> table{};
    for (uint32_t byte = 0; byte < 256; ++byte) {
        table[byte] = byte;
        for (uint32_t bit = 0; bit < 8; ++bit)
            table[byte] = table[byte] >> 1 ^ (table[byte] & 1 ? 0xedb88320 : 0);
    }
    return table;
}();

std::string bigEndian(uint32_t value) {
    return {static_cast<char>(value >> 24), static_cast<char>(value >> 16), static_cast<char>(value >> 8),
            static_cast<char>(value)};
}

std::string chunk(const char* type, const std::string& data) {
    const std::string body = type + data;
    uint32_t crc = ~0U;
    for (const char byte : body)
        crc = crcTable[(crc ^ byte) & 0xff] ^ crc >> 8;
    return bigEndian(data.size()) + body + bigEndian(~crc);
}

/// A zlib stream with one stored block for each row, which holds even the widest.
std::string storedRows(const formats::Surface& rgb) {
    constexpr uint32_t adlerModulus = 65521;
    const uint32_t length = 1 + rgb.width * 3;
    std::string stream = "\x78\x01";
    uint64_t sum = 1;
    uint64_t sumOfSums = 0;
    for (uint32_t y = 0; y < rgb.height; ++y) {
        const char noFilter = 0;
        stream += {static_cast<char>(y + 1 == rgb.height), static_cast<char>(length),
                   static_cast<char>(length >> 8),         static_cast<char>(~length),
                   static_cast<char>(~length >> 8),        noFilter};
        stream.append(reinterpret_cast<const char*>(rgb.row(y)), length - 1);
        for (const char byte : std::string_view(stream).substr(stream.size() - length)) {
            sum += static_cast<uint8_t>(byte);
            sumOfSums += sum;
        }
        sum %= adlerModulus;
        sumOfSums %= adlerModulus;
    }
    return stream + bigEndian(sumOfSums << 16 | sum);
}

std::string encodePng(const formats::Surface& rgb) {
    const std::string eightBitRgb = {8, 2, 0, 0, 0};
    return "\x89PNG\r\n\x1a\n" + chunk("IHDR", bigEndian(rgb.width) + bigEndian(rgb.height) + eightBitRgb) +
           chunk("IDAT", storedRows(rgb)) + chunk("IEND", "");
}

bool writeFile(const std::string& name, const std::string& contents) {
    os::Stream file = os::openFile(name, "w");
    return file && std::fwrite(contents.data(), 1, contents.size(), file.get()) == contents.size() &&
           std::fclose(file.release()) == 0;
}

} // namespace

void writeFrameFile(ThreadPool& pool, const formats::Image& image) {
    formats::Image rgb({.format = VK_FORMAT_R8G8B8_UNORM, .extent = image.description().extent});
    std::vector<std::byte> memory(rgb.memorySize());
    rgb.bind(memory.data());
    convertCodes(pool, image, rgb);

    static std::atomic<uint32_t> frames = 0;
    static std::atomic<bool> warned = false;
    const std::string name = formatText("extrema-%u-%05u.png", os::processId(), frames++);
    if (!writeFile(name, encodePng(rgb.surface(VK_IMAGE_ASPECT_COLOR_BIT, 0))) && !warned.exchange(true))
        logWarning("cannot write %s: %s", name.c_str(), std::strerror(errno));
}

} // namespace extrema::icd
