// What the generators of quick code make. Each writes code for a lowered function of 16 lanes, on any host.
#pragma once

#include <vector>

#include "ir/interpreter/frame.hpp"
#include "ir/passes/passes.hpp"

namespace extrema::ir::quick {

/// The code begins with its entry, which goes on at `at` and returns how many IR instructions it ran.
using Entry = uint64_t (*)(std::byte* frame, const std::byte* pool, const void* at);

struct MachineCode {
    std::vector<uint8_t> code; ///< Empty if the function is longer than a jump can reach.
    std::vector<std::byte> pool;
    uint32_t start = 0; ///< Of the function's first instruction.
    FrameLayout frame;
};

namespace x86 {

enum class Convention : uint8_t { SystemV, Win64 };

#if defined(_WIN32)
constexpr Convention hostConvention = Convention::Win64;
#else
constexpr Convention hostConvention = Convention::SystemV;
#endif

/// The convention is that of the entry, and of the handlers and host functions that the code calls.
MachineCode generate(const Lowered& lowered, bool hasAvx512, Convention convention = hostConvention);

} // namespace x86

namespace neon {

MachineCode generate(const Lowered& lowered);

} // namespace neon

} // namespace extrema::ir::quick
