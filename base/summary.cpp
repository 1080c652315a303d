#include "base/summary.hpp"

#include <atomic>
#include <cinttypes>

#include "base/log.hpp"
#include "base/os/clock.hpp"
#include "base/settings.hpp"

namespace extrema {
namespace {

constexpr size_t activityCount = static_cast<size_t>(Activity::Count);
constexpr size_t tallyCount = static_cast<size_t>(Tally::Count);

std::atomic<uint64_t> nanoseconds[activityCount];
std::atomic<uint64_t> tallies[tallyCount];
std::atomic<bool> used;

thread_local Activity current = Activity::Count;
thread_local uint64_t currentSince = 0;

void switchTo(Activity activity) {
    const uint64_t now = os::threadNanoseconds();
    if (current != Activity::Count)
        nanoseconds[static_cast<size_t>(current)] += now - currentSince;
    current = activity;
    currentSince = now;
    used = true;
}

[[gnu::destructor]] void printSummary() {
    if (!used)
        return;
    const char* activities[activityCount] = {
        "translating SPIR-V", "preparing programs", "compiling", "geometry", "tiles", "compute",
        "transfers",          "commands (serial)"};
    const char* names[tallyCount] = {"programs interpreted",
                                     "programs in quick code",
                                     "programs compiled",
                                     "programs evicted",
                                     "routines made",
                                     "routines inlined",
                                     "accesses coalesced",
                                     "loops interleaved",
                                     "hidden blocks dropped",
                                     "draws",
                                     "dispatches",
                                     "checked in parallel",
                                     "undone and run in order",
                                     "bin flushes"};
    logLine("summary (processor time, summed over threads):");
    for (size_t i = 0; i < activityCount; ++i)
        logLine("  %-22s %10.2f ms", activities[i], static_cast<double>(nanoseconds[i]) * 1e-6);
    for (size_t i = 0; i < tallyCount; ++i)
        logLine("  %-22s %10" PRIu64, names[i], tallies[i].load());
}

} // namespace

void tally(Tally what, uint64_t amount) {
    if (settings().debug.summary) {
        tallies[static_cast<size_t>(what)] += amount;
        used = true;
    }
}

ActivityScope::ActivityScope(Activity activity) {
    if (settings().debug.summary) {
        outer_ = current;
        switchTo(activity);
    }
}

ActivityScope::~ActivityScope() {
    if (settings().debug.summary)
        switchTo(outer_);
}

} // namespace extrema
