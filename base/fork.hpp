// What the driver does in the child of a fork.
//
// Only the forking thread goes on there. If the driver had threads, they may have left anything that they share locked
// or half changed. The child then gives all of that up, without destroying it, and starts afresh.
#pragma once

#include <cstdint>

namespace extrema {

/// Rises in the child of each fork that left threads of the driver behind. What was made under a lower number must
/// be neither used nor destroyed.
uint32_t forkGeneration();

/// Counts a thread of the driver, from before it starts until its work is done.
void countThread(bool isStarting);

/// A static object whose function runs whenever forkGeneration() rises. The function must take no lock.
class ForkReset {
public:
    explicit ForkReset(void (*reset)(void* object), void* object = nullptr);
    ForkReset(const ForkReset&) = delete;
    ForkReset& operator=(const ForkReset&) = delete;

    static void runAll();

private:
    void (*reset_)(void*);
    void* object_;
    const ForkReset* next_;
};

} // namespace extrema
