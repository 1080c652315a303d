#pragma once

#include "icd/wsi/presenter.hpp"

namespace extrema::icd {

/// Pages in a file without a name, which a display server can map.
class SharedPixels : public PixelMemory {
public:
    /// Throws std::system_error.
    explicit SharedPixels(size_t size);
    ~SharedPixels() override;

    std::byte* data() const override { return data_; }

    /// The caller closes it.
    int takeFile() { return std::exchange(file_, -1); }

private:
    int file_;
    size_t size_;
    std::byte* data_ = nullptr;
};

} // namespace extrema::icd
