// When a program moves from its first tier, the interpreter or quick code, to the compiler.
//
// Runs never wait for that: each takes whatever `code` holds when it starts. A program is in one of these states:
//
//   State      Meaning                                 Left by
//   Idle       Runs add their work to `heat`.          the run that takes `heat` past the threshold, for Queued
//   Queued     A job waits for the compiler's thread.  that thread, for Compiling; whoever drops the job, for Idle
//   Compiling  One thread holds `compiling`.           that thread, for Idle or Settled
//   Settled    Runs count nothing more.                nobody
//
// A compiled program goes back to Idle if it calls routines, since others may become hot and be worth inlining, or if
// it has switches, which may turn. So does one that there was no memory to compile.
// A program starts Settled under a fixed first tier, or if it is huge.
// EXTREMA_TIER=compile and Program::compile() take `compiling` directly, on the calling thread. The former does so
// again after a run that called routines, so that it tests the code with those inlined.

#include "ir/program.hpp"

#include <algorithm>
#include <optional>
#include <system_error>

#include "base/arena.hpp"
#include "base/assert.hpp"
#include "base/log.hpp"
#include "base/summary.hpp"
#include "base/thread.hpp"
#include "ir/interpreter/interpreter.hpp"
#include "ir/quick/quick_code.hpp"
#include "ir/runtime/background.hpp"
#include "ir/runtime/call_site.hpp"
#include "ir/runtime/compiled_code.hpp"
#include "ir/runtime/diagnostics.hpp"
#include "ir/runtime/switch_watch.hpp"

namespace extrema::ir {
namespace {

// Work is counted in IR instructions of quick code. A program is compiled once its first tier has cost a fair part of
// what compiling would, which bounds the loss whether it then stops or runs for ever.
constexpr uint64_t interpreterStepCost = 12;
constexpr uint64_t loadCost = 120'000'000;
constexpr uint64_t fixedCost = 7'000'000;
constexpr uint64_t costPerInstruction = 36'000;

constexpr uint64_t workBetweenReports = 1'000'000;

/// A routine is more likely to be inlined into its caller than to need code of its own.
constexpr uint64_t routinePatience = 4;

/// LLVM's time grows faster than a program's size: in one of this size, an instruction costs twice as much.
constexpr uint64_t doublingSize = 16'000;

/// A larger program would take LLVM minutes and gigabytes, and hold up all the others.
constexpr uint64_t maxHotSize = 100'000;

constexpr uint32_t maxCompilations = 6;
constexpr size_t maxInlinedSize = 12'000;
constexpr size_t smallFrame = 8192;
constexpr size_t maxStackFrame = size_t{512} << 10;

// Estimates of the memory that a program holds.
constexpr size_t fixedBytes = 4096;
constexpr size_t quickBytesPerInstruction = 16;

struct Version {
    std::unique_ptr<CompiledCode> code;
    Assumption assumption; ///< A run for which it does not hold takes the first tier.
};

enum class Status : uint8_t { Idle, Queued, Compiling, Settled };

/// Compilations of programs that call routines: those finished, and those under way.
std::atomic<uint32_t> inlinings;
std::atomic<uint32_t> inliningNow;

/// Of the program whose emitter this thread is running.
thread_local std::vector<std::vector<uint64_t>>* currentPartKeys = nullptr;

uint64_t costOfCompiling(uint64_t instructions) {
    return fixedCost + costPerInstruction * (instructions + instructions * instructions / doublingSize);
}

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
    Function source;                      ///< A routine has it only while it is prepared or compiled.
    std::function<void()> routineEmitter; ///< Empty but for a routine.
    std::vector<std::vector<uint64_t>> partKeys;
    std::vector<std::unique_ptr<CallSite>> sites;
    std::unique_ptr<SwitchWatch> watch;
    std::unique_ptr<QuickCode> quick;
    std::optional<Interpreter> interpreter; ///< If there is no quick code.
    uint32_t areaBytes = 0;
    bool looksUpRoutines = false; ///< Even once it is compiled.
    bool compilesAtOnce = false;
    bool mayBeInlined = false;
    uint64_t cost = 0;

