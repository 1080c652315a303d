#include "icd/wsi/unix/shared_pixels.hpp"

#include <cerrno>
#include <system_error>

#include "base/os/file.hpp"

namespace extrema::icd {

SharedPixels::SharedPixels(size_t size)
    : file_(os::createSharedMemory("extrema-swapchain", size)),
      pages_(file_ >= 0 ? os::Pages::share(file_, size) : os::Pages()) {
    if (pages_)
        return;
    const int error = errno;
    if (file_ >= 0)
        os::closeFile(file_);
    throw std::system_error(error, std::generic_category(), "memory to share with the display server");
}

SharedPixels::~SharedPixels() {
    if (file_ >= 0)
        os::closeFile(file_);
}

} // namespace extrema::icd
