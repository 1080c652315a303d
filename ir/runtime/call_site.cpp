#include "ir/runtime/call_site.hpp"

#include <algorithm>
#include <cinttypes>
#include <cstdio>
#include <cstring>
#include <map>
#include <set>

#include "base/arena.hpp"
#include "base/log.hpp"
#include "ir/routine.hpp"
#include "ir/runtime/lasting.hpp"

namespace extrema::ir {
namespace {

/// What a call costs beyond the routine's own work, in IR instructions of quick code.
constexpr uint64_t callCost = 300;

/// Calls are counted by sampling, so that threads do not contend for the counter. A prime avoids beats with a
/// program's other sites.
constexpr uint32_t sampleInterval = 31;

constexpr size_t maxInlinedKeys = 3;
constexpr size_t maxIdleRoutines = 512;

// The area holds the bits of the active lanes, or for a shared part its caller's arguments; then the uniforms; then a
// slot for each word. Results replace the words.
uint32_t uniformOffset(uint32_t index) {
    return 8 + 8 * index;
}

struct Keys {
    std::mutex mutex;
    std::set<std::vector<uint64_t>> words;
};

Lasting<Keys> internedKeys;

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

uint64_t internKey(std::string_view bytes) {
    std::vector<uint64_t> words(divideRoundingUp(bytes.size(), 8));
    std::memcpy(words.data(), bytes.data(), bytes.size());
    const std::lock_guard lock(internedKeys->mutex);
    return reinterpret_cast<uintptr_t>(internedKeys->words.insert(std::move(words)).first->data());
}

struct CallSite::Routines {
    using Identity = std::array<uint64_t, 7>;

    std::mutex mutex;
    std::map<Identity, std::shared_ptr<const Program>> programs;
    size_t nextTrim = maxIdleRoutines;

    void trim() {
        std::erase_if(programs, [](const auto& entry) { return entry.second.use_count() <= 1; });
        nextTrim = 2 * programs.size() + maxIdleRoutines;
    }

