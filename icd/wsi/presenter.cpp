#include "icd/wsi/presenter.hpp"

#include <sys/mman.h>

namespace extrema::icd {
namespace {

class PrivatePixels : public PixelMemory {
public:
    explicit PrivatePixels(size_t size)
        : size_(size), pages_(mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)) {
        if (pages_ == MAP_FAILED)
            throw std::bad_alloc();
    }
    ~PrivatePixels() override { munmap(pages_, size_); }

    std::byte* data() const override { return static_cast<std::byte*>(pages_); }

private:
    size_t size_;
    void* pages_;
};

} // namespace

std::unique_ptr<PixelMemory> allocatePrivatePixels(size_t size) {
    return std::make_unique<PrivatePixels>(size);
}

} // namespace extrema::icd
