#include "ir/runtime/call_site.hpp"

#include <algorithm>
#include <cinttypes>
#include <cstdio>
#include <map>

#include "base/arena.hpp"
#include "base/log.hpp"
#include "ir/routine.hpp"

namespace extrema::ir {
namespace {

/// What a call costs beyond the routine's own work, in IR instructions of quick code.
constexpr uint64_t callCost = 300;

/// Calls are counted by sampling, so that threads do not contend for the counter. A prime avoids beats with a
/// program's other sites.
constexpr uint32_t sampleInterval = 31;

constexpr size_t maxInlinedKeys = 3;
constexpr size_t maxIdleRoutines = 512;

// The area holds the bits of the active lanes, then the uniforms, then a slot for each word. Results replace the words.
uint32_t uniformOffset(uint32_t index) {
    return 8 + 8 * index;
}

} // namespace

ThreadState& threadState() {
    thread_local ThreadState state;
    return state;
}

std::vector<UInt> callRoutine(const RoutineFamily& family, uint64_t detail, ULong key,
                              std::span<const Pointer> uniforms, std::span<const UInt> words, uint32_t resultCount) {
    std::vector<Value> arguments{key.value};
    for (const Pointer uniform : uniforms)
        arguments.push_back(uniform.value);
    for (const UInt word : words)
        arguments.push_back(word.value);
    std::vector<UInt> results;
    for (const Value result :
         Builder::current().call({.family = &family, .detail = detail}, arguments, std::vector(resultCount, Type::I32)))
        results.emplace_back(result);
    return results;
}

struct CallSite::Routines {
    std::mutex mutex;
    std::map<std::array<uint64_t, 7>, std::shared_ptr<const Program>> programs;
    size_t nextTrim = maxIdleRoutines;

    /// Never destroyed, since threads may still draw while the process exits. It is emptied with the last device.
    static Routines& instance() {
        alignas(Routines) static std::byte storage[sizeof(Routines)];
        static auto* routines = new (storage) Routines;
        return *routines;
    }

    void trim() {
        std::erase_if(programs, [](const auto& entry) { return entry.second.use_count() <= 1; });
        nextTrim = 2 * programs.size() + maxIdleRoutines;
    }

