// Clears and resolves of one rectangle of one layer, on the calling thread. Tiles and transfer commands share them.
#pragma once

#include <array>
#include <span>

#include "execution/shared_program.hpp"
#include "formats/image.hpp"

namespace extrema::transfer {

/// Fills `destination` with copies of `pattern`, of which the last may be partial.
void repeatPattern(std::span<std::byte> destination, std::span<const std::byte> pattern);

/// A clear value as the bytes of a few texels. Trivially copyable.
class Clear {
public:
    Clear() = default;

    /// `format` has one aspect, which picks the member of `value`.
    Clear(VkFormat format, const VkClearValue& value);

    /// Every sample.
    void run(const formats::Surface& surface, uint32_t layer, const VkRect2D& rect) const;

private:
    std::array<std::byte, 48> texels_{}; ///< Every texel size that can be cleared divides 48.
    uint32_t bytes_ = 0;
};

class Resolve {
public:
    Resolve() = default;
    Resolve(VkFormat format, uint32_t samples, VkResolveModeFlagBits mode, bool inLinearLight);

    /// The same rectangle and layer of both. To resolve with an offset, move a surface's data.
    void run(const formats::Surface& source, const formats::Surface& destination, uint32_t layer,
             const VkRect2D& rect) const;

private:
    execution::SharedProgram program_; ///< Null to copy sample zero.
    uint32_t bytes_ = 0;
};

} // namespace extrema::transfer