    std::shared_ptr<const Program> get(const Signature& signature, uint64_t key) {
        const RoutineFamily& family = *signature.family;
        const Identity identity{reinterpret_cast<uintptr_t>(&family),
                                signature.detail,
                                signature.lanes,
                                signature.uniforms,
                                signature.words,
                                signature.results,
                                key};
        std::unique_lock lock(mutex);
        if (const auto found = programs.find(identity); found != programs.end())
            return found->second;
        if (programs.size() >= nextTrim)
            trim();
        lock.unlock();
        const auto program = std::make_shared<Program>(
            family.isSharedPart ? family.name
                                : formatText("%s %" PRIx64 " %" PRIx64, family.name, signature.detail, key),
            [&] { emitRoutine(signature, key); }, ProgramOptions{signature.lanes});
        lock.lock();
        return programs.try_emplace(identity, program).first->second;
    }
};

Lasting<CallSite::Routines> CallSite::routines;

uint32_t CallSite::Signature::wordOffset(uint32_t index) const {
    return alignUp(uniformOffset(uniforms), 64) + index * lanes * 4;
}

CallSite::CallSite(const Function& function, uint32_t call) {
    const Callee& callee = function.callees[function.code[call].immediate];
    if (callee.family == nullptr)
        throw Error("IR: a program has an import that nothing supplied");
    signature_ = {callee.family, callee.detail, function.lanes, 0, 0, callee.resultCount};
    // The first argument is the key.
    for (uint32_t at = call - 1; function.code[at - 1].op == Op::CallArgument; --at)
        ++(function[function.code[at].operands[0]].type == Type::I64 ? signature_.uniforms : signature_.words);
}

uint32_t CallSite::areaBytes() const {
    return signature_.wordOffset(std::max(signature_.words, signature_.results));
}

void CallSite::emitRoutine(const Signature& signature, uint64_t key) {
    const Pointer area = arguments();
    std::vector<Pointer> uniforms;
    for (uint32_t i = 0; i < signature.uniforms; ++i)
        uniforms.push_back(loadConstant<Pointer>(area, uniformOffset(i)));
    std::vector<UInt> words;
    for (uint32_t i = 0; i < signature.words; ++i)
        words.push_back(loadRun(UInt(0U), area, signature.wordOffset(i)));
    const bool isPart = signature.family->isSharedPart;
    if (isPart)
        Builder::current().redirectArguments(loadConstant<Pointer>(area, 0).value);
    ifThen(isPart ? Mask(true) : bitsToMask(loadConstant<UInt>(area, 0)), [&] {
        const std::vector<UInt> results = signature.family->emit(signature.detail, key, uniforms, words);
        for (uint32_t i = 0; i < signature.results; ++i)
            storeRun(area, signature.wordOffset(i), results.at(i));
    });
}

std::vector<Value> CallSite::emitInlined(const Callee& callee, std::span<const Value> arguments,
                                         std::span<const uint64_t> keys) const {
    const ULong key = readFirstLane(ULong(arguments[0]));
    std::vector<Pointer> uniforms;
    for (const Value uniform : arguments.subspan(1, signature_.uniforms))
        uniforms.push_back(signature_.family->isSharedPart ? Pointer(uniform) : readFirstLane(Pointer(uniform)));
    std::vector<UInt> words;
    for (const Value word : arguments.subspan(1 + signature_.uniforms))
        words.emplace_back(word);
    if (signature_.family->isSharedPart) {
        signature_.family->emit(signature_.detail, 0, uniforms, words);
        return {};
    }

    const std::vector<Variable<UInt>> results(signature_.results);
    block([&](Label done) {
        for (const uint64_t known : keys) {
            ifThen(key == known, [&] {
                const std::vector<UInt> values = signature_.family->emit(signature_.detail, known, uniforms, words);
                for (uint32_t i = 0; i < signature_.results; ++i)
                    results[i].set(values.at(i));
                breakIf(done);
            });
        }
        const std::vector<Value> values =
            Builder::current().call(callee, arguments, std::vector(results.size(), Type::I32));
        for (uint32_t i = 0; i < signature_.results; ++i)
            results[i].set(UInt(values[i]));
    });
    std::vector<Value> values;
    for (const Variable<UInt>& result : results)
        values.push_back(result.get().value);
    return values;
}

std::vector<Value> CallSite::emitLookUp(std::span<const Value> arguments, Value active, Value area,
                                        uint32_t firstLane) {
    const Pointer base(area);
    const Run own{firstLane, signature_.lanes};
    if (signature_.family->isSharedPart)
        store(base, 0U, ir::arguments());
    else
        store(base, 0U, maskToBits(Mask(active)) >> firstLane);
    for (uint32_t i = 0; i < signature_.uniforms; ++i)
        store(base, uniformOffset(i), Pointer(arguments[1 + i]));
    for (uint32_t i = 0; i < signature_.words; ++i)
        storeRun(base, signature_.wordOffset(i), UInt(arguments[1 + signature_.uniforms + i]), own);
    callHost(invoke, hostAddress(this), ULong(arguments[0]), base);
    std::vector<Value> results;
    for (uint32_t i = 0; i < signature_.results; ++i)
        results.push_back(loadRun(UInt(0U), base, signature_.wordOffset(i), own).value);
    return results;
}

std::vector<uint64_t> CallSite::hotKeys() const {
    if (signature_.family->isSharedPart)
        return {};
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

void CallSite::prepare() {
    if (isSharedPart())
        findTarget(0);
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
        target->routine = routines->get(signature_, key);
        found = targets_.insert(found, std::move(target));
    }
    recent_[static_cast<size_t>(found - targets_.begin()) % recent_.size()].store(found->get(),
                                                                                  std::memory_order_release);
    return **found;
}

uint64_t CallSite::invoke(uint64_t site, uint64_t key, uint64_t area) {
    ThreadState& thread = threadState();
    // Nothing can unwind through compiled code, so a failure is reported when the outermost run ends.
    try {
        Target& target = reinterpret_cast<CallSite*>(site)->findTarget(key);
        const bool isSampled = ++thread.calls % sampleInterval == 0;
        if (isSampled)
            target.sampledCalls.fetch_add(1, std::memory_order_relaxed);
        thread.work += callCost + target.routine->runAsRoutine(reinterpret_cast<const void*>(area),
                                                               isSampled ? sampleInterval : 0);
    } catch (const std::bad_alloc&) {
        thread.outOfMemory = true;
    } catch (const std::exception& error) {
        std::snprintf(thread.failure, sizeof thread.failure, "%s", error.what());
    }
    return 0;
}

} // namespace extrema::ir
