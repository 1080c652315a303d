// Vulkan's declarations for the X window system.
#pragma once

#include <xcb/xcb.h>

#include "base/vulkan.hpp"

// Xlib's own header defines macros such as None and Status, so its three types are declared here.
using Display = struct _XDisplay;
using Window = unsigned long;
using VisualID = unsigned long;

#include <vulkan/vulkan_xcb.h>
#include <vulkan/vulkan_xlib.h>
