// The instruction sets that programs can run on, and what each is able to do. Code that chooses a way of doing
// something asks for the ability. Only code that writes a set's own instructions names the set.
#pragma once

#include <cstddef>
#include <cstdint>

namespace extrema {

/// These have no order.
enum class Isa : uint8_t { Baseline, Avx2, Avx512, Neon };

struct Abilities {
    const char* name;              ///< As in EXTREMA_ISA.
    uint32_t registerWords = 4;    ///< The 32-bit lanes of a vector register.
    bool hasMaskRegisters = false; ///< Otherwise a mask is a vector of words.
    bool hasPermutes = false;      ///< Lanes can be picked by a register of indices.
    bool hasMaskedAccess = false;  ///< A load or store can leave out some of its lanes.
    bool hasScatter = false;
    bool hasQuickCode = false;
};

inline constexpr Abilities isaTable[] = {
    {.name = "baseline"},
    {.name = "avx2", .registerWords = 8, .hasPermutes = true, .hasMaskedAccess = true, .hasQuickCode = true},
    {.name = "avx512",
     .registerWords = 16,
     .hasMaskRegisters = true,
     .hasPermutes = true,
     .hasMaskedAccess = true,
     .hasScatter = true,
     .hasQuickCode = true},
    {.name = "neon", .hasPermutes = true, .hasQuickCode = true},
};

constexpr const Abilities& abilitiesOf(Isa isa) {
    return isaTable[static_cast<size_t>(isa)];
}

/// For choosing among those that a host has.
inline constexpr Isa fastestIsaFirst[] = {Isa::Avx512, Isa::Avx2, Isa::Neon, Isa::Baseline};

bool hostHas(Isa isa);

/// The fastest that the host has.
Isa bestIsa();

} // namespace extrema
