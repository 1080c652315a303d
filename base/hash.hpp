#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace extrema {

using Hash = std::array<uint64_t, 2>;

Hash hashBytes(const void* data, size_t size);

/// Differs between builds of the driver, whose serialised shaders and image layouts need not agree.
Hash buildIdentity();

} // namespace extrema
