#include "base/tally.hpp"

#include "base/os/shared_page.hpp"

namespace extrema {
namespace {

static_assert(sizeof(Counts) <= os::sharedPageBytes && std::atomic<uint64_t>::is_always_lock_free);

/// A thread takes the mapping from here while it counts, and one that finds none makes its own. So neither a fork nor
/// an exit on another thread can leave it with a held lock or an unmapped page.
constinit std::atomic<void*> spareMapping;

void setSpareMapping(void* mapping) {
    if (void* old = spareMapping.exchange(mapping))
        os::unmapSharedPage(old);
}

/// Maps the page at once: a process that locks itself in, as Chromium's do, loads its libraries first.
[[gnu::constructor]] void countLoad() {
    countInTally(Count::Loads);
}

[[gnu::destructor]] void releaseMapping() {
    setSpareMapping(nullptr);
}

} // namespace

void countInTally(Count count, uint64_t amount) noexcept {
    void* mapping = spareMapping.exchange(nullptr);
    if (mapping == nullptr)
        mapping = os::mapSharedPage(tallyVariable);
    if (mapping == nullptr)
        return;
    (*static_cast<Counts*>(mapping))[static_cast<int>(count)] += amount;
    setSpareMapping(mapping);
}

} // namespace extrema
