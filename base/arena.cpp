#include "base/arena.hpp"

#include <algorithm>

namespace extrema {

void Arena::reset() {
    nextChunk_ = offset_ = limit_ = retired_ = 0;
    current_ = nullptr;
}

void* Arena::allocateInNextChunk(size_t size) {
    if (nextChunk_ == chunks_.size())
        chunks_.emplace_back();
    current_ = chunks_[nextChunk_].reserve(std::max(size, chunkSize_));
    retired_ += limit_;
    limit_ = chunks_[nextChunk_++].size();
    offset_ = size;
    return current_;
}

} // namespace extrema
