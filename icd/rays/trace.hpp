#pragma once

#include "icd/command/executor.hpp"

namespace extrema::icd {

/// With the ray tracing pipeline and the resources that are bound.
void traceRays(Executor& executor, const VkTraceRaysIndirectCommand2KHR& command);

} // namespace extrema::icd
