#pragma once

#include <array>
#include <span>

#include "icd/descriptor/set_layout.hpp"

namespace extrema::icd {

/// Push constants are one block for all stages, and each set stands alone, so only the sets' layouts matter.
struct PipelineLayout : ObjectOf<VkPipelineLayout> {
    explicit PipelineLayout(std::span<const VkDescriptorSetLayout> setLayouts);

    std::array<std::shared_ptr<const SetLayout>, shader::maxDescriptorSets> sets; ///< Null where there is none.
    shader::ResourceLayout resources;
};

} // namespace extrema::icd
