#pragma once

#include "base/thread_pool.hpp"
#include "rays/builder/input.hpp"

namespace extrema::rays {

/// Fills a tree's leaves from the input, and its boxes from the leaves. It is the end of a build, and all of an update.
/// The header has been checked. Throws if the rest is damaged, or has a primitive that the input lacks.
void fitTree(const Input& input, std::byte* structure, ThreadPool& pool);

} // namespace extrema::rays
