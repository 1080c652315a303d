#pragma once

#include "base/os/memory.hpp"
#include "icd/wsi/presenter.hpp"

namespace extrema::icd {

/// Pages in a file without a name, which a display server can map.
class SharedPixels : public PixelMemory {
public:
    /// Throws std::system_error.
    explicit SharedPixels(size_t size);
    ~SharedPixels() override;

    std::byte* data() const override { return pages_.data(); }

    /// The caller closes it.
    int takeFile() { return std::exchange(file_, -1); }

private:
    int file_;
    const os::Pages pages_;
};

} // namespace extrema::icd
