#pragma once

#include "base/thread_pool.hpp"
#include "formats/image.hpp"

namespace extrema::icd {

/// For EXTREMA_DEBUG=frames: writes the next extrema-<process>-<frame>.png in the current folder. Says so, once, if it
/// cannot.
void writeFrameFile(ThreadPool& pool, const formats::Image& image);

} // namespace extrema::icd
