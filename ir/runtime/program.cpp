// When a program moves from its first tier, the interpreter or quick code, to the compiler.

#include "ir/program.hpp"

#include <algorithm>
#include <optional>

#include "base/arena.hpp"
#include "base/log.hpp"
#include "base/summary.hpp"
#include "ir/interpreter/interpreter.hpp"
#include "ir/quick/quick_code.hpp"
#include "ir/runtime/background.hpp"
#include "ir/runtime/call_site.hpp"
#include "ir/runtime/compiled_code.hpp"

namespace extrema::ir {
namespace {

// Work is counted in IR instructions of quick code. A program is compiled once its first tier has cost a fair part of
// what compiling would, which bounds the loss whether it then stops or runs for ever.
constexpr uint64_t interpreterStepCost = 12;
constexpr uint64_t loadCost = 120'000'000;
constexpr uint64_t fixedCost = 7'000'000;
constexpr uint64_t costPerInstruction = 36'000;

/// A routine is more likely to be inlined into its caller than to need code of its own.
constexpr uint64_t routinePatience = 4;

/// An interpreted program that has cost this many times as much is worth waiting for.
constexpr uint64_t urgency = 2;

constexpr uint32_t maxCompilations = 6;
constexpr size_t maxInlinedSize = 12'000;
constexpr size_t maxStackFrame = size_t{512} << 10;

enum class Status : uint8_t { Idle, Queued, Compiling, Settled };

/// Compilations of programs that call routines: those finished, and those under way.
std::atomic<uint32_t> inlinings;
std::atomic<uint32_t> inliningNow;

template <class Run>
[[gnu::noinline]] bool withFrames(size_t bytes, const Run& run) {
    if (bytes > maxStackFrame)
        return run(AlignedBytes(bytes).data());
    return run(static_cast<std::byte*>(__builtin_alloca_with_align(bytes + 64, 512)));
}

void rethrowRoutineFailure(ThreadState& thread) {
    const std::string failure = thread.failure;
    thread.failure[0] = '\0';
    if (std::exchange(thread.outOfMemory, false))
        throw std::bad_alloc();
    throw Error(failure);
}

} // namespace

struct Program::State : std::enable_shared_from_this<State> {
    std::string name;
    Function source;
    std::vector<std::unique_ptr<CallSite>> sites;
    std::unique_ptr<QuickCode> quick;
    std::optional<Interpreter> interpreter; ///< If there is no quick code.
    uint64_t cost = 0;

    std::atomic<const CompiledCode*> code = nullptr;
    std::atomic<Status> status = Status::Idle;

    std::atomic<bool> hasWaiter = false;
    std::mutex compiling;
    std::vector<std::unique_ptr<CompiledCode>> versions; ///< Other threads may still be running an old one.
    std::vector<std::vector<uint64_t>> inlinedKeys;      ///< By site, in the newest version.

    alignas(64) std::atomic<uint64_t> heat = 0;

    Lowered lowerWith(const std::vector<std::vector<uint64_t>>& keys, Effort effort) {
        size_t next = 0;
        Value area;
        uint32_t areaBytes = 0;
        const auto expand = [&](const Callee& callee, std::span<const Value> arguments) {
            Builder& builder = Builder::current();
            if (next == sites.size())
                sites.push_back(std::make_unique<CallSite>(callee, arguments));
            CallSite& site = *sites[next];
            if (site.areaBytes() > areaBytes)
                area = builder.allocateScratch(areaBytes = site.areaBytes());
            const bool inlines = next < keys.size() && builder.function().code.size() < maxInlinedSize;
            ++next;
            return site.emit(arguments, inlines ? std::span(keys[next - 1]) : std::span<const uint64_t>(), area);
        };
        Lowered lowered = lower(source, expand, effort);
        if (settings().debug.ir)
            logLine("program %s%s\n%s", name.c_str(), effort == Effort::Full ? ", to be compiled" : "",
                    print(lowered.function).c_str());
        return lowered;
    }

    /// Adds the keys that have become hot. True if there are any.
    bool updateInlinedKeys() {
        bool changed = false;
        inlinedKeys.resize(sites.size());
        for (size_t site = 0; site < sites.size(); ++site) {
            std::vector<uint64_t>& keys = inlinedKeys[site];
            for (const uint64_t key : sites[site]->hotKeys()) {
                if (std::ranges::find(keys, key) == keys.end() && keys.size() < 4) {
                    keys.push_back(key);
                    changed = true;
                }
            }
        }
        return changed;
    }

