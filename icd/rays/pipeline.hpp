#pragma once

#include "compute/ray_pipeline.hpp"
#include "icd/pipeline/stage.hpp"

namespace extrema::icd {

/// `makeShader` is called for the index of each of the info's own stages.
std::shared_ptr<const compute::RayPipeline> makeRayPipeline(const VkRayTracingPipelineCreateInfoKHR& info,
                                                            VkPipelineCreateFlags2 flags,
                                                            FunctionRef<StageResult(uint32_t)> makeShader);

} // namespace extrema::icd
