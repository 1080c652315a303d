#include "icd/wsi/presenter.hpp"

#include <sys/mman.h>

namespace extrema::icd {

PixelMemory::PixelMemory(size_t size, int file) : size_(size) {
    void* pages =
        mmap(nullptr, size, PROT_READ | PROT_WRITE, file < 0 ? MAP_PRIVATE | MAP_ANONYMOUS : MAP_SHARED, file, 0);
    if (pages == MAP_FAILED)
        throw std::bad_alloc();
    data_ = static_cast<std::byte*>(pages);
}

PixelMemory::~PixelMemory() {
    munmap(data_, size_);
}

} // namespace extrema::icd
