#pragma once

#include <functional>

namespace extrema::ir {

/// Queues a job for the compiler's thread. False if there is no RuntimeScope, or no thread can be had.
/// Jobs that have not begun are dropped when the last scope ends.
bool runInBackground(std::function<void()> job);

} // namespace extrema::ir
