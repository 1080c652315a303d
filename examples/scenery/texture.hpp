// Procedural textures that tile.
#pragma once

#include "examples/client/client.hpp"

namespace scenery {

/// Glazed tiles with grout between them.
client::Picture tilePattern(uint32_t size, uint32_t seed);
/// Independent noise in each of the four components.
client::Picture cloudPattern(uint32_t size, uint32_t seed);
/// A tangent-space normal map.
client::Picture bumpPattern(uint32_t size, uint32_t seed);

/// The next mip level of a picture whose sides are powers of two.
client::Picture halved(const client::Picture& picture);

/// An image of an 8-bit RGBA format with a full mip chain.
client::Image makeTexture(const client::Device& device, const client::Picture& picture, VkFormat format);

/// Reads back an image of an 8-bit RGBA format.
client::Picture pictureOf(const client::Image& image);

} // namespace scenery
