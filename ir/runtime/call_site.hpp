#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "ir/runtime/key_counts.hpp"
#include "ir/runtime/routine_cache.hpp"

namespace extrema::ir {

/// What the runs on one thread pass up to the run that called them.
struct ThreadState {
    uint64_t work = 0; ///< In IR instructions of quick code, or their equivalent.
    uint32_t calls = 0;
    uint32_t tableHint = 0;
    RoutineTable* table = nullptr; ///< Borrowed by the first call of a run, and given back at its end.
    bool outOfMemory = false;
    char failure[200] = {}; ///< Why a routine could not be made.
};

ThreadState& threadState();

/// For the key of a shared part.
std::vector<uint64_t> alignedCopyOf(std::string_view bytes);

/// One Call of a routine in a program, with a count of the keys that it meets.
class CallSite {
public:
    /// `call` is the index of a Call in the function.
    CallSite(const Function& function, uint32_t call);

    /// The keys that are worth inlining, the commonest first.
    std::vector<uint64_t> takeHotKeys();

    /// Emits the routines of `keys` behind a comparison of the key, and a Call for the others.
    std::vector<Value> emitInlined(const Callee& callee, std::span<const Value> arguments,
                                   std::span<const uint64_t> keys) const;

    /// Lowers the Call to a look-up. `area` is scratch memory of areaBytes(), in which arguments and results are
    /// passed.
    std::vector<Value> emitLookUp(std::span<const Value> arguments, Value active, Value area);

    /// Makes the routine now, if it is known already which will be called.
    void prepare();

    uint32_t areaBytes() const;
    bool isSharedPart() const { return signature_.family->isSharedPart(); }

private:
    static uint64_t invoke(uint64_t site, uint64_t key, uint64_t area);
    const Program& sharedPart();
    const Program& routineFor(uint64_t key, ThreadState& thread);
    /// Once the site's keys are varied, the calls that are not inlined go to general routines.
    GeneralKey generalize(uint64_t key) const;

    RoutineSignature signature_{};
    std::atomic<const Program*> part_ = nullptr;
    std::shared_ptr<const Program> partOwner_;
    std::mutex making_; ///< So that threads which meet a new key together make its routine once.
    KeyCounts keys_{6};
    KeyCounts generalKeys_;
};

} // namespace extrema::ir