    std::shared_ptr<const Program> get(const Signature& signature, uint64_t key) {
        const std::lock_guard lock(mutex);
        if (programs.size() >= nextTrim)
            trim();
        std::shared_ptr<const Program>& program =
            programs[{reinterpret_cast<uintptr_t>(signature.family), signature.detail, signature.lanes,
                      signature.uniforms, signature.words, signature.results, key}];
        if (!program)
            program = std::make_shared<Program>(
                formatText("%s %" PRIx64 " %" PRIx64, signature.family->name, signature.detail, key),
                [&] { emitRoutine(signature, key); }, signature.lanes);
        return program;
    }
};

uint32_t CallSite::Signature::wordOffset(uint32_t index) const {
    return alignUp(uniformOffset(uniforms), 64) + index * lanes * 4;
}

CallSite::CallSite(const Callee& callee, std::span<const Value> arguments)
    : signature_{callee.family, callee.detail, laneCount(), 0, 0, callee.resultCount} {
    if (callee.family == nullptr)
        throw Error("IR: a program has an import that nothing supplied");
    for (const Value argument : arguments.subspan(1))
        ++(Builder::current().typeOf(argument) == Type::I64 ? signature_.uniforms : signature_.words);
}

uint32_t CallSite::areaBytes() const {
    return signature_.wordOffset(std::max(signature_.words, signature_.results));
}

void CallSite::dropUnusedRoutines() {
    Routines& routines = Routines::instance();
    const std::lock_guard lock(routines.mutex);
    routines.trim();
}

void CallSite::emitRoutine(const Signature& signature, uint64_t key) {
    const Pointer area = arguments();
    std::vector<Pointer> uniforms;
    for (uint32_t i = 0; i < signature.uniforms; ++i)
        uniforms.push_back(loadConstant<Pointer>(area, uniformOffset(i)));
    std::vector<UInt> words;
    for (uint32_t i = 0; i < signature.words; ++i)
        words.push_back(loadRun(UInt(0U), area, signature.wordOffset(i)));
    ifThen(bitsToMask(loadConstant<UInt>(area, 0)), [&] {
        const std::vector<UInt> results = signature.family->emit(signature.detail, key, uniforms, words);
        for (uint32_t i = 0; i < signature.results; ++i)
            storeRun(area, signature.wordOffset(i), results.at(i));
    });
}

std::vector<Value> CallSite::emit(std::span<const Value> arguments, std::span<const uint64_t> inlined, Value area) {
    const ULong key = readFirstLane(ULong(arguments[0]));
    std::vector<Pointer> uniforms;
    for (const Value uniform : arguments.subspan(1, signature_.uniforms))
        uniforms.push_back(readFirstLane(Pointer(uniform)));
    std::vector<UInt> words;
    for (const Value word : arguments.subspan(1 + signature_.uniforms))
        words.emplace_back(word);

    const std::vector<Variable<UInt>> results(signature_.results);
    block([&](Label done) {
        for (const uint64_t known : inlined) {
            ifThen(key == known, [&] {
                const std::vector<UInt> values = signature_.family->emit(signature_.detail, known, uniforms, words);
                for (uint32_t i = 0; i < signature_.results; ++i)
                    results[i].set(values.at(i));
                breakIf(done);
            });
        }
        const Pointer base(area);
        store(base, 0U, maskToBits(activeLanes()));
        for (uint32_t i = 0; i < signature_.uniforms; ++i)
            store(base, uniformOffset(i), uniforms[i]);
        for (uint32_t i = 0; i < signature_.words; ++i)
            storeRun(base, signature_.wordOffset(i), words[i]);
        callHost(invoke, hostAddress(this), key, base);
        for (uint32_t i = 0; i < signature_.results; ++i)
            results[i].set(loadRun(UInt(0U), base, signature_.wordOffset(i)));
    });
    std::vector<Value> values;
    for (const Variable<UInt>& result : results)
        values.push_back(result.get().value);
    return values;
}

std::vector<uint64_t> CallSite::hotKeys() const {
    std::vector<std::pair<uint64_t, uint64_t>> counts;
    uint64_t total = 0;
    {
        const std::lock_guard lock(mutex_);
        for (const std::unique_ptr<Target>& target : targets_) {
            counts.emplace_back(target->sampledCalls.load(std::memory_order_relaxed), target->key);
            total += counts.back().first;
        }
    }
    std::ranges::sort(counts, std::greater());
    std::vector<uint64_t> keys;
    for (const auto& [calls, key] : counts)
        if (keys.size() < maxInlinedKeys && calls * 8 >= total)
            keys.push_back(key);
    return keys;
}

CallSite::Target& CallSite::findTarget(uint64_t key) {
    for (const std::atomic<Target*>& entry : recent_) {
        Target* target = entry.load(std::memory_order_acquire);
        if (target != nullptr && target->key == key)
            return *target;
    }
    const std::lock_guard lock(mutex_);
    auto found = std::ranges::find_if(targets_, [&](const auto& target) { return target->key == key; });
    if (found == targets_.end()) {
        auto target = std::make_unique<Target>();
        target->key = key;
        target->routine = Routines::instance().get(signature_, key);
        found = targets_.insert(found, std::move(target));
    }
    recent_[static_cast<size_t>(found - targets_.begin()) % recent_.size()].store(found->get(),
                                                                                  std::memory_order_release);
    return **found;
}

uint64_t CallSite::invoke(uint64_t site, uint64_t key, uint64_t area) {
    ThreadState& thread = threadState();
    const bool outer = std::exchange(thread.inRoutine, true);
    // Nothing can unwind through compiled code, so a failure is reported when the outermost run ends.
    try {
        Target& target = reinterpret_cast<CallSite*>(site)->findTarget(key);
        if (++thread.calls % sampleInterval == 0)
            target.sampledCalls.fetch_add(1, std::memory_order_relaxed);
        thread.work += callCost;
        target.routine->run(reinterpret_cast<const void*>(area));
    } catch (const std::bad_alloc&) {
        thread.outOfMemory = true;
    } catch (const std::exception& error) {
        std::snprintf(thread.failure, sizeof thread.failure, "%s", error.what());
    }
    thread.inRoutine = outer;
    return 0;
}

} // namespace extrema::ir
