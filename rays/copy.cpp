// Serialised data is the header that the specification defines, the addresses of the instances' bottom levels, which
// the application may change, the structure, and a checksum of the structure.
#include "rays/copy.hpp"

#include <algorithm>
#include <cinttypes>
#include <cstring>

#include "base/hash.hpp"
#include "base/log.hpp"

namespace extrema::rays {
namespace {

struct SerializedHeader {
    Version version;
    uint64_t serializedBytes;
    uint64_t structureBytes;
    uint64_t addressCount;
};

void requireRoom(uint64_t bytes, std::span<std::byte> target) {
    if (bytes > target.size())
        throw Error(
            formatText("an acceleration structure of %" PRIu64 " bytes is copied to one of %zu", bytes, target.size()));
}

/// Calls `visit` with the offset of each instance's address, in the structure and in the list of addresses.
void forEachAddress(const Header& header, const std::byte* structure, FunctionRef<void(size_t, size_t)> visit) {
    for (uint32_t leaf = 0; header.contents == Contents::Instances && leaf < header.primitiveCount; ++leaf) {
        const size_t offset = sizeof(Header) + leaf * sizeof(InstanceLeaf);
        const uint32_t index = reinterpret_cast<const InstanceLeaf*>(structure + offset)->index;
        if (index >= header.inputCount)
            throw Error("an acceleration structure is damaged: an instance's index is out of range");
        visit(offset + offsetof(InstanceLeaf, structure), index * sizeof(uint64_t));
    }
}

} // namespace

Header checkedHeader(std::span<const std::byte> storage) {
    Header header{};
    if (storage.size() >= smallestStructure)
        std::memcpy(&header, storage.data(), sizeof header);
    const Contents contents = header.contents;
    if (contents != Contents::Triangles && contents != Contents::Boxes && contents != Contents::Instances)
        throw Error("an acceleration structure has not been built, or has been overwritten");
    const uint64_t nodesOffset = header.root & ~link::kindBits;
    if (header.bytes > storage.size() || header.nodeCount == 0 ||
        sizeof(Header) + uint64_t{header.primitiveCount} * bytesPerPrimitive(contents) > nodesOffset ||
        uint64_t{header.inputCount} * bytesPerPrimitive(contents) > UINT32_MAX ||
        nodesOffset + header.nodeCount * sizeof(Node) + slackBytes != header.bytes)
        throw Error("an acceleration structure is damaged: the sizes in its header do not agree");
    return header;
}

void copy(std::span<const std::byte> source, std::span<std::byte> target) {
    const uint32_t bytes = checkedHeader(source).bytes;
    requireRoom(bytes, target);
    if (target.data() != source.data())
        std::memmove(target.data(), source.data(), bytes);
}

Version versionFor(std::span<const uint8_t, 16> driver) {
    Version version;
    std::ranges::copy(driver, version.begin());
    std::memcpy(&version[driver.size()], buildIdentity().data(), sizeof(Hash));
    return version;
}

uint64_t serializedAddressCount(const Header& header) {
    return header.contents == Contents::Instances ? header.inputCount : 0;
}

uint64_t serializedBytes(const Header& header) {
    return sizeof(SerializedHeader) + serializedAddressCount(header) * sizeof(uint64_t) + header.bytes + sizeof(Hash);
}

void serialize(std::span<const std::byte> source, const Version& version, std::byte* data) {
    const Header header = checkedHeader(source);
    const SerializedHeader start{version, serializedBytes(header), header.bytes, serializedAddressCount(header)};
    std::byte* const addresses = data + sizeof start;
    std::byte* const body = addresses + start.addressCount * sizeof(uint64_t);
    std::memcpy(data, &start, sizeof start);
    std::fill(addresses, body, std::byte{});
    std::memcpy(body, source.data(), header.bytes);
    forEachAddress(header, source.data(), [&](size_t inStructure, size_t inList) {
        std::memcpy(addresses + inList, body + inStructure, sizeof(uint64_t));
        std::memset(body + inStructure, 0, sizeof(uint64_t));
    });
    std::memcpy(body + header.bytes, hashBytes(body, header.bytes).data(), sizeof(Hash));
}

void deserialize(const std::byte* data, FunctionRef<void(uint64_t)> requireReadable, const Version& version,
                 std::span<std::byte> target) {
    const auto requireSound = [](bool condition) {
        if (!condition)
            throw Error("the data of a serialised acceleration structure is damaged");
    };
    SerializedHeader start;
    requireReadable(sizeof start);
    std::memcpy(&start, data, sizeof start);
    if (start.version != version)
        throw Error("an acceleration structure was serialised by another driver, or by another version of this one");
    const uint64_t bodyOffset = sizeof start + start.addressCount * sizeof(uint64_t);
    requireSound(start.addressCount <= UINT32_MAX && start.structureBytes <= UINT32_MAX &&
                 start.serializedBytes == bodyOffset + start.structureBytes + sizeof(Hash));
    requireReadable(start.serializedBytes);
    const std::span body(data + bodyOffset, start.structureBytes);
    requireSound(std::memcmp(body.data() + body.size(), hashBytes(body.data(), body.size()).data(), sizeof(Hash)) == 0);
    const Header header = checkedHeader(body);
    requireSound(serializedAddressCount(header) == start.addressCount);
    copy(body, target);
    forEachAddress(header, target.data(), [&](size_t inStructure, size_t inList) {
        std::memcpy(&target[inStructure], data + sizeof start + inList, sizeof(uint64_t));
    });
}

} // namespace extrema::rays
