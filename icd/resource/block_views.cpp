#include "icd/resource/block_views.hpp"

#include "icd/resource/image_view.hpp"

namespace extrema::icd {

void BlockViews::add(const ImageView& view) {
    const std::lock_guard lock(mutex_);
    views_.push_back(&view);
    isEmpty_ = false;
}

void BlockViews::remove(const ImageView& view) {
    const std::lock_guard lock(mutex_);
    std::erase(views_, &view);
    isEmpty_ = views_.empty();
}

void BlockViews::decodeWritten(ThreadPool& pool) {
    if (isEmpty_)
        return;
    // Another queue that finds a mark taken waits here until the copy is ready.
    const std::lock_guard lock(mutex_);
    for (const ImageView* view : views_)
        if (sampler::takeWrittenMark(*view->view))
            view->decode(pool);
}

} // namespace extrema::icd
