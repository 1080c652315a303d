// WaitOnAddress works only within a process, so a sleeper looks again after a moment.

#include "base/os/shared_word.hpp"

#include <windows.h>

namespace extrema::os {

void sleepOnWord(const std::atomic<uint32_t>& word, uint32_t seen, std::chrono::milliseconds /*longest*/) {
    if (word == seen)
        Sleep(1);
}

void wakeSleepersOnWord(const std::atomic<uint32_t>& /*word*/) {}

} // namespace extrema::os
