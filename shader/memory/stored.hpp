// Reading the descriptors that the application holds. One that cannot be believed is reported, and reads as null.
#pragma once

#include "shader/memory/pointer.hpp"

namespace extrema::shader {

/// Memory that is readable throughout a run.
struct Region {
    ir::Pointer base;
    ir::UInt size;
};

struct StoredPlace {
    Region region;
    ir::UInt offset;
    const char* regionName = "";
    const Variable* variable = nullptr; ///< The binding, for reports.
    ir::Mask exists = true;             ///< Other lanes get a null descriptor, and no report.
    uint32_t set = 0;                   ///< Tells equal offsets in different sets apart.
};

enum class Heap : uint8_t { Samplers, Resources };

/// A heap, or a set in a descriptor buffer. The shader then needs it to be bound.
Region heapRegion(Context& context, Heap heap);
Region storedSetRegion(Context& context, uint32_t set);

Region loadStoredBuffer(Context& context, const StoredPlace& place);

/// An image, a sampler, a sampled image or an acceleration structure, from one descriptor.
void loadStoredOpaque(Context& context, const StoredPlace& place, const Type& type, Values result);

} // namespace extrema::shader
