#pragma once

#include <functional>

namespace extrema::ir {

/// Queues a job for the compiler's thread, which calls it with true. False if there is no RuntimeScope, or no thread
/// can be had. When the last scope ends, the jobs that have not begun are called with false, and one that is under way
/// is left to finish by itself, so it must own what it uses.
bool runInBackground(std::function<void(bool isWanted)> job);

} // namespace extrema::ir
