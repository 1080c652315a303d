#pragma once

#include <string_view>

#include "execution/bound_shader.hpp"
#include "icd/core/object.hpp"
#include "icd/pipeline/bound_state.hpp"

namespace extrema::compute {
struct RayPipeline;
}

namespace extrema::icd {

/// A pipeline of any kind, or a library: some shaders, and the state that binding it sets.
struct Pipeline : ObjectOf<VkPipeline> {
    std::shared_ptr<execution::BoundShader>& shader(VkShaderStageFlagBits stage);
    void setName(std::string_view name);

    std::array<std::shared_ptr<execution::BoundShader>, 8> shaders; ///< By the number of the stage's bit.
    StaticState state;
    std::shared_ptr<const compute::RayPipeline> rays;

    // A feedback loop belongs to no part, so any library may declare one.
    VkImageAspectFlags feedbackLoopAspects = 0;
    bool hasDynamicFeedbackLoop = false;
};

} // namespace extrema::icd
