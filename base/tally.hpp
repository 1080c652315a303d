// What the driver did in all the processes of a command, counted for the `extrema run` that started it.
#pragma once

#include <atomic>
#include <cstdint>

namespace extrema {

/// Holds the address of the page that the tally is in. Only the launcher sets it.
constexpr const char* tallyVariable = "EXTREMA_TALLY";

/// A new count goes last, as the launcher and the driver may be of different versions.
enum class Count : uint8_t { Loads, Devices, Faults, Findings, Suppressed, End };

using Counts = std::atomic<uint64_t>[static_cast<int>(Count::End)];

/// Does nothing unless the process runs under the launcher.
void countInTally(Count count, uint64_t amount = 1) noexcept;

} // namespace extrema
