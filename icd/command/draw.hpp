// One draw of an indirect command, as it is executed.
#pragma once

#include "icd/command/executor.hpp"

namespace extrema::icd {

void draw(Executor& executor, const VkDrawIndirectCommand& command, uint32_t drawIndex);
void draw(Executor& executor, const VkDrawIndexedIndirectCommand& command, uint32_t drawIndex);
void draw(Executor& executor, const VkDrawMeshTasksIndirectCommandEXT& command, uint32_t drawIndex);

} // namespace extrema::icd
