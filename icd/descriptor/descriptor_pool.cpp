#include "icd/core/chain.hpp"
#include "icd/descriptor/descriptor_set.hpp"

namespace extrema::icd {
namespace {

/// Each set is an allocation of its own, so a pool reserves nothing, never fragments, and limits only their number.
class DescriptorPool : public ObjectOf<VkDescriptorPool> {
public:
    DescriptorPool(const Allocator& allocator, uint32_t maxSets) : allocator_(allocator), maxSets_(maxSets) {}
    ~DescriptorPool() { reset(); }

    DescriptorSet* allocate(const std::shared_ptr<const SetLayout>& layout, uint32_t variableCount) {
        if (sets_.size() >= maxSets_)
            throw Failure{VK_ERROR_OUT_OF_POOL_MEMORY};
        if (sets_.size() == sets_.capacity())
            sets_.reserve(2 * sets_.size() + 1);
        const uint32_t size = layout->size(variableCount);
        void* memory = allocator_.allocate(sizeof(DescriptorSet) + SetContents::footprint(*layout, size));
        return sets_.emplace_back(new (memory) DescriptorSet(layout, size, sets_.size()));
    }

    void free(std::span<const VkDescriptorSet> handles) {
        for (VkDescriptorSet handle : handles) {
            DescriptorSet* set = from<DescriptorSet>(handle);
            if (!set)
                continue;
            sets_.back()->indexInPool = set->indexInPool;
            sets_[set->indexInPool] = sets_.back();
            sets_.pop_back();
            allocator_.destroy(set);
        }
    }

    void reset() {
        for (DescriptorSet* set : sets_)
            allocator_.destroy(set);
        sets_.clear();
    }

private:
    const Allocator allocator_;
    const uint32_t maxSets_;
    std::vector<DescriptorSet*> sets_;
};

} // namespace

VkResult vkCreateDescriptorPool(VkDevice device, const VkDescriptorPoolCreateInfo* info,
                                const VkAllocationCallbacks* callbacks, VkDescriptorPool* pool) {
    return create<DescriptorPool>(device, callbacks, pool, allocatorOf(device, callbacks), info->maxSets);
}

void vkDestroyDescriptorPool(VkDevice device, VkDescriptorPool pool, const VkAllocationCallbacks* callbacks) {
    destroy<DescriptorPool>(device, pool, callbacks);
}

VkResult vkResetDescriptorPool(VkDevice, VkDescriptorPool pool, VkDescriptorPoolResetFlags) {
    from<DescriptorPool>(pool)->reset();
    return VK_SUCCESS;
}

VkResult vkAllocateDescriptorSets(VkDevice, const VkDescriptorSetAllocateInfo* info, VkDescriptorSet* handles) {
    DescriptorPool& pool = *from<DescriptorPool>(info->descriptorPool);
    const auto* variable = findInChain<VkDescriptorSetVariableDescriptorCountAllocateInfo>(info->pNext);
    const std::span sets(handles, info->descriptorSetCount);
    uint32_t i = 0;
    try {
        for (; i < sets.size(); i++) {
            const uint32_t count = variable && i < variable->descriptorSetCount ? variable->pDescriptorCounts[i] : 0;
            sets[i] = pool.allocate(from<DescriptorSetLayout>(info->pSetLayouts[i])->layout, count)->handle();
        }
    } catch (...) {
        pool.free(sets.first(i));
        std::fill(sets.begin(), sets.end(), VK_NULL_HANDLE);
        throw;
    }
    return VK_SUCCESS;
}

VkResult vkFreeDescriptorSets(VkDevice, VkDescriptorPool pool, uint32_t count, const VkDescriptorSet* sets) {
    from<DescriptorPool>(pool)->free({sets, count});
    return VK_SUCCESS;
}

} // namespace extrema::icd
