// The steps of transfers that take any surface or range, partially resident or not.
#pragma once

#include <vector>

#include "base/function_ref.hpp"
#include "base/thread_pool.hpp"
#include "formats/sparse/pieces.hpp"
#include "transfer/surface_ops.hpp"

namespace extrema::transfer {

/// Calls `body` for the parts of a range that are not in unbound blocks of a buffer. Writing those would only take
/// memory until the next dependency.
void forEachResidentPart(const std::byte* start, uint64_t size,
                         FunctionRef<void(uint64_t offset, uint64_t bytes)> body);

/// One row of a surface that may be sparse, as bytes in a row. Only `count` texels from `first` are valid.
class RowStage {
public:
    const std::byte* read(const formats::Surface& surface, uint32_t y, uint32_t layer, uint32_t first, uint32_t count);

    /// `fill` writes the whole row.
    void write(const formats::Surface& surface, uint32_t y, uint32_t layer, FunctionRef<void(std::byte*)> fill);

private:
    std::vector<std::byte> bytes_;
};

/// These take whole surfaces, which may be sparse.
void clearSurface(ThreadPool& pool, const formats::Surface& surface, const Clear& clear);
void resolveSurface(ThreadPool& pool, const formats::Surface& source, const formats::Surface& destination,
                    const Resolve& resolve);

} // namespace extrema::transfer
