// How a word differs from lane to lane, and what is known of its low bits. The two go together: if an index is
// 64 * group + lane, only its known bits show that index / 8 is a scalar plus 0, 0, ... 1, 1.
#pragma once

#include <array>
#include <vector>

#include "ir/passes/shape.hpp"

namespace extrema::ir {

using LaneWords = std::array<uint32_t, maxLanes>;

/// value[lane] = base[lane / group] + addends[lane], modulo 2^32, where each base is a multiple of 2^alignment.
/// A value that is no word has only a group, within which it is the same.
struct LanePattern {
    uint32_t group = 1;     ///< A power of two.
    uint32_t alignment = 0; ///< At 32 the bases are zero, and the value is a constant.
    LaneWords addends{};

    bool operator==(const LanePattern&) const = default;

    /// The size of the largest groups within which the value is the same.
    uint32_t evenGroup(uint32_t lanes) const;
};

enum class Certainty : uint8_t {
    Proven, ///< True in all lanes, active or not.
    Likely, ///< True if the lanes agree on each choice, and scalars are as aligned as a shader would have them.
};

/// By value.
std::vector<LanePattern> findLanePatterns(const Function& function, const Shapes& shapes, Certainty certainty);

} // namespace extrema::ir
