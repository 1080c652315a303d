// Render pass objects and dynamic rendering, as the checks take them. Each function does nothing if those are off.
#pragma once

#include <memory>

#include "icd/command/command_buffer.hpp"

namespace extrema::icd {

/// What a render pass says of layouts and dependencies, which drawing has no need of.
struct PassPlan;

std::shared_ptr<const PassPlan> planPass(const VkRenderPassCreateInfo& info);
std::shared_ptr<const PassPlan> planPass(const VkRenderPassCreateInfo2& info);

// For the subpass in the recording's state. An end is declared once its draws are complete.
void declareSubpass(CommandBuffer& buffer);
void declareEndOfSubpass(CommandBuffer& buffer);
void declareEndOfPass(CommandBuffer& buffer);

void declareRendering(CommandBuffer& buffer, const VkRenderingInfo& info, const VkRect2D& area);
void declareEndOfRendering(CommandBuffer& buffer);

} // namespace extrema::icd
