#pragma once

#include <cstddef>
#include <memory>

#include "base/os/memory.hpp"

namespace extrema::ir::quick {

/// Memory that is written once and then executed. It is never writable and executable at once.
class CodePages {
public:
    CodePages() = default;
    /// data() is null if there is no memory.
    explicit CodePages(size_t bytes);

    std::byte* data() const { return data_.get(); }

    os::Sealing seal() const { return os::makeExecutable(data(), bytes_); }

private:
    std::shared_ptr<std::byte> data_; ///< Its deleter shares the ownership of a larger mapping.
    size_t bytes_ = 0;
};

} // namespace extrema::ir::quick
