// Vulkan's declarations for the window systems of the target system.
#pragma once

#include "base/vulkan.hpp"

#if defined(_WIN32)
#include <windows.h>

#include <vulkan/vulkan_win32.h>
#else
#include <xcb/xcb.h>

// Xlib's own header defines macros such as None and Status, so its three types are declared here.
using Display = struct _XDisplay;
using Window = unsigned long;
using VisualID = unsigned long;

#include <vulkan/vulkan_wayland.h>
#include <vulkan/vulkan_xcb.h>
#include <vulkan/vulkan_xlib.h>
#endif
