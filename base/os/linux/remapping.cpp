#include "base/os/remapping.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/os/file.hpp"
#include "base/os/linux/cgroup.hpp"

namespace extrema::os {

bool mapFileAt(void* start, size_t bytes, int file, uint64_t offset) {
    return mmap(start, bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_FIXED, file, static_cast<off_t>(offset)) ==
           start;
}

bool mapZerosAt(void* start, size_t bytes) {
    return mmap(start, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_FIXED, -1, 0) ==
           start;
}

void restoreZeros(void* start, size_t bytes) {
    // The advice is refused in a process that has locked its memory.
    if (madvise(start, bytes, MADV_DONTNEED) != 0)
        mapZerosAt(start, bytes);
}

bool growFile(int file, uint64_t bytes) {
    // Passing the limit would raise a signal that ends the process.
    if (rlimit limit{}; getrlimit(RLIMIT_FSIZE, &limit) == 0 && bytes > limit.rlim_cur)
        return false;
    return ftruncate(file, static_cast<off_t>(bytes)) == 0;
}

void releaseFilePart(int file, uint64_t offset, uint64_t bytes) {
    fallocate(file, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, static_cast<off_t>(offset), static_cast<off_t>(bytes));
}

uint64_t mappingLimit() {
    constexpr uint64_t usualLimit = 65530;
    return numberAfter("", readFile("/proc/sys/vm/max_map_count").value_or(std::to_string(usualLimit)), usualLimit);
}

uint64_t pageFaults() {
    rusage usage{};
    return getrusage(RUSAGE_SELF, &usage) == 0 ? static_cast<uint64_t>(usage.ru_minflt + usage.ru_majflt) : 0;
}

} // namespace extrema::os
