// Makes the descriptors that the application holds, for descriptor buffers and heaps alike.
#pragma once

#include "base/function_ref.hpp"
#include "icd/core/object.hpp"
#include "sampler/description.hpp"
#include "shader/stored_descriptor.hpp"

namespace extrema::icd {

struct ImageView;

using shader::StoredDescriptor;

/// A uniform, storage or texel buffer. A range that runs past the end of its buffer is cut there.
StoredDescriptor storeBuffer(VkDescriptorType type, VkDeviceAddress address, uint64_t size, VkFormat format,
                             const char* command);

StoredDescriptor storeAccelerationStructure(VkDeviceAddress address);

/// Either may be null. The descriptor has a lasting copy of the sampler, which all equal samplers share.
StoredDescriptor storeImage(VkDescriptorType type, const ImageView* view, const sampler::Sampler* sampler);

/// Writes what `make` returns, or a null descriptor if that throws.
void writeStored(void* target, size_t size, const char* command, FunctionRef<StoredDescriptor()> make);

} // namespace extrema::icd
