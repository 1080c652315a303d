// Waiting on a word of memory that several processes may have mapped.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>

namespace extrema::os {

/// Sleeps while the word holds `seen`, for at most the time given. It may return early.
void sleepOnWord(const std::atomic<uint32_t>& word, uint32_t seen, std::chrono::milliseconds longest);

/// Call it after changing the word.
void wakeSleepersOnWord(const std::atomic<uint32_t>& word);

} // namespace extrema::os
