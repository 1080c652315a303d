// Memory that sparse resources can be bound to. Only memory of one type is, since its pages must be those of a
// file to appear at two addresses, and such pages are slower to get and are seldom huge.
#pragma once

#include <map>
#include <memory>
#include <mutex>

#include "base/os/memory.hpp"

namespace extrema::icd {

class SparseResource;
class SparseFile;

/// Guards the bindings of all sparse resources, and the count of their mappings.
std::mutex& sparseMutex();

/// Counts mappings that sparse memory and resources are about to make or have given up, under sparseMutex(). They must
/// leave some to the application, so this logs and throws VK_ERROR_OUT_OF_DEVICE_MEMORY if a rise is too much.
void countMappings(int64_t change);

class SparseMemory {
public:
    /// A part of the one file that all such memory shares, so that allocations take no descriptors.
    explicit SparseMemory(uint64_t bytes);

    /// The start of a file for export or import, of which this keeps a descriptor of its own.
    SparseMemory(uint64_t bytes, int file);

    /// Unbinds what is still bound to it, since a filter or a render pass may touch blocks that it does not need.
    ~SparseMemory();

    std::byte* data() const { return pages_.data(); }

    /// Shows a part of the memory at an address. False on failure.
    bool mapAt(std::byte* address, uint64_t offset, uint64_t bytes) const;

    /// Notes that blocks of the resource are bound to it, under sparseMutex().
    void addUser(const std::shared_ptr<SparseResource>& resource, uint64_t first, uint64_t count);

private:
    void map(uint64_t bytes);

    struct Blocks {
        uint64_t first;
        uint64_t end;
    };

    std::shared_ptr<SparseFile> file_;
    uint64_t fileOffset_ = 0;
    os::Pages pages_;
    std::map<std::weak_ptr<SparseResource>, Blocks, std::owner_less<>> users_;
};

} // namespace extrema::icd
