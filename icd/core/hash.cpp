#include "icd/core/hash.hpp"

#include <cstring>
#include <link.h>
#include <span>

#define XXH_INLINE_ALL
#include <xxhash.h>

#include "base/arena.hpp"

namespace extrema::icd {
namespace {

bool holdsThisCode(const dl_phdr_info& object) {
    const auto address = reinterpret_cast<uintptr_t>(&buildIdentity) - object.dlpi_addr;
    for (const auto& segment : std::span(object.dlpi_phdr, object.dlpi_phnum))
        if (segment.p_type == PT_LOAD && address - segment.p_vaddr < segment.p_memsz)
            return true;
    return false;
}

int hashBuildNote(dl_phdr_info* object, size_t, void* result) {
    if (!holdsThisCode(*object))
        return 0;
    for (const auto& segment : std::span(object->dlpi_phdr, object->dlpi_phnum)) {
        const auto* notes = reinterpret_cast<const std::byte*>(object->dlpi_addr + segment.p_vaddr);
        ElfW(Nhdr) note;
        for (size_t offset = 0; segment.p_type == PT_NOTE && offset + sizeof note <= segment.p_memsz;) {
            std::memcpy(&note, notes + offset, sizeof note);
            offset += sizeof note + alignUp<size_t>(note.n_namesz, 4);
            if (note.n_type == NT_GNU_BUILD_ID)
                *static_cast<Hash*>(result) = hashBytes(notes + offset, note.n_descsz);
            offset += alignUp<size_t>(note.n_descsz, 4);
        }
    }
    return 1;
}

} // namespace

Hash hashBytes(const void* data, size_t size) {
    const XXH128_hash_t hash = XXH3_128bits(data, size);
    return {hash.low64, hash.high64};
}

Hash buildIdentity() {
    static const Hash identity = [] {
        Hash result{1, 1};
        dl_iterate_phdr(hashBuildNote, &result);
        return result;
    }();
    return identity;
}

} // namespace extrema::icd
