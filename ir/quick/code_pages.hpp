#pragma once

#include <cstddef>
#include <memory>

namespace extrema::ir::quick {

/// Memory that is written once and then executed. It is never writable and executable at once.
class CodePages {
public:
    CodePages() = default;
    /// data() is null if there is no memory.
    explicit CodePages(size_t bytes);

    std::byte* data() const { return data_.get(); }

    /// Makes the pages executable. If it cannot, errno says why.
    bool seal() const;

private:
    std::shared_ptr<std::byte> data_; ///< It shares the ownership of a larger mapping.
    size_t bytes_ = 0;
};

} // namespace extrema::ir::quick
