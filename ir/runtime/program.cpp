// When a program moves from its first tier, the interpreter or quick code, to the compiler.

#include "ir/program.hpp"

#include <algorithm>
#include <optional>

#include "base/arena.hpp"
#include "base/log.hpp"
#include "base/summary.hpp"
#include "ir/interpreter/interpreter.hpp"
#include "ir/passes/pairing.hpp"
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

/// How many times the work in its calls a program must do in all, for its instances to be paired.
constexpr uint64_t pairingRatio = 4;

constexpr uint32_t maxCompilations = 6;
constexpr size_t maxInlinedSize = 12'000;
constexpr size_t smallFrame = 8192;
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
    uint32_t areaBytes = 0;
    bool looksUpRoutines = false; ///< Even once it is compiled.
    bool allowsPairs = false;
    bool isPaired = false; ///< Of the compiled code, and set before there is any.
    uint64_t cost = 0;

    std::atomic<const CompiledCode*> code = nullptr;
    std::atomic<Status> status = Status::Idle;

    std::atomic<bool> hasWaiter = false;
    std::mutex compiling;
    std::vector<std::unique_ptr<CompiledCode>> versions; ///< Other threads may still be running an old one.
    std::vector<std::vector<uint64_t>> inlinedKeys;      ///< By site, in the newest version.

    alignas(64) std::atomic<uint64_t> heat = 0;
    std::atomic<uint64_t> workInCalls = 0; ///< Of the first tier's heat.

    void findCallSites() {
        for (uint32_t index = 1; index < source.code.size(); ++index) {
            if (source.code[index].op != Op::Call)
                continue;
            source.callees[source.code[index].immediate].import = static_cast<uint32_t>(sites.size());
            sites.push_back(std::make_unique<CallSite>(source, index));
            areaBytes = std::max(areaBytes, sites.back()->areaBytes());
            looksUpRoutines = looksUpRoutines || !sites.back()->isSharedPart();
        }
    }

    Lowered lowerWithLookUps(const Function& function, Effort effort) {
        Value area;
        const auto lookUp = [&](const Callee& callee, std::span<const Value> arguments, Value active) {
            area = area ? area : Builder::current().allocateScratch(areaBytes);
            const bool isUpper = callee.import >= sites.size();
            return sites[callee.import % sites.size()]->emitLookUp(arguments, active, area, isUpper ? source.lanes : 0);
        };
        Lowered lowered = lower(function, lookUp, effort);
        if (settings().debug.ir)
            logLine("program %s%s\n%s", name.c_str(),
                    effort == Effort::Quick ? ""
                    : isPaired              ? ", to be compiled in pairs"
                                            : ", to be compiled",
                    print(lowered.function).c_str());
        return lowered;
    }

    /// Paired instances do not inline their calls, so they pay only where those are a small part of the work.
    bool isBestPaired() const {
        if (!allowsPairs || settings().isa != Isa::Avx512)
            return false;
        const uint64_t work = heat;
        const Pairing needed = work == 0 || sites.empty() ? Pairing::Likely : Pairing::Possible;
        return work >= pairingRatio * workInCalls && assessPairing(source) >= needed;
    }

    Lowered lowerForCompiler() {
        if (isPaired)
            return lowerWithLookUps(pairInstances(source, static_cast<uint32_t>(sites.size())), Effort::Full);
        const auto inlineRoutines = [&](const Callee& callee, std::span<const Value> arguments) {
            const bool hasRoom = Builder::current().function().code.size() < maxInlinedSize;
            const std::span<const uint64_t> keys(inlinedKeys[callee.import]);
            return sites[callee.import]->emitInlined(callee, arguments, keys.first(hasRoom ? keys.size() : 0));
        };
        return lowerWithLookUps(expandCalls(source, inlineRoutines), Effort::Full);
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
            if (versions.empty())
                isPaired = isBestPaired();
            if ((!isPaired && updateInlinedKeys()) || versions.empty()) {
                std::unique_ptr<CompiledCode> compiled = CompiledCode::compile(name, lowerForCompiler());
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
        const bool isFinal = failed || isPaired || !looksUpRoutines || versions.size() == maxCompilations;
        status = isFinal ? Status::Settled : Status::Idle;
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

    /// Adds the work of a first tier to `work`.
    bool run(const CompiledCode* compiled, const void* arguments, uint32_t instances, uint64_t& work) const {
        if (compiled != nullptr)
            return withFrames(compiled->frameBytes(instances), [&](std::byte* frames) {
                return compiled->run(arguments, isPaired ? instances / 2 : instances, frames);
            });
        if (quick)
            return withFrames(quick->frameBytes(instances),
                              [&](std::byte* frames) { return quick->run(arguments, instances, frames, work); });
        uint64_t steps = 0;
        const bool completed = withFrames(interpreter->frameBytes(instances), [&](std::byte* frames) {
            return interpreter->run(arguments, instances, frames, steps);
        });
        work += steps * interpreterStepCost;
        return completed;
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

Program::Program(std::string name, FunctionRef<void()> emitter, const ProgramOptions& options)
    : state_(std::make_shared<State>()) {
    const ActivityScope activity(Activity::Prepare);
    State& state = *state_;
    state.name = std::move(name);
    state.allowsPairs = options.allowsPairs;
    const Tier tier = options.tier;
    {
        Builder builder(options.lanes);
        emitter();
        state.source = builder.finish();
    }
    state.findCallSites();
    const Lowered lowered = state.lowerWithLookUps(state.source, Effort::Quick);
    if (tier == Tier::Auto || tier == Tier::Quick)
        state.quick = QuickCode::make(state.name, lowered);
    if (!state.quick)
        state.interpreter.emplace(lowered);
    state.cost = fixedCost + costPerInstruction * (lowered.function.code.size() + 300 * state.sites.size());
    if (tier == Tier::Compile)
        state.compile();
    else if (tier != Tier::Auto)
        state.status = Status::Settled;
    if (state.code != nullptr)
        return;
    for (const std::unique_ptr<CallSite>& site : state.sites)
        site->prepare();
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
    uint64_t work = 0;
    if (code != nullptr && !state.looksUpRoutines && !state.isPaired)
        return state.run(code, arguments, instances, work);

    ThreadState& thread = threadState();
    const bool completed = state.run(code, arguments, instances, work);
    if (code == nullptr && state.allowsPairs)
        state.workInCalls.fetch_add(thread.work, std::memory_order_relaxed);
    work += std::exchange(thread.work, 0);
    if (thread.outOfMemory || thread.failure[0] != '\0')
        rethrowRoutineFailure(thread);
    if (work != 0)
        state.warm(work, false);
    return completed;
}

uint64_t Program::runAsRoutine(const void* arguments, uint32_t weight) const {
    const CompiledCode* code = state_->code.load(std::memory_order_acquire);
    const QuickCode* quick = state_->quick.get();
    uint64_t work = 0;
    // A routine is short, so the general way would cost a fifth as much again.
    alignas(64) std::byte frame[smallFrame];
    if (code == nullptr && quick != nullptr && quick->frameBytes(1) <= sizeof frame)
        work = quick->runThrough(arguments, frame);
    else
        state_->run(code, arguments, 1, work);
    if (work * weight != 0)
        state_->warm(work * weight, true);
    return work;
}

} // namespace extrema::ir
