// A view of a section cannot replace another in one step, nor be unmapped in part. It would take a placeholder and a
// view for each block, and committed memory for each unbound one.
#include "base/os/remapping.hpp"

namespace extrema::os {

bool mapFileAt(void* /*start*/, size_t /*bytes*/, int /*file*/, uint64_t /*offset*/) {
    return false;
}

bool mapZerosAt(void* /*start*/, size_t /*bytes*/) {
    return false;
}

void restoreZeros(void* /*start*/, size_t /*bytes*/) {}

bool growFile(int /*file*/, uint64_t /*bytes*/) {
    return false;
}

void releaseFilePart(int /*file*/, uint64_t /*offset*/, uint64_t /*bytes*/) {}

uint64_t mappingLimit() {
    return 0;
}

uint64_t pageFaults() {
    return 0;
}

} // namespace extrema::os
