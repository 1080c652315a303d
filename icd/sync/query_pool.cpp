#include "icd/sync/query_pool.hpp"

#include <bit>
#include <cstring>

#include "base/log.hpp"
#include "icd/checks/declare.hpp"
#include "icd/command/command_buffer.hpp"
#include "icd/device/device.hpp"
#include "icd/resource/buffer.hpp"

namespace extrema::icd {
namespace {

uint32_t reportedCounters(const VkQueryPoolCreateInfo& info) {
    if (info.queryType == VK_QUERY_TYPE_PIPELINE_STATISTICS)
        return info.pipelineStatistics;
    return info.queryType == VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT ? 0b11 : 0b1;
}

uint32_t counterCount(VkQueryType type) {
    if (type == VK_QUERY_TYPE_PIPELINE_STATISTICS)
        return raster::pipelineStatisticCount;
    return type == VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT ? 2 : 1;
}

raster::Statistic firstStatistic(VkQueryType type, uint32_t stream) {
    using raster::Statistic;
    if (stream >= raster::maxFeedbackBuffers)
        throw Error(formatText("a query's stream %u is past the limit of %u", stream, raster::maxFeedbackBuffers));
    switch (type) {
    case VK_QUERY_TYPE_PIPELINE_STATISTICS: return Statistic::InputVertices;
    case VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT: return ofStream(Statistic::PrimitivesWritten, stream);
    case VK_QUERY_TYPE_MESH_PRIMITIVES_GENERATED_EXT: return Statistic::MeshPrimitives;
    case VK_QUERY_TYPE_PRIMITIVES_GENERATED_EXT: return ofStream(Statistic::PrimitivesGenerated, stream);
    default: return Statistic::SamplesPassed;
    }
}

} // namespace

QueryPool::QueryPool(const VkQueryPoolCreateInfo& info)
    : type(info.queryType), reportedCounters_(reportedCounters(info)), stride_(1 + counterCount(type)),
      words_(size_t{info.queryCount} * stride_) {}

void QueryPool::reset(uint32_t first, uint32_t count) {
    for (size_t i = size_t{first} * stride_; i < (size_t{first} + count) * stride_; i++)
        words_.at(i) = 0;
}

void QueryPool::makeAvailable(uint32_t first, uint32_t count) {
    for (size_t query = first; query < size_t{first} + count; query++)
        words_.at(query * stride_) = 1;
}

bool QueryPool::areAvailable(uint32_t first, uint32_t count) const {
    for (size_t query = first; query < size_t{first} + count; query++)
        if (words_.at(query * stride_) == 0)
            return false;
    return true;
}

uint64_t QueryPool::resultBytes(VkQueryResultFlags flags) const {
    const int words = std::popcount(reportedCounters_) + (flags & VK_QUERY_RESULT_WITH_AVAILABILITY_BIT ? 1 : 0);
    return static_cast<uint64_t>(words) * (flags & VK_QUERY_RESULT_64_BIT ? 8 : 4);
}

bool QueryPool::copyResults(uint32_t first, uint32_t count, std::byte* data, uint64_t stride,
                            VkQueryResultFlags flags) const {
    // The host is little-endian, so a 32-bit result is the start of the 64-bit one.
    const size_t size = flags & VK_QUERY_RESULT_64_BIT ? 8 : 4;
    bool allAvailable = true;
    for (uint32_t i = 0; i < count; i++) {
        const raster::Counter* words = &words_.at((size_t{first} + i) * stride_);
        const uint64_t available = words[0];
        std::byte* output = data + i * stride;
        for (uint32_t counter = 0; counter + 1 < stride_; counter++) {
            if (!((reportedCounters_ >> counter) & 1))
                continue;
            const uint64_t value = available ? words[1 + counter].load() : 0;
            if (available || (flags & VK_QUERY_RESULT_PARTIAL_BIT))
                std::memcpy(output, &value, size);
            output += size;
        }
        if (flags & VK_QUERY_RESULT_WITH_AVAILABILITY_BIT)
            std::memcpy(output, &available, size);
        allAvailable = allAvailable && available;
    }
    return allAvailable;
}

VkResult vkCreateQueryPool(VkDevice device, const VkQueryPoolCreateInfo* info, const VkAllocationCallbacks* callbacks,
                           VkQueryPool* pool) {
    return create<QueryPool>(device, callbacks, pool, *info);
}

void vkDestroyQueryPool(VkDevice device, VkQueryPool pool, const VkAllocationCallbacks* callbacks) {
    destroy<QueryPool>(device, pool, callbacks);
}

void vkResetQueryPool(VkDevice, VkQueryPool pool, uint32_t first, uint32_t count) {
    from<QueryPool>(pool)->reset(first, count);
}

VkResult vkGetQueryPoolResults(VkDevice device, VkQueryPool handle, uint32_t first, uint32_t count, size_t, void* data,
                               VkDeviceSize stride, VkQueryResultFlags flags) {
    const QueryPool& pool = *from<QueryPool>(handle);
    const auto done = [&] { return !(flags & VK_QUERY_RESULT_WAIT_BIT) || pool.areAvailable(first, count); };
    if (const VkResult result = from<Device>(device)->wait(done); result != VK_SUCCESS)
        return result;
    const bool areAvailable = pool.copyResults(first, count, static_cast<std::byte*>(data), stride, flags);
    if (Device& own = *from<Device>(device); own.checker) {
        const std::lock_guard lock(own.mutex);
        own.observe(pool.completion);
    }
    return areAvailable ? VK_SUCCESS : VK_NOT_READY;
}

void vkCmdResetQueryPool(VkCommandBuffer commands, VkQueryPool pool, uint32_t first, uint32_t count) {
    record(commands, [=](Executor&) { from<QueryPool>(pool)->reset(first, count); });
}

void vkCmdBeginQueryIndexedEXT(VkCommandBuffer commands, VkQueryPool handle, uint32_t query, VkQueryControlFlags,
                               uint32_t stream) {
    QueryPool* pool = from<QueryPool>(handle);
    record(commands, [=, first = firstStatistic(pool->type, stream)](Executor& executor) {
        pool->reset(query, 1);
        executor.renderer.beginQuery({pool->counters(query), first});
    });
}

void vkCmdEndQueryIndexedEXT(VkCommandBuffer commands, VkQueryPool handle, uint32_t query, uint32_t /*stream*/) {
    record(commands, [=, pool = from<QueryPool>(handle)](Executor& executor) {
        executor.renderer.endQuery(pool->counters(query).data());
        executor.finishQuery(*pool, query);
    });
}

void vkCmdBeginQuery(VkCommandBuffer commands, VkQueryPool pool, uint32_t query, VkQueryControlFlags flags) {
    vkCmdBeginQueryIndexedEXT(commands, pool, query, flags, 0);
}

void vkCmdEndQuery(VkCommandBuffer commands, VkQueryPool pool, uint32_t query) {
    vkCmdEndQueryIndexedEXT(commands, pool, query, 0);
}

void vkCmdWriteTimestamp2(VkCommandBuffer commands, VkPipelineStageFlags2, VkQueryPool pool, uint32_t query) {
    record(commands, [=](Executor& executor) { executor.writeTimestamp(*from<QueryPool>(pool), query); });
}

void vkCmdWriteTimestamp(VkCommandBuffer commands, VkPipelineStageFlagBits stage, VkQueryPool pool, uint32_t query) {
    vkCmdWriteTimestamp2(commands, stage, pool, query);
}

void vkCmdCopyQueryPoolResults(VkCommandBuffer commands, VkQueryPool handle, uint32_t first, uint32_t count,
                               VkBuffer buffer, VkDeviceSize offset, VkDeviceSize stride, VkQueryResultFlags flags) {
    checks::Region results =
        regionOf(buffer, bufferRange(buffer, offset).data(), from<QueryPool>(handle)->resultBytes(flags));
    results.rows.rows = count;
    results.rows.rowPitch = stride;
    declare(commands, [=](checks::QueueChecks& checks) {
        checks.access(checks::Use::writing(VK_PIPELINE_STAGE_2_COPY_BIT, VK_ACCESS_2_TRANSFER_WRITE_BIT), "", results);
    });
    record(commands,
           [=, pool = from<QueryPool>(handle), data = bufferRange(buffer, offset).data()](Executor& executor) {
               if (flags & VK_QUERY_RESULT_WAIT_BIT)
                   executor.waitUntil([&] { return pool->areAvailable(first, count); },
                                      "it waited for a query that was not issued");
               pool->copyResults(first, count, data, stride, flags);
           });
}

} // namespace extrema::icd
