// A display shows the codes that an image stores, whether or not its format calls them sRGB.
#pragma once

#include "base/thread_pool.hpp"
#include "formats/image.hpp"

namespace extrema::icd {

/// Between two images of one size. `destination` is UNORM.
void convertCodes(ThreadPool& pool, const formats::Image& source, const formats::Image& destination);

} // namespace extrema::icd
