#pragma once

#include <atomic>
#include <mutex>
#include <vector>

#include "base/thread_pool.hpp"

namespace extrema::icd {

struct ImageView;

/// The views through which shaders may write the blocks of a compressed image, behind its decoded copy.
class BlockViews {
public:
    void add(const ImageView& view);
    void remove(const ImageView& view);

    /// Decodes the views that have been written. Any dependency may make the writes visible, so each one calls this.
    void decodeWritten(ThreadPool& pool);

private:
    std::mutex mutex_;
    std::vector<const ImageView*> views_;
    std::atomic<bool> isEmpty_ = true;
};

} // namespace extrema::icd
