// The API's two idioms for variable data: pNext chains, and arrays that are first counted and then filled.
#pragma once

#include <algorithm>
#include <span>

#include "icd/generated/structure_types.hpp"

namespace extrema::icd {

void* findStructure(const void* chain, VkStructureType type);

template <class Struct>
const Struct* findInChain(const void* chain) {
    return static_cast<const Struct*>(findStructure(chain, structureType<Struct>));
}

template <class Struct>
Struct* findOutput(void* chain) {
    return static_cast<Struct*>(findStructure(chain, structureType<Struct>));
}

/// Calls `assign(output[i], items[i])` for as many as fit. With no output, only counts.
template <class Items, class Output, class Assign>
VkResult enumerate(const Items& items, uint32_t* count, Output* output, Assign assign) {
    const auto available = static_cast<uint32_t>(std::size(items));
    *count = output ? std::min(*count, available) : available;
    for (uint32_t i = 0; output && i < *count; i++)
        assign(output[i], items[i]);
    return *count < available ? VK_INCOMPLETE : VK_SUCCESS;
}

template <class Items, class Output>
VkResult enumerate(const Items& items, uint32_t* count, Output* output) {
    return enumerate(items, count, output, [](Output& target, const auto& item) { target = item; });
}

} // namespace extrema::icd
