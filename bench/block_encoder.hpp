#pragma once

#include "examples/client/picture.hpp"

namespace bench {

/// A plain encoder of BC1, or of BC3 when `withAlpha`: the end points of a block are the corners of its bounding box.
std::vector<uint64_t> encodeBlocks(const client::Picture& picture, bool withAlpha);

} // namespace bench
