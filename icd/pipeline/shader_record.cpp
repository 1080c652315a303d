#include "icd/pipeline/shader_record.hpp"

#include <cstring>

#include "device/description.hpp"

namespace extrema::icd {
namespace {

struct Header {
    Hash key;
    uint64_t payloadSize;
    uint64_t checksum;
};

uint64_t checksum(const ShaderRecord& record) {
    const Hash parts[] = {translationIdentity(), record.key, hashBytes(record.payload.data(), record.payload.size())};
    return hashBytes(parts, sizeof parts)[0];
}

} // namespace

Hash translationIdentity() {
    const device::Description& device = device::description();
    const Hash parts[] = {buildIdentity(), {device.properties.subgroupSize, device.behavior.relaxesPrecision}};
    return hashBytes(parts, sizeof parts);
}

std::optional<ShaderRecord> ShaderRecord::read(std::span<const std::byte>& bytes) {
    Header header;
    if (bytes.size() < sizeof header)
        return {};
    std::memcpy(&header, bytes.data(), sizeof header);
    if (header.payloadSize > bytes.size() - sizeof header)
        return {};
    const ShaderRecord record{header.key, bytes.subspan(sizeof header, header.payloadSize)};
    if (checksum(record) != header.checksum)
        return {};
    bytes = bytes.subspan(record.size());
    return record;
}

size_t ShaderRecord::size() const {
    return sizeof(Header) + payload.size();
}

void ShaderRecord::write(std::byte* destination) const {
    const Header header{key, payload.size(), checksum(*this)};
    std::memcpy(destination, &header, sizeof header);
    std::memcpy(destination + sizeof header, payload.data(), payload.size());
}

} // namespace extrema::icd
