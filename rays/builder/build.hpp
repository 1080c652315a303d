// Building and updating. The bytes that result depend on the input alone. Bad input throws extrema::Error.
#pragma once

#include "base/thread_pool.hpp"
#include "rays/builder/input.hpp"

namespace extrema::rays {

/// Enough for any primitives of that number.
uint64_t mostStructureBytes(Contents contents, uint64_t primitives);

/// For a build. An update needs none.
uint64_t scratchBytes(uint64_t primitives);

void build(const Input& input, std::span<std::byte> storage, std::byte* scratch, ThreadPool& pool);

/// Keeps the shape of the tree. The two may be the same structure.
void update(const Input& input, std::span<const std::byte> source, std::span<std::byte> storage, ThreadPool& pool);

} // namespace extrema::rays
