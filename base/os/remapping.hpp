// Changing what lies behind addresses that the process has reserved, as sparse resources do.
#pragma once

#include <cstddef>
#include <cstdint>

namespace extrema::os {

/// Where this is false, each of the functions below fails or does nothing.
#if defined(_WIN32)
constexpr bool canRemapPages = false;
#else
constexpr bool canRemapPages = true;
#endif

// These take a part of some Pages that starts on a page. The part is readable and writable afterwards, and another
// thread sees either its old contents or its new ones. False on failure.

/// Shows a part of a file from createSharedMemory().
bool mapFileAt(void* start, size_t bytes, int file, uint64_t offset);

/// Shows zeros, which take memory only where they are written.
bool mapZerosAt(void* start, size_t bytes);

/// Forgets what was written to pages from mapZerosAt(). The next write to each is a page fault.
void restoreZeros(void* start, size_t bytes);

/// For a file from createSharedMemory(). False on failure.
bool growFile(int file, uint64_t bytes);

/// Gives back the memory of a part of such a file.
void releaseFilePart(int file, uint64_t offset, uint64_t bytes);

/// How many separate mappings a process may have.
uint64_t mappingLimit();

/// Those of all the process's threads so far. Zero if the system does not count them.
uint64_t pageFaults();

} // namespace extrema::os