    std::atomic<const Version*> code = nullptr;
    std::atomic<Status> status = Status::Idle;
    std::atomic<size_t> bytes = 0;

    std::mutex compiling;
    std::vector<std::unique_ptr<Version>> versions; ///< Other threads may still be running an old one.
    std::vector<std::vector<uint64_t>> inlinedKeys; ///< By site, in the newest version.

    alignas(64) std::atomic<uint64_t> heat = 0;

    void emit(FunctionRef<void()> emitter, uint32_t lanes) {
        struct KeysScope {
            std::vector<std::vector<uint64_t>>* outer;
            ~KeysScope() { currentPartKeys = outer; }
        } const scope{std::exchange(currentPartKeys, &partKeys)};
        Builder builder(lanes);
        emitter();
        source = builder.finish();
    }

    void prepare(FunctionRef<void()> emitter, const ProgramOptions& options) {
        const ActivityScope activity(Activity::Prepare);
        compilesAtOnce = options.tier == Tier::Compile;
        emit(emitter, options.lanes);
        findCallSites();
        EXTREMA_ASSERT(!routineEmitter || sites.empty());
        const Lowered lowered = lowerWithLookUps(source, Effort::Quick);
        if (options.tier == Tier::Auto || options.tier == Tier::Quick)
            quick = QuickCode::make(name, lowered);
        if (!quick)
            interpreter.emplace(lowered);
        const size_t size = lowered.function.code.size();
        cost = costOfCompiling(size + 300 * sites.size());
        if (!routineEmitter && (options.tier == Tier::Auto || options.tier == Tier::Compile) && size <= maxHotSize)
            watch = SwitchWatch::make(source);
        if (routineEmitter)
            source.code = std::vector<Instruction>();
        source.code.shrink_to_fit();
        bytes = fixedBytes + source.code.size() * sizeof(Instruction) + sites.size() * sizeof(CallSite) +
                size * (quick ? quickBytesPerInstruction : 2 * sizeof(Step));
        if (options.tier == Tier::Compile)
            compile();
        else if (options.tier != Tier::Auto || size > maxHotSize)
            status = Status::Settled;
        if (code != nullptr)
            return;
        for (const std::unique_ptr<CallSite>& site : sites)
            site->prepare();
        tally(quick ? Tally::ProgramsQuick : Tally::ProgramsInterpreted);
    }

    void findCallSites() {
        for (uint32_t index = 1; index < source.code.size(); ++index) {
            if (source.code[index].op != Op::Call)
                continue;
            source.callees[source.code[index].immediate].site = sites.size();
            sites.push_back(std::make_unique<CallSite>(source, index));
            areaBytes = std::max(areaBytes, sites.back()->areaBytes());
            looksUpRoutines = looksUpRoutines || !sites.back()->isSharedPart();
        }
    }

    Lowered lowerWithLookUps(const Function& function, Effort effort) {
        Value area;
        const auto lookUp = [&](const Callee& callee, std::span<const Value> arguments, Value active) {
            area = area ? area : Builder::current().allocateScratch(areaBytes);
            return sites[callee.site]->emitLookUp(arguments, active, area);
        };
        Lowered lowered = lower(function, lookUp, effort);
        if (settings().debug.ir)
            logLine("program %s%s\n%s", name.c_str(), effort == Effort::Quick ? "" : ", to be compiled",
                    print(lowered.function).c_str());
        return lowered;
    }

