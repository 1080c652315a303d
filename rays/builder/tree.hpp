// The shape of a structure: which primitives each leaf has, and which children each node. Fitting fills in the rest.
#pragma once

#include "rays/builder/split.hpp"
#include "rays/structure.hpp"

namespace extrema::rays {

uint64_t mostNodes(Contents contents, uint64_t primitives);
uint64_t offsetOfNodes(Contents contents, uint64_t primitives);

/// Writes the indices in the leaves, and the links and orders in the nodes. Returns how many nodes there are.
uint32_t buildTree(Contents contents, const Cluster& all, std::byte* structure, ThreadPool& pool);

} // namespace extrema::rays
