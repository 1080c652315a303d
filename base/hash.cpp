#include "base/hash.hpp"

#define XXH_INLINE_ALL
#include <xxhash.h>

#include "base/os/module.hpp"

namespace extrema {

Hash hashBytes(const void* data, size_t size) {
    const XXH128_hash_t hash = XXH3_128bits(data, size);
    return {hash.low64, hash.high64};
}

Hash buildIdentity() {
    static const Hash identity = [] {
        const std::span<const std::byte> id = os::ownBuildId();
        return hashBytes(id.data(), id.size());
    }();
    return identity;
}

} // namespace extrema