    Lowered lowerForCompiler(Assumption assumption) {
        const CompilerScope scope;
        if (routineEmitter)
            emit(routineEmitter, source.lanes);
        const auto inlineRoutines = [&](const Callee& callee, std::span<const Value> arguments) {
            const bool hasRoom = Builder::current().function().code.size() < maxInlinedSize;
            const std::span<const uint64_t> keys(inlinedKeys[callee.site]);
            return sites[callee.site]->emitInlined(callee, arguments, keys.first(hasRoom ? keys.size() : 0));
        };
        const Function pruned =
            assumption.mask != 0 ? assumeSwitches(source, watch->switches(), assumption) : Function{};
        return lowerWithLookUps(expandCalls(assumption.mask != 0 ? pruned : source, inlineRoutines), Effort::Full);
    }

    /// Adds the keys that have become hot. True if there are any.
    bool updateInlinedKeys() {
        bool changed = false;
        inlinedKeys.resize(sites.size());
        for (size_t site = 0; site < sites.size(); ++site) {
            std::vector<uint64_t>& keys = inlinedKeys[site];
            for (const uint64_t key : sites[site]->takeHotKeys()) {
                if (std::ranges::find(keys, key) == keys.end() && keys.size() < 6) {
                    keys.push_back(key);
                    changed = true;
                }
            }
        }
        return changed;
    }

    /// False if the compiler is unavailable.
    bool addVersion() {
        const ActivityScope activity(Activity::Compile);
        const bool hasNewKeys = updateInlinedKeys();
        const bool isLast = versions.size() + 1 == maxCompilations;
        const Assumption assumption = watch && !isLast ? watch->assumption() : Assumption{};
        if (!hasNewKeys && !versions.empty() && assumption == versions.back()->assumption)
            return true;
        std::unique_ptr<CompiledCode> compiled = CompiledCode::compile(name, lowerForCompiler(assumption));
        if (!compiled)
            return false;
        bytes += compiled->bytes();
        versions.push_back(std::make_unique<Version>(Version{std::move(compiled), assumption}));
        code.store(versions.back().get(), std::memory_order_release);
        tally(Tally::ProgramsCompiled);
        return true;
    }

    /// Whatever goes wrong, the tier that the program has still runs it.
    void compile() noexcept {
        const std::lock_guard lock(compiling);
        status = Status::Compiling;
        const uint32_t inlines = sites.empty() ? 0 : 1;
        inliningNow += inlines;
        bool isFinal = true;
        try {
            runOnLargeStack(
                [&] { isFinal = !addVersion() || !(looksUpRoutines || watch) || versions.size() == maxCompilations; });
        } catch (const std::bad_alloc&) {
            isFinal = false;
            warnOfSlowerTier("too little memory is left");
        } catch (const std::system_error& error) {
            warnOfSlowerTier(error.what());
        } catch (const std::exception& error) {
            reportCompilerFault(name.c_str(), error.what());
        }
        if (routineEmitter)
            source.code = std::vector<Instruction>();
        inlinings += inlines;
        inliningNow -= inlines;
        heat = 0;
        status = isFinal ? Status::Settled : Status::Idle;
    }

    /// The program has to prove hot again.
    void leaveQueue() {
        heat = 0;
        Status queued = Status::Queued;
        status.compare_exchange_strong(queued, Status::Idle);
    }

    void enqueue() {
        const auto job = [weak = weak_from_this(), seen = inlinings.load()](bool isWanted) {
            const std::shared_ptr<State> state = weak.lock();
            if (!state || state->status != Status::Queued)
                return;
            // A routine's caller may have inlined it while it waited.
            if (!isWanted || (state->mayBeInlined && (inlinings != seen || inliningNow != 0)))
                state->leaveQueue();
            else
                state->compile();
        };
        if (!runInBackground(job))
            leaveQueue();
    }

