#include "icd/resource/sparse_binding.hpp"

#include "formats/sparse/block_map.hpp"
#include "icd/resource/buffer.hpp"
#include "icd/resource/image.hpp"
#include "icd/resource/memory.hpp"
#include "icd/resource/sparse_memory.hpp"
#include "icd/resource/sparse_resource.hpp"

namespace extrema::icd {
namespace {

using formats::sparseBlockBytes;

/// Consecutive blocks of a resource, and of memory if there is any.
struct BlockRun {
    std::shared_ptr<SparseResource> resource;
    uint64_t first;
    uint64_t count;
    std::shared_ptr<SparseMemory> memory;
    uint64_t offset;
};

using BlockRuns = std::vector<BlockRun>;

void addRun(BlockRuns& runs, const std::shared_ptr<SparseResource>& resource, uint64_t first, uint64_t count,
            VkDeviceMemory handle, uint64_t offset) {
    if (!resource)
        throw Error("vkQueueBindSparse: a resource is not sparse");
    if (first > resource->blockCount() || count > resource->blockCount() - first)
        throw Error("vkQueueBindSparse: a range is not within its resource");
    const Memory* memory = from<Memory>(handle);
    if (memory && (!memory->sparse() || offset % sparseBlockBytes != 0))
        throw Error("vkQueueBindSparse: memory lacks the type or the alignment that the resource requires");
    if (memory)
        memory->place(offset, count * sparseBlockBytes);
    if (count > 0)
        runs.push_back({resource, first, count, memory ? memory->sparse() : nullptr, offset});
}

void addRanges(BlockRuns& runs, const std::shared_ptr<SparseResource>& resource,
               std::span<const VkSparseMemoryBind> binds) {
    for (const VkSparseMemoryBind& bind : binds) {
        if (bind.resourceOffset % sparseBlockBytes != 0)
            throw Error("vkQueueBindSparse: a range does not start at a sparse block");
        const uint64_t count = bind.size / sparseBlockBytes + (bind.size % sparseBlockBytes != 0 ? 1 : 0);
        addRun(runs, resource, bind.resourceOffset / sparseBlockBytes, count, bind.memory, bind.memoryOffset);
    }
}

void addRegions(BlockRuns& runs, const Image& image, std::span<const VkSparseImageMemoryBind> binds) {
    if (!image.storage.blockMap())
        throw Error("vkQueueBindSparse: only a partially resident image has regions to bind");
    for (const VkSparseImageMemoryBind& bind : binds) {
        uint64_t offset = bind.memoryOffset;
        image.storage.blockMap()->forEachRow(bind, [&](uint64_t first, uint64_t count) {
            addRun(runs, image.sparse, first, count, bind.memory, offset);
            offset += count * sparseBlockBytes;
        });
    }
}

BlockRuns runsOf(const VkBindSparseInfo& batch) {
    BlockRuns runs;
    for (const auto& info : std::span(batch.pBufferBinds, batch.bufferBindCount))
        addRanges(runs, from<Buffer>(info.buffer)->sparse, {info.pBinds, info.bindCount});
    for (const auto& info : std::span(batch.pImageOpaqueBinds, batch.imageOpaqueBindCount))
        addRanges(runs, from<Image>(info.image)->sparse, {info.pBinds, info.bindCount});
    for (const auto& info : std::span(batch.pImageBinds, batch.imageBindCount))
        addRegions(runs, *from<Image>(info.image), {info.pBinds, info.bindCount});
    return runs;
}

/// The mappings are counted now, while a failure can still be this command's result.
void reserveMappings(std::span<const BlockRuns> batches) {
    struct Change {
        SparseResource* resource;
        uint64_t block;
        const std::byte* memory;
    };
    std::vector<Change> changes;
    for (const BlockRuns& runs : batches)
        for (const BlockRun& run : runs)
            for (uint64_t index = 0; index < run.count; ++index)
                changes.push_back({run.resource.get(), run.first + index,
                                   run.memory ? run.memory->data() + run.offset + index * sparseBlockBytes : nullptr});

    const std::lock_guard lock(sparseMutex());
    int64_t mappings = 0;
    for (Change& change : changes)
        change.memory = change.resource->plan(change.block, change.memory, mappings);
    try {
        countMappings(mappings);
    } catch (...) {
        for (auto change = changes.rbegin(); change != changes.rend(); ++change)
            change->resource->plan(change->block, change->memory, mappings);
        throw;
    }
}

void bindRuns(const BlockRuns& runs) {
    for (const BlockRun& run : runs) {
        const std::lock_guard lock(sparseMutex());
        if (run.memory)
            run.memory->addUser(run.resource, run.first, run.count);
        run.resource->bind(run.first, run.count, run.memory.get(), run.offset);
    }
}

} // namespace

std::vector<std::function<void()>> prepareSparseBinds(std::span<const VkBindSparseInfo> batches) {
    std::vector<BlockRuns> all;
    std::vector<std::function<void()>> actions;
    for (const VkBindSparseInfo& batch : batches)
        actions.emplace_back([runs = all.emplace_back(runsOf(batch))] { bindRuns(runs); });
    reserveMappings(all);
    return actions;
}

} // namespace extrema::icd
