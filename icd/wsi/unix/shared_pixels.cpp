#include "icd/wsi/unix/shared_pixels.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

namespace extrema::icd {

SharedPixels::SharedPixels(size_t size) : file_(memfd_create("extrema-swapchain", MFD_CLOEXEC)), size_(size) {
    const bool isSized = file_ >= 0 && ftruncate(file_, static_cast<off_t>(size)) == 0;
    void* pages = isSized ? mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_SHARED, file_, 0) : MAP_FAILED;
    if (pages == MAP_FAILED) {
        const int error = errno;
        if (file_ >= 0)
            close(file_);
        throw std::system_error(error, std::generic_category(), "memory to share with the display server");
    }
    data_ = static_cast<std::byte*>(pages);
}

SharedPixels::~SharedPixels() {
    munmap(data_, size_);
    if (file_ >= 0)
        close(file_);
}

} // namespace extrema::icd