    /// Adds the work of a first tier to `work`.
    bool run(const CompiledCode* compiled, const void* arguments, uint32_t instances, uint64_t& work) {
        if (compiled != nullptr)
            return withFrames(compiled->frameBytes(instances),
                              [&](std::byte* frames) { return compiled->run(arguments, instances, frames); });
        // A long run asks for the compiler while it lasts, so that the next need not be as slow.
        const auto count = [&](uint64_t more) {
            if ((work += more) >= workBetweenReports && !routineEmitter)
                warm(std::exchange(work, 0));
        };
        if (quick)
            return withFrames(quick->frameBytes(instances),
                              [&](std::byte* frames) { return quick->run(arguments, instances, frames, count); });
        uint64_t steps = 0;
        const bool completed = withFrames(interpreter->frameBytes(instances), [&](std::byte* frames) {
            return interpreter->run(arguments, instances, frames, steps);
        });
        work += steps * interpreterStepCost;
        return completed;
    }

    void warm(uint64_t work) {
        Status current = status.load(std::memory_order_relaxed);
        if (current == Status::Settled || CompiledCode::isCompilerUnavailable())
            return;
        const uint64_t total = heat.fetch_add(work, std::memory_order_relaxed) + work;
        const uint64_t threshold =
            cost * (mayBeInlined ? routinePatience : 1) + (CompiledCode::isCompilerLoaded() ? 0 : loadCost);
        if (total >= threshold && current == Status::Idle && status.compare_exchange_strong(current, Status::Queued))
            enqueue();
    }
};

uint64_t keepWithProgram(std::string_view bytes) {
    EXTREMA_ASSERT(currentPartKeys != nullptr);
    return reinterpret_cast<uintptr_t>(currentPartKeys->emplace_back(alignedCopyOf(bytes)).data());
}

Program::Program(std::string name, FunctionRef<void()> emitter, const ProgramOptions& options)
    : state_(std::make_shared<State>()) {
    state_->name = std::move(name);
    state_->prepare(emitter, options);
}

Program::Program(std::string name, Routine routine) : state_(std::make_shared<State>()) {
    state_->name = std::move(name);
    state_->routineEmitter = std::move(routine.emitter);
    state_->mayBeInlined = routine.mayBeInlined;
    state_->prepare(state_->routineEmitter, {routine.lanes});
}

Program::~Program() = default;

bool Program::compile() const {
    state_->compile();
    return state_->code != nullptr;
}

Tier Program::tier() const {
    return state_->code != nullptr ? Tier::Compile : state_->quick ? Tier::Quick : Tier::Interpret;
}

size_t Program::bytes() const {
    return state_->bytes.load(std::memory_order_relaxed);
}

bool Program::run(const void* arguments, uint32_t instances) const {
    State& state = *state_;
    if (state.compilesAtOnce && state.status == Status::Idle && state.heat != 0)
        state.compile();
    const Version* version = state.code.load(std::memory_order_acquire);
    const uint64_t switches = state.watch ? state.watch->read(arguments) : 0;
    const CompiledCode* code =
        version != nullptr && version->assumption.holds(switches) ? version->code.get() : nullptr;
    uint64_t work = 0;
    if (code != nullptr && !state.looksUpRoutines)
        return state.run(code, arguments, instances, work);

    ThreadState& thread = threadState();
    const bool completed = state.run(code, arguments, instances, work);
    if (thread.table != nullptr)
        std::exchange(thread.table, nullptr)->giveBack();
    work += std::exchange(thread.work, 0);
    if (thread.outOfMemory || thread.failure[0] != '\0')
        rethrowRoutineFailure(thread);
    if (work != 0)
        state.warm(work);
    return completed;
}

uint64_t Program::runAsRoutine(const void* arguments, uint32_t weight) const {
    const Version* version = state_->code.load(std::memory_order_acquire);
    const CompiledCode* code = version != nullptr ? version->code.get() : nullptr;
    const QuickCode* quick = state_->quick.get();
    uint64_t work = 0;
    // A routine is short, so the general way would cost a fifth as much again.
    alignas(64) std::byte frame[smallFrame];
    if (code == nullptr && quick != nullptr && quick->frameBytes(1) <= sizeof frame)
        work = quick->runThrough(arguments, frame);
    else
        state_->run(code, arguments, 1, work);
    if (work * weight != 0)
        state_->warm(work * weight);
    return work;
}

} // namespace extrema::ir
