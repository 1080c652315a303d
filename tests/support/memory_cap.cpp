#include <fstream>
#include <malloc.h>
#include <sys/resource.h>

#include "tests/support/support.hpp"

namespace test {

// RLIMIT_DATA counts writable pages, so it also stops an allocator that grows within what it has reserved.
MemoryCap::MemoryCap(size_t bytes) {
    if (sanitizerReservesMemory)
        return;
    malloc_trim(0);
    size_t kilobytes = 0;
    std::ifstream status("/proc/self/status");
    for (std::string word; status >> word;)
        if (word == "VmData:")
            status >> kilobytes;
    rlimit limit{};
    REQUIRE(getrlimit(RLIMIT_DATA, &limit) == 0);
    limit.rlim_cur = (kilobytes << 10) + bytes;
    REQUIRE(setrlimit(RLIMIT_DATA, &limit) == 0);
}

MemoryCap::~MemoryCap() {
    rlimit limit{};
    getrlimit(RLIMIT_DATA, &limit);
    limit.rlim_cur = limit.rlim_max;
    setrlimit(RLIMIT_DATA, &limit);
}

} // namespace test
