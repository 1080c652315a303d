// Seeded random compute shaders with structured control flow, each with a plain model of what it computes.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace test {

/// One subgroup of 16 invocations, on one buffer of words at binding 0. The buffer has four rows of 16: the inputs;
/// a hash of each invocation's integers, ballots among them; a running hash that the shader stores as it goes; and
/// floats, which the model leaves alone, since only the tiers need agree on them.
struct RandomShader {
    static constexpr uint32_t lanes = 16;

    explicit RandomShader(uint32_t seed);

    std::string glsl;
    std::vector<uint32_t> initial;
    std::vector<uint32_t> expected; ///< The first three rows.
};

} // namespace test
