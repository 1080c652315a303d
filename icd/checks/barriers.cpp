#include "icd/checks/barriers.hpp"

#include "icd/core/chain.hpp"
#include "icd/device/device.hpp"
#include "icd/resource/buffer.hpp"
#include "icd/resource/image.hpp"

namespace extrema::icd {
namespace {

class BarrierList {
public:
    BarrierList(VkCommandBuffer commands, checks::Masks stages)
        : buffer_(*from<CommandBuffer>(commands)), stages_(stages) {}

    template <class Given>
    void addAll(std::span<const Given> all) {
        for (const Given& given : all)
            add(given);
    }

    void addExecutionDependency() { barriers_.push_back({stages_}); }

    std::span<const checks::Barrier> keep() const { return buffer_.keep(barriers_.data(), barriers_.size()); }

private:
    template <class Given>
    void add(const Given& given) {
        checks::Barrier& barrier = barriers_.emplace_back(checks::Barrier{stages_});
        if constexpr (requires { given.srcStageMask; }) {
            barrier.masks.sourceStages = given.srcStageMask;
            barrier.masks.destinationStages = given.dstStageMask;
        }
        barrier.masks.sourceAccess = given.srcAccessMask;
        barrier.masks.destinationAccess = given.dstAccessMask;
        if constexpr (requires { given.srcQueueFamilyIndex; }) {
            barrier.sourceFamily = given.srcQueueFamilyIndex;
            barrier.destinationFamily = given.dstQueueFamilyIndex;
        }
        if constexpr (requires { given.buffer; }) {
            const std::span<const std::byte> bytes = bufferRange(given.buffer, given.offset, given.size);
            barrier.range = checks::Range::of(bytes.data(), bytes.size());
        } else if constexpr (requires { given.addressRange; }) {
            barrier.range = {given.addressRange.address, given.addressRange.address + given.addressRange.size};
        } else if constexpr (requires { given.image; }) {
            barrier.image = from<Image>(given.image)->tracked.id();
            barrier.subresources = given.subresourceRange;
            barrier.oldLayout = given.oldLayout;
            barrier.newLayout = given.newLayout;
        }
    }

    CommandBuffer& buffer_;
    const checks::Masks stages_;
    std::vector<checks::Barrier> barriers_;
};

} // namespace

std::span<const checks::Barrier> keepBarriers(VkCommandBuffer commands, const VkDependencyInfo& info) {
    if (!from<CommandBuffer>(commands)->isChecked)
        return {};
    BarrierList list(commands, {});
    list.addAll(std::span(info.pMemoryBarriers, info.memoryBarrierCount));
    list.addAll(std::span(info.pBufferMemoryBarriers, info.bufferMemoryBarrierCount));
    list.addAll(std::span(info.pImageMemoryBarriers, info.imageMemoryBarrierCount));
    if (const auto* ranges = findInChain<VkMemoryRangeBarriersInfoKHR>(info.pNext))
        list.addAll(std::span(ranges->pMemoryRangeBarriers, ranges->memoryRangeBarrierCount));
    return list.keep();
}

std::span<const checks::Barrier> keepBarriers(VkCommandBuffer commands, VkPipelineStageFlags sourceStages,
                                              VkPipelineStageFlags destinationStages,
                                              std::span<const VkMemoryBarrier> memory,
                                              std::span<const VkBufferMemoryBarrier> buffers,
                                              std::span<const VkImageMemoryBarrier> images) {
    if (!from<CommandBuffer>(commands)->isChecked)
        return {};
    BarrierList list(commands, {sourceStages, 0, destinationStages, 0});
    list.addAll(memory);
    list.addAll(buffers);
    list.addAll(images);
    if (memory.empty() && buffers.empty() && images.empty())
        list.addExecutionDependency();
    return list.keep();
}

} // namespace extrema::icd
