#include "icd/resource/sparse_resource.hpp"

#include <algorithm>

#include "base/arena.hpp"
#include "base/lasting.hpp"
#include "base/os/remapping.hpp"
#include "formats/sparse/address_residency.hpp"
#include "formats/sparse/block_map.hpp"
#include "icd/core/object.hpp"
#include "icd/resource/sparse_memory.hpp"

namespace extrema::icd {
namespace {

using formats::Residency;
using formats::sparseBlockBytes;

bool liesIn(std::span<const std::byte> memory, const std::byte* address) {
    return reinterpret_cast<uintptr_t>(address) - reinterpret_cast<uintptr_t>(memory.data()) < memory.size();
}

class SparseTable final : public SparseResource {
public:
    explicit SparseTable(std::shared_ptr<formats::BlockMap> blocks) : blocks_(std::move(blocks)) {}

    uint64_t blockCount() const override { return blocks_->blockCount(); }

    const std::byte* plan(uint64_t /*block*/, const std::byte* memory, int64_t& /*mappings*/) override {
        return memory;
    }

    void bind(uint64_t first, uint64_t count, const SparseMemory* memory, uint64_t offset) override {
        for (uint64_t index = 0; index < count; ++index)
            blocks_->bind(first + index, memory ? memory->data() + offset + index * sparseBlockBytes : nullptr);
    }

    void unbindFrom(std::span<const std::byte> memory, uint64_t first, uint64_t end) noexcept override {
        for (uint64_t block = first; block < end; ++block)
            if (liesIn(memory, blocks_->memoryOf(block)))
                blocks_->bind(block, nullptr);
    }

private:
    const std::shared_ptr<formats::BlockMap> blocks_;
};

/// Under sparseMutex().
struct PartialBuffers {
    std::vector<SparseRange*> ranges;
    uint64_t faultsWhenClean = 0;
};

Lasting<PartialBuffers> partialBuffers;

/// The system joins two blocks in one mapping if both are unbound, or if their memory is consecutive.
bool needsOwnMapping(const std::byte* before, const std::byte* memory) {
    return before ? memory != before + sparseBlockBytes : memory != nullptr;
}

/// The range itself, and the unbound pages on either side of it.
constexpr int64_t mappingsOfRange = 3;

} // namespace

std::shared_ptr<SparseResource> makeSparseTable(std::shared_ptr<formats::BlockMap> blocks) {
    return std::make_shared<SparseTable>(std::move(blocks));
}

SparseRange::SparseRange(uint64_t bytes, bool isPartiallyResident)
    : isPartiallyResident_(isPartiallyResident), bound_(divideRoundingUp(bytes, sparseBlockBytes)),
      planned_(bound_.size()) {
    // One more block allows for alignment, and one for vector loads of the last bytes.
    pages_ = os::Pages::reserve((blockCount() + 2) * sparseBlockBytes);
    if (!pages_ || !os::mapZerosAt(pages_.data(), pages_.size()))
        throw Failure{VK_ERROR_OUT_OF_DEVICE_MEMORY};
    const auto start = reinterpret_cast<uintptr_t>(pages_.data());
    data_ = pages_.data() + (alignUp(start, sparseBlockBytes) - start);

    const std::lock_guard lock(sparseMutex());
    countMappings(mappingsOfRange);
    if (!isPartiallyResident)
        return;
    try {
        partialBuffers->ranges.push_back(this);
        formats::setResidency(data_, blockCount() * sparseBlockBytes, Residency::Unbound);
    } catch (...) {
        std::erase(partialBuffers->ranges, this);
        countMappings(-mappingsOfRange);
        throw;
    }
}

SparseRange::~SparseRange() {
    const std::lock_guard lock(sparseMutex());
    countMappings(-mappingsOfRange - mappings_);
    if (isPartiallyResident_) {
        formats::setResidency(data_, blockCount() * sparseBlockBytes, Residency::Always);
        std::erase(partialBuffers->ranges, this);
    }
}

const std::byte* SparseRange::plan(uint64_t block, const std::byte* memory, int64_t& mappings) {
    const auto boundaries = [&] {
        return int64_t{block > 0 && needsOwnMapping(planned_[block - 1], planned_[block])} +
               int64_t{block + 1 < blockCount() && needsOwnMapping(planned_[block], planned_[block + 1])};
    };
    const int64_t before = boundaries();
    std::swap(planned_[block], memory);
    mappings += boundaries() - before;
    mappings_ += boundaries() - before;
    return memory;
}

bool SparseRange::map(uint64_t first, uint64_t count, const SparseMemory* memory, uint64_t offset) {
    std::byte* const start = data_ + first * sparseBlockBytes;
    const uint64_t bytes = count * sparseBlockBytes;
    if (!(memory ? memory->mapAt(start, offset, bytes) : os::mapZerosAt(start, bytes)))
        return false;
    for (uint64_t index = 0; index < count; ++index)
        bound_[first + index] = memory ? memory->data() + offset + index * sparseBlockBytes : nullptr;
    if (isPartiallyResident_)
        formats::setResidency(start, bytes, memory ? Residency::Bound : Residency::Unbound);
    holesAreKnown_ = false;
    return true;
}

void SparseRange::bind(uint64_t first, uint64_t count, const SparseMemory* memory, uint64_t offset) {
    if (!map(first, count, memory, offset))
        throw Error("the system refused to map sparse memory; vm.max_map_count may be too low");
}

void SparseRange::unbindFrom(std::span<const std::byte> memory, uint64_t first, uint64_t end) noexcept {
    // No bind to the memory is pending, so it is planned only where it is bound. Whole mappings go, and none is added.
    int64_t mappings = 0;
    for (uint64_t block = first; block < end; ++block)
        if (liesIn(memory, planned_[block]))
            plan(block, nullptr, mappings);
    countMappings(std::min<int64_t>(mappings, 0));
    for (uint64_t block = first; block < end; ++block) {
        const uint64_t start = block;
        while (block < end && liesIn(memory, bound_[block]))
            ++block;
        // If this fails, the blocks go on showing the file, which is safe.
        if (block > start)
            map(start, block - start, nullptr, 0);
    }
}

void SparseRange::dropUnboundWrites() {
    if (!formats::hasUnboundAddresses())
        return;
    const std::lock_guard lock(sparseMutex());
    // A write to a clean hole is a page fault. Counting them is one system call, where cleaning is one for each hole.
    const uint64_t faults = os::pageFaults();
    if (faults != 0 && faults == partialBuffers->faultsWhenClean)
        return;
    for (SparseRange* range : partialBuffers->ranges) {
        if (!range->holesAreKnown_) {
            range->holes_.clear();
            const auto& bound = range->bound_;
            for (auto end = bound.begin(); (end = std::find(end, bound.end(), nullptr)) != bound.end();) {
                const auto hole = std::exchange(end, std::find_if(end, bound.end(), std::identity()));
                range->holes_.emplace_back(range->data_ + (hole - bound.begin()) * sparseBlockBytes,
                                           (end - hole) * sparseBlockBytes);
            }
            range->holesAreKnown_ = true;
        }
        for (const std::span<std::byte> hole : range->holes_)
            os::restoreZeros(hole.data(), hole.size());
    }
    partialBuffers->faultsWhenClean = faults;
}

std::shared_ptr<SparseRange> makeSparseRange(const VkBufferCreateInfo& info) {
    if (!(info.flags & VK_BUFFER_CREATE_SPARSE_BINDING_BIT))
        return nullptr;
    return std::make_shared<SparseRange>(info.size, (info.flags & VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT) != 0);
}

} // namespace extrema::icd
