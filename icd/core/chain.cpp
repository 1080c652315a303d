#include "icd/core/chain.hpp"

#include <cstring>

namespace extrema::icd {

void* findStructure(const void* chain, VkStructureType type) {
    while (chain) {
        // Copied out, because the link is not an object of this type.
        VkBaseInStructure link;
        std::memcpy(&link, chain, sizeof link);
        if (link.sType == type)
            return const_cast<void*>(chain);
        chain = link.pNext;
    }
    return nullptr;
}

} // namespace extrema::icd
