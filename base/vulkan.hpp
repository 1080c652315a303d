// The Vulkan types and enumerants, whatever the age of the system's headers.
//
// base/vulkan/ declares what the driver uses beyond version 1.3.239, each part only where the system's headers lack
// it. The enumerants there are constants outside their enumeration, so a switch that names one is over an integer.
// Commands have a pointer type and no prototype: get them from vkGetDeviceProcAddr.
#pragma once

#include <vulkan/vulkan_core.h>

#include "base/vulkan/core_1_4.hpp"
#include "base/vulkan/descriptor_heap.hpp"
#include "base/vulkan/device_addresses.hpp"
#include "base/vulkan/extensions.hpp"
#include "base/vulkan/generated_commands.hpp"
#include "base/vulkan/maintenance.hpp"
#include "base/vulkan/rasterization.hpp"
#include "base/vulkan/rays.hpp"
