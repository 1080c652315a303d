// What EXTREMA_DEBUG=summary reports.
#pragma once

#include <cstdint>

namespace extrema {

enum class Activity : uint8_t { Translate, Prepare, Compile, Geometry, Tiles, Compute, Transfer, Serial, Count };
enum class Tally : uint8_t {
    ProgramsInterpreted,
    ProgramsQuick,
    ProgramsCompiled,
    ProgramsEvicted,
    RoutinesMade,
    RoutinesInlined,
    AccessesCoalesced,
    LoopsInterleaved,
    BlocksHidden,
    Draws,
    Dispatches,
    TrialsKept,
    TrialsUndone,
    Flushes,
    Count
};

void tally(Tally what, uint64_t amount = 1);

/// Charges the thread's time, until the end of the scope, to an activity and not to the one around it.
class ActivityScope {
public:
    explicit ActivityScope(Activity activity);
    ~ActivityScope();
    ActivityScope(const ActivityScope&) = delete;
    ActivityScope& operator=(const ActivityScope&) = delete;

private:
    Activity outer_ = Activity::Count;
};

} // namespace extrema