    void compile() noexcept {
        const std::lock_guard lock(compiling);
        const ActivityScope activity(Activity::Compile);
        const uint32_t inlines = sites.empty() ? 0 : 1;
        inliningNow += inlines;
        bool failed = false;
        try {
            if (updateInlinedKeys() || versions.empty()) {
                std::unique_ptr<CompiledCode> compiled = CompiledCode::compile(name, lowerWith(inlinedKeys, Effort::Full));
                failed = !compiled;
                if (compiled) {
                    versions.push_back(std::move(compiled));
                    code.store(versions.back().get(), std::memory_order_release);
                    tally(Tally::ProgramsCompiled);
                }
            }
        } catch (const std::exception&) {
            failed = true; // The tier that it has still runs it.
        }
        inlinings += inlines;
        inliningNow -= inlines;
        heat = 0;
        status = failed || sites.empty() || versions.size() == maxCompilations ? Status::Settled : Status::Idle;
    }

    void compileIfStill(Status expected) {
        if (status.compare_exchange_strong(expected, Status::Compiling))
            compile();
    }

    /// One of the threads that interpret a program gives its core to the compiler, or does the compiling itself.
    void hurry() {
        if (code.load(std::memory_order_relaxed) != nullptr || hasWaiter.exchange(true))
            return;
        compileIfStill(Status::Queued);
        const std::lock_guard wait(compiling);
    }

    void warm(uint64_t work, bool isRoutine) {
        Status current = status.load(std::memory_order_relaxed);
        if (current == Status::Settled || CompiledCode::isCompilerMissing())
            return;
        const uint64_t total = heat.fetch_add(work, std::memory_order_relaxed) + work;
        const uint64_t threshold =
            cost * (isRoutine ? routinePatience : 1) + (CompiledCode::isCompilerLoaded() ? 0 : loadCost);
        if (total < threshold)
            return;
        if (current != Status::Idle) {
            if (interpreter && total > urgency * threshold && !isRoutine)
                hurry();
        } else if (status.compare_exchange_strong(current, Status::Queued)) {
            runInBackground([weak = weak_from_this(), isRoutine, seen = inlinings.load()] {
                const std::shared_ptr<State> state = weak.lock();
                if (state && isRoutine && (inlinings != seen || inliningNow != 0)) {
                    // Its caller may have inlined it while it waited, so it has to prove hot again.
                    state->heat = 0;
                    state->status = Status::Idle;
                } else if (state) {
                    state->compileIfStill(Status::Queued);
                }
            });
        }
    }
};

Program::Program(std::string name, FunctionRef<void()> emitter, uint32_t lanes, Tier tier) : state_(std::make_shared<State>()) {
    const ActivityScope activity(Activity::Prepare);
    State& state = *state_;
    state.name = std::move(name);
    {
        Builder builder(lanes);
        emitter();
        state.source = removeDeadCode(builder.finish());
    }
    const Lowered lowered = state.lowerWith({}, Effort::Quick);
    if (tier == Tier::Auto || tier == Tier::Quick)
        state.quick = QuickCode::make(state.name, lowered);
    if (!state.quick)
        state.interpreter.emplace(lowered);
    state.cost = fixedCost + costPerInstruction * (lowered.function.code.size() + 300 * state.sites.size());
    if (tier == Tier::Compile)
        state.compile();
    else if (tier != Tier::Auto)
        state.status = Status::Settled;
    if (state.code == nullptr)
        tally(state.quick ? Tally::ProgramsQuick : Tally::ProgramsInterpreted);
}

Program::~Program() = default;

bool Program::compile() const {
    state_->compile();
    return state_->code != nullptr;
}

bool Program::run(const void* arguments, uint32_t instances) const {
    State& state = *state_;
    const CompiledCode* code = state.code.load(std::memory_order_acquire);
    const auto runCompiled = [&](std::byte* frames) { return code->run(arguments, instances, frames); };
    if (code != nullptr && state.sites.empty())
        return withFrames(code->frameBytes(instances), runCompiled);

    ThreadState& thread = threadState();
    const uint64_t workBefore = thread.work;
    const auto runFirstTier = [&](const auto& tier, uint64_t stepCost) {
        uint64_t steps = 0;
        const bool finished = withFrames(tier.frameBytes(instances),
                                         [&](std::byte* frames) { return tier.run(arguments, instances, frames, steps); });
        thread.work += steps * stepCost;
        return finished;
    };
    const bool completed = code != nullptr ? withFrames(code->frameBytes(instances), runCompiled)
                           : state.quick   ? runFirstTier(*state.quick, 1)
                                           : runFirstTier(*state.interpreter, interpreterStepCost);
    if (!thread.inRoutine && (thread.outOfMemory || thread.failure[0] != '\0'))
        rethrowRoutineFailure(thread);
    if (thread.work != workBefore)
        state.warm(thread.work - workBefore, thread.inRoutine);
    return completed;
}

} // namespace extrema::ir
