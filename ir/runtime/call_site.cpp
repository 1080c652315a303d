#include "ir/runtime/call_site.hpp"

#include <algorithm>
#include <cinttypes>
#include <cstdio>
#include <cstring>

#include "base/arena.hpp"
#include "base/log.hpp"
#include "base/summary.hpp"

namespace extrema::ir {
namespace {

/// What a call costs beyond the routine's own work, in IR instructions of quick code.
constexpr uint64_t callCost = 300;

/// Calls are counted by sampling, so that threads do not contend for the counter. A prime avoids beats with a
/// program's other sites.
constexpr uint32_t sampleInterval = 31;

constexpr size_t maxInlinedKeys = 3;

/// General routines are large. They are inlined only into a function that is still this small, so that it does not
/// take far longer to compile.
constexpr size_t maxInlinedGeneralKeys = 2;
constexpr size_t roomForGeneralRoutine = 4000;

// The area holds the bits of the active lanes, or for a shared part its caller's arguments; then the uniforms; then a
// slot for each word. Results replace the words.
uint32_t uniformOffset(uint32_t index) {
    return 8 + 8 * index;
}

uint32_t wordOffset(const RoutineSignature& signature, uint32_t index) {
    return alignUp(uniformOffset(signature.uniforms), 64) + index * signature.lanes * 4;
}

void emitRoutine(const RoutineSignature& signature, uint64_t key) {
    const Pointer area = arguments();
    std::vector<Pointer> uniforms;
    for (uint32_t i = 0; i < signature.uniforms; ++i)
        uniforms.push_back(loadConstant<Pointer>(area, uniformOffset(i)));
    std::vector<UInt> words;
    for (uint32_t i = 0; i < signature.words; ++i)
        words.push_back(loadRun(UInt(0U), area, wordOffset(signature, i)));
    const bool isPart = signature.family->isSharedPart();
    if (isPart)
        Builder::current().redirectArguments(loadConstant<Pointer>(area, 0).value);
    ifThen(isPart ? Mask(true) : bitsToMask(loadConstant<UInt>(area, 0)), [&] {
        const std::vector<UInt> results = signature.family->emit(signature.detail, key, uniforms, words);
        for (uint32_t i = 0; i < signature.results; ++i)
            storeRun(area, wordOffset(signature, i), results.at(i));
    });
}

std::shared_ptr<const Program> makeRoutine(const RoutineSignature& signature, uint64_t key, bool isGeneral) {
    return std::make_shared<const Program>(
        formatText("%s %" PRIx64 " %" PRIx64, signature.family->name, signature.detail, key),
        Program::Routine{[signature, key] { emitRoutine(signature, key); }, signature.lanes, !isGeneral});
}

/// The part may outlive the program that first called it, so it has its own copy of the key.
std::shared_ptr<const Program> makeSharedPart(const RoutineSignature& signature, std::string_view key) {
    const auto emitter = [signature, copy = alignedCopyOf(key)] {
        RoutineSignature own = signature;
        own.detail = reinterpret_cast<uintptr_t>(copy.data());
        emitRoutine(own, 0);
    };
    return std::make_shared<const Program>(signature.family->name, Program::Routine{emitter, signature.lanes});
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

std::vector<uint64_t> alignedCopyOf(std::string_view bytes) {
    std::vector<uint64_t> words(divideRoundingUp(bytes.size(), 8));
    std::memcpy(words.data(), bytes.data(), bytes.size());
    return words;
}

CallSite::CallSite(const Function& function, uint32_t call) {
    const Callee& callee = function.callees[function.code[call].immediate];
    if (callee.family == nullptr)
        throw Error("IR: a program has an import that nothing supplied");
    signature_ = {callee.family,
                  callee.detail,
                  static_cast<uint16_t>(function.lanes),
                  0,
                  0,
                  static_cast<uint16_t>(callee.resultCount)};
    // The first argument is the key.
    for (uint32_t at = call - 1; function.code[at - 1].op == Op::CallArgument; --at)
        ++(function[function.code[at].operands[0]].type == Type::I64 ? signature_.uniforms : signature_.words);
}

uint32_t CallSite::areaBytes() const {
    return wordOffset(signature_, std::max(signature_.words, signature_.results));
}

std::vector<Value> CallSite::emitInlined(const Callee& callee, std::span<const Value> arguments,
                                         std::span<const uint64_t> keys) const {
    const ULong key = readFirstLane(ULong(arguments[0]));
    std::vector<Pointer> uniforms;
    for (const Value uniform : arguments.subspan(1, signature_.uniforms))
        uniforms.push_back(isSharedPart() ? Pointer(uniform) : readFirstLane(Pointer(uniform)));
    std::vector<UInt> words;
    for (const Value word : arguments.subspan(1 + signature_.uniforms))
        words.emplace_back(word);
    if (isSharedPart()) {
        signature_.family->emit(signature_.detail, 0, uniforms, words);
        return {};
    }

    tally(Tally::RoutinesInlined, keys.size());
    const std::vector<Variable<UInt>> results(signature_.results);
    block([&](Label done) {
        for (const uint64_t known : keys) {
            const GeneralKey general = generalize(known);
            const bool isGeneral = general.mask != 0 && general.key == known;
            if (isGeneral && Builder::current().function().code.size() > roomForGeneralRoutine)
                continue;
            ifThen(isGeneral ? ((key ^ known) & general.mask) == 0U : key == known, [&] {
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

std::vector<Value> CallSite::emitLookUp(std::span<const Value> arguments, Value active, Value area) {
    const Pointer base(area);
    if (isSharedPart())
        store(base, 0U, ir::arguments());
    else
        store(base, 0U, maskToBits(Mask(active)));
    for (uint32_t i = 0; i < signature_.uniforms; ++i)
        store(base, uniformOffset(i), Pointer(arguments[1 + i]));
    for (uint32_t i = 0; i < signature_.words; ++i)
        storeRun(base, wordOffset(signature_, i), UInt(arguments[1 + signature_.uniforms + i]));
    callHost(invoke, hostAddress(this), ULong(arguments[0]), base);
    std::vector<Value> results;
    for (uint32_t i = 0; i < signature_.results; ++i)
        results.push_back(loadRun(UInt(0U), base, wordOffset(signature_, i)).value);
    return results;
}

std::vector<uint64_t> CallSite::takeHotKeys() {
    std::vector<uint64_t> keys = keys_.takeCommonest(maxInlinedKeys);
    if (keys.empty())
        keys = generalKeys_.takeCommonest(maxInlinedGeneralKeys);
    return keys;
}

GeneralKey CallSite::generalize(uint64_t key) const {
    return signature_.family->generalize != nullptr ? signature_.family->generalize(signature_.detail, key)
                                                    : GeneralKey{};
}

void CallSite::prepare() {
    if (isSharedPart())
        sharedPart();
}

[[gnu::noinline]] const Program& CallSite::sharedPart() {
    const std::lock_guard lock(making_);
    if (!partOwner_) {
        const std::string_view key(reinterpret_cast<const char*>(signature_.detail), signature_.family->partKeyBytes);
        partOwner_ = findSharedPart(signature_, key, [&] { return makeSharedPart(signature_, key); });
        part_.store(partOwner_.get(), std::memory_order_release);
    }
    return *partOwner_;
}

[[gnu::noinline]] const Program& CallSite::routineFor(uint64_t key, ThreadState& thread) {
    if (thread.table == nullptr)
        thread.table = &RoutineTable::borrow(thread.tableHint);
    if (const Program* routine = thread.table->find(signature_, key))
        return *routine;
    const RoutineIdentity identity{signature_, key};
    const GeneralKey general = generalize(key);
    const bool isGeneral = general.mask != 0 && general.key == key;
    const std::lock_guard lock(making_);
    return thread.table->add(identity, findRoutine(identity, [&] { return makeRoutine(signature_, key, isGeneral); }));
}

uint64_t CallSite::invoke(uint64_t site, uint64_t key, uint64_t area) {
    ThreadState& thread = threadState();
    // Nothing can unwind through compiled code, so a failure is reported when the outermost run ends.
    try {
        CallSite& self = *reinterpret_cast<CallSite*>(site);
        const bool isSampled = ++thread.calls % sampleInterval == 0;
        const Program* routine = self.part_.load(std::memory_order_acquire);
        if (routine == nullptr && self.isSharedPart()) {
            routine = &self.sharedPart();
        } else if (routine == nullptr) {
            if (isSampled || self.keys_.isSparse())
                self.keys_.count(key);
            if (const GeneralKey general = self.keys_.isVaried() ? self.generalize(key) : GeneralKey{};
                general.mask != 0) {
                key = general.key;
                if (isSampled)
                    self.generalKeys_.count(key);
            }
            routine = thread.table != nullptr ? thread.table->find(self.signature_, key) : nullptr;
            routine = routine != nullptr ? routine : &self.routineFor(key, thread);
        }
        thread.work +=
            callCost + routine->runAsRoutine(reinterpret_cast<const void*>(area), isSampled ? sampleInterval : 0);
    } catch (const std::bad_alloc&) {
        thread.outOfMemory = true;
    } catch (const std::exception& error) {
        std::snprintf(thread.failure, sizeof thread.failure, "%s", error.what());
    }
    return 0;
}

} // namespace extrema::ir
