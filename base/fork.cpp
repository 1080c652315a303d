#include "base/fork.hpp"

#include <atomic>
#include <utility>

#include "base/os/process.hpp"

namespace extrema {
namespace {

std::atomic<uint32_t> threads;
std::atomic<bool> isWatching;

// These change only while there is no other thread: as the library loads, and at the start of a child.
uint32_t generation = 0;
const ForkReset* resets = nullptr;

void startAfresh() {
    if (threads.exchange(0) == 0)
        return;
    ++generation;
    ForkReset::runAll();
}

} // namespace

uint32_t forkGeneration() {
    return generation;
}

void countThread(bool isStarting) {
    if (!isWatching.exchange(true))
        os::callInForkedChild(startAfresh);
    if (isStarting)
        ++threads;
    else
        --threads;
}

ForkReset::ForkReset(void (*reset)(void*), void* object)
    : reset_(reset), object_(object), next_(std::exchange(resets, this)) {}

void ForkReset::runAll() {
    for (const ForkReset* each = resets; each != nullptr; each = each->next_)
        each->reset_(each->object_);
}

} // namespace extrema
