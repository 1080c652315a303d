// The system's threads. The driver uses them through base/thread.hpp.
#pragma once

#include <cstddef>
#include <cstdint>

namespace extrema::os {

struct CoreLimits {
    uint32_t affinity; ///< Of the process: a thread that has pinned itself does not narrow it. At least one.
    uint32_t quota;    ///< Of its cgroups, rounded up. Zero if there is none.
};

CoreLimits coreLimits();

inline uint32_t availableCores() {
    const CoreLimits limits = coreLimits();
    return limits.quota != 0 && limits.quota < limits.affinity ? limits.quota : limits.affinity;
}

using ThreadHandle = uintptr_t;

/// The thread may run on any of the process's cores, and takes none of the application's signals.
/// Throws std::system_error if the system refuses it.
ThreadHandle startThread(size_t stackBytes, void (*body)(void*), void* argument);

/// A thread is either joined or detached, once.
void joinThread(ThreadHandle thread);
void detachThread(ThreadHandle thread);

/// For debuggers. At most 15 letters.
void nameThisThread(const char* name);

/// How much of the calling thread's stack is free. Zero if that is not known, as on an application's fibre.
size_t freeStackBytes();

} // namespace extrema::os
