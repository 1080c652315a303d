// The Vulkan types and enumerants, whatever the age of the system's headers.
#pragma once

#include <vulkan/vulkan_core.h>
