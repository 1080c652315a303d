// What the programs of clears, blits and resolves share.
#pragma once

#include "execution/shared_program.hpp"
#include "formats/texel.hpp"

namespace extrema::transfer {

enum class TransferKind : uint32_t { Clear, Resolve, Blit };

struct TransferKey {
    TransferKind kind;
    VkFormat source;
    VkFormat destination;
    uint32_t taps = 0; ///< Samples to resolve, or texels to filter.
    uint32_t mode = 0;
};

execution::SharedProgram transferProgram(const TransferKey& key, FunctionRef<void()> emitter);

/// A texel for each lane from consecutive places in a row, starting at `first`. Those from `width` on are not touched.
formats::Packed loadRow(const formats::Format& format, ir::Pointer row, ir::UInt first, ir::UInt width);
void storeRow(const formats::Format& format, ir::Pointer row, ir::UInt first, ir::UInt width,
              const formats::Packed& packed);

/// Calls `body` with the first of each lane count of columns.
void forEachSpan(ir::UInt width, FunctionRef<void(ir::UInt first)> body);

/// Joins the texels that come from the arms of a branch.
class PackedVariable {
public:
    formats::Packed get() const;
    void set(const formats::Packed& packed) const;

private:
    std::array<ir::Variable<ir::UInt>, 4> words_;
};

} // namespace extrema::transfer
