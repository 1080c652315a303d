// The products of cooperative matrices that the device offers. Those with factors of 32 bits come last.
#pragma once

#include "base/vulkan.hpp"

namespace extrema::device {

struct MatrixProduct {
    uint32_t size; ///< Of each side of each matrix.
    VkComponentTypeKHR factors;
    VkComponentTypeKHR sum;
};

// Headers of every age have these names, which are aliases in the newer ones.
inline constexpr MatrixProduct matrixProducts[] = {
    {16, VK_COMPONENT_TYPE_FLOAT16_NV, VK_COMPONENT_TYPE_FLOAT32_NV},
    {16, VK_COMPONENT_TYPE_FLOAT16_NV, VK_COMPONENT_TYPE_FLOAT16_NV},
    {16, VK_COMPONENT_TYPE_SINT8_NV, VK_COMPONENT_TYPE_SINT32_NV},
    {16, VK_COMPONENT_TYPE_UINT8_NV, VK_COMPONENT_TYPE_UINT32_NV},
    {8, VK_COMPONENT_TYPE_FLOAT16_NV, VK_COMPONENT_TYPE_FLOAT32_NV},
    {8, VK_COMPONENT_TYPE_FLOAT16_NV, VK_COMPONENT_TYPE_FLOAT16_NV},
    {16, VK_COMPONENT_TYPE_FLOAT32_NV, VK_COMPONENT_TYPE_FLOAT32_NV},
    {8, VK_COMPONENT_TYPE_FLOAT32_NV, VK_COMPONENT_TYPE_FLOAT32_NV},
};

} // namespace extrema::device
