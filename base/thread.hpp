#pragma once

#include <functional>
#include <thread>

namespace extrema {

/// Starts a named thread that takes none of the application's signals and has the driver's floating-point mode.
std::thread startThread(const char* name, std::function<void()> body);

} // namespace extrema
