#pragma once

namespace extrema::icd {

/// Whether the process has a Vulkan loader from before version 1.4. Those dereference a null surface before any driver
/// sees it, so an application that took up VK_GOOGLE_surfaceless_query would crash.
bool hasOldLoader();

/// A loader exports the core commands of its own version. Asking it for that would re-enter it.
constexpr const char* commandOfNewLoaders = "vkCmdBindIndexBuffer2";

} // namespace extrema::icd
