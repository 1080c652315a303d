// Runs a command that writes memory on all threads, and takes it back if their order could have mattered.
//
// Findings must not depend on the threads, so those of such a command come from one thread that runs it in order. But
// most commands have none, and their workgroups keep to their own bytes. So each thread follows its own workgroups,
// and if there is a finding, or two threads have met at a word that one wrote, the command is undone and run again.
#pragma once

#include <vector>

#include "checks/command.hpp"
#include "checks/shadow/pages.hpp"

namespace extrema::checks {

class Trial {
public:
    /// Whether all that the command may write can be saved, and is little enough for so many invocations.
    static bool isWorthwhile(const Command& command, uint64_t invocations);

    /// Saves that memory and its shadow. Throws std::bad_alloc.
    explicit Trial(Command& command);

    enum class Outcome : uint8_t { Stands, HadFinding, ThreadsMet };

    /// After the run. Unless it stands, it is undone.
    Outcome conclude();

private:
    struct Saved {
        Range range;
        const std::byte* bytes;
    };
    struct SavedPage {
        uint64_t address;
        StateId uniform;
        std::vector<StateId> words; ///< Empty if they are all `uniform`.
    };

    void restoreWritten(Range written) const;
    void restoreShadow() const;

    Command& command_;
    std::vector<Saved> saved_;
    std::vector<SavedPage> pages_;
};

} // namespace extrema::checks
