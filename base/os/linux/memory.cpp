#include "base/os/memory.hpp"

#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <cerrno>

#include "base/os/file.hpp"
#include "base/os/linux/cgroup.hpp"

namespace extrema::os {
namespace {

void* map(size_t bytes, int access, int flags, int file = -1) {
    void* start = mmap(nullptr, bytes, access, flags, file, 0);
    return start != MAP_FAILED ? start : nullptr;
}

} // namespace

size_t pageSize() {
    return static_cast<size_t>(sysconf(_SC_PAGESIZE));
}

Pages Pages::allocate(size_t bytes, bool atOnce) {
    return {map(bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | (atOnce ? MAP_POPULATE : 0)), bytes};
}

Pages Pages::reserve(size_t bytes) {
    return {map(bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE), bytes};
}

Pages Pages::share(int file, size_t bytes) {
    return {map(bytes, PROT_READ | PROT_WRITE, MAP_SHARED, file), bytes};
}

Pages::~Pages() {
    if (data_ != nullptr)
        munmap(data_, size_);
}

bool commitPages(void* start, size_t bytes) {
    return mprotect(start, bytes, PROT_READ | PROT_WRITE) == 0;
}

void discardPages(void* start, size_t bytes) {
    madvise(start, bytes, MADV_DONTNEED);
}

void preferHugePages(void* start, size_t bytes, bool huge) {
    madvise(start, bytes, huge ? MADV_HUGEPAGE : MADV_NOHUGEPAGE);
}

Sealing makeExecutable(void* start, size_t bytes) {
    if (mprotect(start, bytes, PROT_READ | PROT_EXEC) != 0)
        return errno == ENOMEM ? Sealing::OutOfMemory : Sealing::Denied;
    __builtin___clear_cache(static_cast<char*>(start), static_cast<char*>(start) + bytes);
    return Sealing::Done;
}

MemoryFigures memoryFigures() {
    MemoryFigures figures = Cgroups::ofThisProcess().memory();
    const uint64_t physical = static_cast<uint64_t>(sysconf(_SC_PHYS_PAGES)) * pageSize();
    const uint64_t free = numberAfter("MemAvailable:", readFile("/proc/meminfo").value_or(""), physical >> 10) << 10;
    applyLimit(figures, physical, free < physical ? physical - free : 0);
    for (const auto& [resource, label] : {std::pair{RLIMIT_AS, "VmSize:"}, std::pair{RLIMIT_DATA, "VmData:"}})
        if (rlimit limit{}; getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
            applyLimit(figures, limit.rlim_cur,
                       numberAfter(label, readFile("/proc/self/status").value_or(""), 0) << 10);
    return figures;
}

} // namespace extrema::os
