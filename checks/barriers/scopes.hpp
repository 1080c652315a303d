// Pipeline stages and access types, as "Synchronization and Cache Control" relates them.
#pragma once

#include <string>

#include "base/vulkan.hpp"

namespace extrema::checks {

using Stages = VkPipelineStageFlags2;
using AccessFlags = VkAccessFlags2;

/// The stage of layout transitions and presentation, which only ALL_COMMANDS and its equivalents include.
constexpr Stages unstaged = Stages{1} << 63;

/// A stage mask as an application gives it, with the stages that its groups stand for.
Stages expand(Stages mask);
/// Those, and the logically earlier or later ones: a first and a second synchronization scope.
Stages withEarlier(Stages mask);
Stages withLater(Stages mask);

/// How a command touches memory. Each mask has every flag that would cover it.
struct Use {
    Stages stages = 0;
    AccessFlags access = 0;
    bool writes = false;

    static Use reading(Stages stages, AccessFlags access);
    static Use writing(Stages stages, AccessFlags access);

    bool operator==(const Use&) const = default;
};

Stages stageOf(VkShaderStageFlagBits shader);

/// The flags to suggest, by names that both vkCmdPipelineBarrier and its second form take.
std::string nameStages(Stages stages);
std::string nameAccess(AccessFlags access);

} // namespace extrema::checks
