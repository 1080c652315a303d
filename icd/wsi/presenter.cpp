#include "icd/wsi/presenter.hpp"

#include "base/os/memory.hpp"

namespace extrema::icd {
namespace {

class PrivatePixels : public PixelMemory {
public:
    explicit PrivatePixels(size_t size) : pages_(os::Pages::allocate(size)) {
        if (!pages_)
            throw std::bad_alloc();
    }

    std::byte* data() const override { return pages_.data(); }

private:
    const os::Pages pages_;
};

} // namespace

std::unique_ptr<PixelMemory> allocatePrivatePixels(size_t size) {
    return std::make_unique<PrivatePixels>(size);
}

} // namespace extrema::icd
