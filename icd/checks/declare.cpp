#include "icd/checks/declare.hpp"

#include <map>

#include "base/lasting.hpp"
#include "icd/resource/buffer.hpp"
#include "icd/resource/image.hpp"
#include "icd/stand_in/interposition.hpp"

namespace extrema::icd {
namespace {

struct CommandNames {
    std::mutex mutex;
    std::map<PFN_vkVoidFunction, const char*> byFunction;
};

Lasting<CommandNames> commandNames;

} // namespace

const char* nameOfCommand(const CommandBuffer& buffer) {
    const std::lock_guard lock(commandNames->mutex);
    auto& names = commandNames->byFunction;
    // The table is sorted, so a core command comes before its aliases.
    if (names.empty())
        for (const EntryPoint& entry : entryPoints())
            if (std::string_view(entry.name).starts_with("vkCmd"))
                names.try_emplace(functionFor(entry), entry.name);
    const auto found = names.find(buffer.entryPoint);
    return found != names.end() ? found->second : "a command";
}

checks::Region regionOf(VkBuffer buffer, const void* data, uint64_t bytes) {
    return checks::Region::of(buffer ? from<Buffer>(buffer)->tracked.id() : 0, data, bytes);
}

checks::Region regionOf(VkImage image, VkImageLayout layout, const checks::Box& box) {
    return {from<Image>(image)->tracked.id(), {}, box, layout};
}

void noteParameters(Executor& executor, const void* data, uint64_t bytes, VkPipelineStageFlags2 stages) {
    if (executor.checks)
        executor.checks->consume(checks::Use::reading(stages, VK_ACCESS_2_INDIRECT_COMMAND_READ_BIT),
                                 "read of indirect parameters", checks::Region::of(0, data, bytes));
}

} // namespace extrema::icd
