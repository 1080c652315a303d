#include "formats/sparse/address_residency.hpp"

#include <atomic>
#include <memory>
#include <vector>

#include "base/assert.hpp"
#include "base/lasting.hpp"
#include "formats/sparse/block_map.hpp"

namespace extrema::formats {
namespace {

// A table of two levels, which programs read without a lock. The two indices and a block's own bits make 48.
constexpr uint32_t residencyIndexBits = 16;
constexpr uint32_t residencyIndexMask = (1U << residencyIndexBits) - 1;
static_assert(sparseBlockBits + residencyIndexBits == 32);

using ResidencyPage = std::array<std::atomic<Residency>, residencyIndexMask + 1>;

std::array<std::atomic<ResidencyPage*>, residencyIndexMask + 1> residencyDirectory;
std::atomic<uint32_t> unboundBlocks;
std::atomic<bool> expectsUnbound;

/// A page stays as long as the library, since a program may be reading it.
struct ResidencyPages {
    ~ResidencyPages() {
        for (const auto& [entry, page] : pages)
            *entry = nullptr;
    }

    std::vector<std::pair<std::atomic<ResidencyPage*>*, std::unique_ptr<ResidencyPage>>> pages;
};

Lasting<ResidencyPages> residencyPages;

std::atomic<ResidencyPage*>& directoryEntry(uintptr_t address) {
    return residencyDirectory[(address >> 32) & residencyIndexMask];
}

std::atomic<Residency>& entryIn(ResidencyPage& page, uintptr_t address) {
    return page[(address >> sparseBlockBits) & residencyIndexMask];
}

} // namespace

void setResidency(const std::byte* start, uint64_t bytes, Residency residency) {
    const auto first = reinterpret_cast<uintptr_t>(start);
    EXTREMA_ASSERT(first % sparseBlockBytes == 0 && bytes % sparseBlockBytes == 0 && (first + bytes) >> 48 == 0);
    // The pages come first, so that a failure changes no entry.
    for (uintptr_t address = first; address < first + bytes; address = (address | UINT32_MAX) + 1)
        if (std::atomic<ResidencyPage*>& entry = directoryEntry(address); !entry)
            entry = residencyPages->pages.emplace_back(&entry, std::make_unique<ResidencyPage>()).second.get();
    uint32_t change = 0;
    for (uintptr_t address = first; address < first + bytes; address += sparseBlockBytes) {
        const Residency before = entryIn(*directoryEntry(address), address).exchange(residency);
        change += uint32_t{residency == Residency::Unbound} - uint32_t{before == Residency::Unbound};
    }
    unboundBlocks += change;
}

Residency residencyOf(const std::byte* address) {
    const auto bits = reinterpret_cast<uintptr_t>(address);
    ResidencyPage* page = directoryEntry(bits);
    return page ? entryIn(*page, bits).load() : Residency::Always;
}

bool hasUnboundAddresses() {
    return unboundBlocks.load(std::memory_order_relaxed) != 0;
}

void expectUnboundAddresses() {
    expectsUnbound = true;
}

ir::Mask emitIsResident(ir::Pointer address) {
    if (!expectsUnbound)
        return true;
    const ir::Variable<ir::Mask> isResident(true);
    // No block that a run uses is bound or unbound during it, so the first value that it sees is as good as any.
    ir::ifThen(ir::loadConstant<ir::UInt>(ir::hostAddress(&unboundBlocks), 0) != 0U, [&] {
        const ir::UInt high = ir::to<ir::UInt>(address >> 32U) & residencyIndexMask;
        const auto page =
            ir::load<ir::Pointer>(ir::hostAddress(&residencyDirectory), high * 8U, {ir::Memory::Invariant});
        const ir::UInt low = ir::to<ir::UInt>(address) >> sparseBlockBits;
        const auto entry = ir::load<ir::UInt>(page, low, {ir::Memory::Invariant, page != 0U, 1});
        isResident.set(entry != static_cast<uint32_t>(Residency::Unbound));
    });
    return isResident.get();
}

} // namespace extrema::formats
