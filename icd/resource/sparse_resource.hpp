// The two ways in which a resource's sparse blocks lead to memory. Their methods run under sparseMutex().
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "base/os/memory.hpp"
#include "base/vulkan.hpp"

namespace extrema::formats {
class BlockMap;
}

namespace extrema::icd {

class SparseMemory;

class SparseResource {
public:
    virtual ~SparseResource() = default;

    virtual uint64_t blockCount() const = 0;

    /// Notes, as it is submitted, that a block will show this memory, and gives what it would have shown. Adds the
    /// mappings that this takes or spares to `mappings`.
    virtual const std::byte* plan(uint64_t block, const std::byte* memory, int64_t& mappings) = 0;

    /// To consecutive blocks of the memory from `offset`, or to none.
    virtual void bind(uint64_t first, uint64_t count, const SparseMemory* memory, uint64_t offset) = 0;

    /// Unbinds those of the blocks that are bound to the memory.
    virtual void unbindFrom(std::span<const std::byte> memory, uint64_t first, uint64_t end) noexcept = 0;
};

/// A partially resident image, which finds its blocks through a table.
std::shared_ptr<SparseResource> makeSparseTable(std::shared_ptr<formats::BlockMap> blocks);

/// A buffer or a fully resident image: addresses in a row, behind which memory is mapped.
class SparseRange final : public SparseResource {
public:
    SparseRange(uint64_t bytes, bool isPartiallyResident);
    ~SparseRange() override;

    std::byte* data() const { return data_; }

    uint64_t blockCount() const override { return bound_.size(); }
    const std::byte* plan(uint64_t block, const std::byte* memory, int64_t& mappings) override;
    void bind(uint64_t first, uint64_t count, const SparseMemory* memory, uint64_t offset) override;
    void unbindFrom(std::span<const std::byte> memory, uint64_t first, uint64_t end) noexcept override;

    /// Makes the unbound blocks of all partially resident buffers zeros again. It takes sparseMutex() if there are any.
    static void dropUnboundWrites();

private:
    bool map(uint64_t first, uint64_t count, const SparseMemory* memory, uint64_t offset);

    os::Pages pages_;
    std::byte* data_ = nullptr;
    const bool isPartiallyResident_;
    std::vector<const std::byte*> bound_;
    std::vector<const std::byte*> planned_;
    int64_t mappings_ = 0; ///< Once the planned binds are done.
    std::vector<std::span<std::byte>> holes_;
    bool holesAreKnown_ = false;
};

/// Null unless the buffer is sparse.
std::shared_ptr<SparseRange> makeSparseRange(const VkBufferCreateInfo& info);

} // namespace extrema::icd
