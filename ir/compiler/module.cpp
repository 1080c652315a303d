// The compiler module's entry: optimises a function, generates its code, and links that into the process.
//
// LLVM is built without exceptions, so one that is thrown through it cleans nothing up, and leaves its objects half
// changed. After a fatal error, the objects of that compilation are leaked. After running out of memory, which can
// happen with any of LLVM's locks held, LLVM is never touched again; the code that it has made goes on working.

#include <llvm-c/Analysis.h>
#include <llvm-c/ErrorHandling.h>
#include <llvm-c/LLJIT.h>
#include <llvm-c/Object.h>
#include <llvm-c/Support.h>
#include <llvm-c/Target.h>
#include <llvm-c/Transforms/PassBuilder.h>

#include <atomic>
#include <cerrno>
#include <cmath>
#include <cstdio>
#include <cstring>
#include <exception>
#include <memory>
#include <mutex>
#include <stdexcept>
#include <string>

#include "ir/compiler/code_generator.hpp"

/// Takes the place of __cxa_atexit in this module: see CMakeLists.txt.
extern "C" int __wrap___cxa_atexit(void (* /*destructor*/)(void*), void* /*object*/, void* /*module*/) {
    return 0;
}

#if defined(__x86_64__)
// From the compiler's run-time library. Only their addresses are taken.
extern "C" void __extendhfsf2();
extern "C" void __truncsfhf2();
#endif

// The C API has no equivalent, and the header that declares it would need far more of LLVM's.
namespace llvm {
void install_bad_alloc_error_handler(void (*handler)(void*, const char*, bool), void* data); // NOLINT(readability-*)
} // namespace llvm

namespace extrema::ir::compiler {
namespace {

std::atomic<bool> hasRunOutOfMemory;

/// Disposes of an object of LLVM, unless an exception is passing.
template <class Handle>
struct Disposer {
    Disposer(void (*dispose)(Handle)) : dispose(dispose) {}

    void operator()(Handle handle) const {
        if (std::uncaught_exceptions() == exceptions)
            dispose(handle);
    }

    void (*dispose)(Handle);
    int exceptions = std::uncaught_exceptions();
};

template <class Handle>
using Owned = std::unique_ptr<std::remove_pointer_t<Handle>, Disposer<Handle>>;

/// The driver has already inlined, folded and hoisted, so a short pipeline finds nearly all that is left.
constexpr const char* passes = "function(sroa,early-cse,simplifycfg,instcombine<no-verify-fixpoint>,"
                               "loop(loop-rotate,loop-unroll-full),sroa,early-cse<memssa>,"
                               "instcombine<no-verify-fixpoint>,simplifycfg)";

/// The loops of stages are not worth unrolling, and that would take two thirds as long again.
constexpr const char* passesForStages = "function(sroa,early-cse<memssa>,instcombine<no-verify-fixpoint>,simplifycfg)";

std::string messageOf(LLVMErrorRef error) {
    return Owned<char*>(LLVMGetErrorMessage(error), LLVMDisposeErrorMessage).get();
}

void check(LLVMErrorRef error) {
    if (error != nullptr)
        throw std::runtime_error(messageOf(error));
}

void check(bool failed, char* const& message) {
    const std::string text = failed ? message : "";
    LLVMDisposeMessage(message);
    if (failed)
        throw std::runtime_error(text);
}

template <class Function>
uint64_t addressOf(Function* function) {
    return reinterpret_cast<uintptr_t>(function);
}

/// What generated code may call where the host has no instruction. IEEE 754 fixes each one's result.
void defineLibraryFunctions(LLVMOrcLLJITRef jit) {
    using Real = double(double);
    const std::pair<const char*, uint64_t> functions[] = {
        {"floorf", addressOf(floorf)},
        {"floor", addressOf<Real>(floor)},
        {"ceilf", addressOf(ceilf)},
        {"ceil", addressOf<Real>(ceil)},
        {"truncf", addressOf(truncf)},
        {"trunc", addressOf<Real>(trunc)},
        {"rintf", addressOf(rintf)},
        {"rint", addressOf<Real>(rint)},
        {"fmaf", addressOf(fmaf)},
        {"fma", addressOf<double(double, double, double)>(fma)},
#if defined(__x86_64__)
        {"__extendhfsf2", addressOf(__extendhfsf2)},
        {"__truncsfhf2", addressOf(__truncsfhf2)},
#endif
    };
    std::vector<LLVMOrcCSymbolMapPair> symbols;
    for (const auto& [name, address] : functions)
        symbols.push_back({LLVMOrcLLJITMangleAndIntern(jit, name),
                           {address, {LLVMJITSymbolGenericFlagsExported | LLVMJITSymbolGenericFlagsCallable, 0}}});
    check(LLVMOrcJITDylibDefine(LLVMOrcLLJITGetMainJITDylib(jit),
                                LLVMOrcAbsoluteSymbols(symbols.data(), symbols.size())));
}

std::mutex linking;
std::string linkError; ///< Guarded by `linking`.

LLVMOrcLLJITRef startLlvm() {
    // LLVM would otherwise end the process.
    LLVMInstallFatalErrorHandler([](const char* reason) { throw std::runtime_error(reason); });
    llvm::install_bad_alloc_error_handler([](void*, const char*, bool) { throw std::bad_alloc(); }, nullptr);
    // These are this module's own options: an application's LLVM does not see them.
    const char* options[] = {"extrema", "-unroll-threshold=400"};
    LLVMParseCommandLineOptions(std::size(options), options, nullptr);
    LLVMInitializeNativeTarget();
    LLVMInitializeNativeAsmPrinter();
    LLVMOrcLLJITRef jit = nullptr;
    check(LLVMOrcCreateLLJIT(&jit, nullptr));
    LLVMOrcExecutionSessionSetErrorReporter(
        LLVMOrcLLJITGetExecutionSession(jit),
        [](void* /*context*/, LLVMErrorRef error) { linkError = messageOf(error); }, nullptr);
    defineLibraryFunctions(jit);
    return jit;
}

LLVMOrcLLJITRef linker() {
    static LLVMOrcLLJITRef jit = startLlvm();
    return jit;
}

struct Processor {
    const char* name;
    const char* tuning;
};

Processor processorFor([[maybe_unused]] Isa isa) {
#if defined(__x86_64__)
    return isa == Isa::Avx512 ? Processor{"x86-64-v4", "skylake-avx512"}
           : isa == Isa::Avx2 ? Processor{"x86-64-v3", "skylake"}
                              : Processor{"x86-64", "generic"};
#else
    return {"generic", "generic"};
#endif
}

void setAttributes(Ref function, const Processor& processor) {
    LLVMContextRef context = LLVMGetTypeContext(LLVMTypeOf(function));
    LLVMAddTargetDependentFunctionAttr(function, "tune-cpu", processor.tuning);
    LLVMAddTargetDependentFunctionAttr(function, "prefer-vector-width", "512");
    LLVMAddTargetDependentFunctionAttr(function, "min-legal-vector-width", "512");
    LLVMAddTargetDependentFunctionAttr(function, "probe-stack", "inline-asm");
    // Without this, spilled vectors may straddle lines of the cache, or pages.
    LLVMAddTargetDependentFunctionAttr(function, "stackrealign", "");
    const char* name = "nounwind";
    LLVMAddAttributeAtIndex(
        function, LLVMAttributeFunctionIndex,
        LLVMCreateEnumAttribute(context, LLVMGetEnumAttributeKindForName(name, std::strlen(name)), 0));
}

/// Making a target machine takes milliseconds, so idle ones are kept.
class Machine {
public:
    explicit Machine(const Processor& processor) {
        const char* triple = LLVMOrcLLJITGetTripleString(linker());
        const std::lock_guard lock(mutex);
        if (!idle.empty()) {
            machine_.reset(idle.back());
            idle.pop_back();
            return;
        }
        LLVMTargetRef target = nullptr;
        char* message = nullptr;
        check(LLVMGetTargetFromTriple(triple, &target, &message) != 0, message);
        idle.reserve(++made);
        machine_.reset(LLVMCreateTargetMachine(target, triple, processor.name, "", LLVMCodeGenLevelLess, LLVMRelocPIC,
                                               LLVMCodeModelSmall));
    }

    operator LLVMTargetMachineRef() const { return machine_.get(); }

private:
    static void keep(LLVMTargetMachineRef machine) {
        const std::lock_guard lock(mutex);
        idle.push_back(machine);
    }

    static inline std::mutex mutex;
    static inline std::vector<LLVMTargetMachineRef> idle;
    static inline size_t made = 0;
    Owned<LLVMTargetMachineRef> machine_{nullptr, keep};
};

Owned<LLVMMemoryBufferRef> generateObject(const CompileRequest& request, const char* symbol) {
    const Processor processor = processorFor(request.isa);
    const Machine machine(processor);
    const Owned<LLVMContextRef> context(LLVMContextCreate(), LLVMContextDispose);
    LLVMContextSetDiscardValueNames(context.get(), 1);
    const Owned<LLVMModuleRef> module(LLVMModuleCreateWithNameInContext(symbol, context.get()), LLVMDisposeModule);
    LLVMSetTarget(module.get(), LLVMOrcLLJITGetTripleString(linker()));
    LLVMSetDataLayout(module.get(), LLVMOrcLLJITGetDataLayoutStr(linker()));
    setAttributes(translate(module.get(), request, symbol), processor);

    char* message = nullptr;
    check(LLVMVerifyModule(module.get(), LLVMReturnStatusAction, &message) != 0, message);
    const Owned<LLVMPassBuilderOptionsRef> options(LLVMCreatePassBuilderOptions(), LLVMDisposePassBuilderOptions);
    check(LLVMRunPasses(module.get(), request.hasStages ? passesForStages : passes, machine, options.get()));
    LLVMMemoryBufferRef object = nullptr;
    message = nullptr;
    check(LLVMTargetMachineEmitToMemoryBuffer(machine, module.get(), LLVMObjectFile, &message, &object) != 0, message);
    return {object, LLVMDisposeMemoryBuffer};
}

uint64_t codeSize(LLVMMemoryBufferRef object, const std::string& symbol) {
    char* message = nullptr;
    const Owned<LLVMBinaryRef> binary(LLVMCreateBinary(object, nullptr, &message), LLVMDisposeBinary);
    check(!binary, message);
    const Owned<LLVMSymbolIteratorRef> at(LLVMObjectFileCopySymbolIterator(binary.get()), LLVMDisposeSymbolIterator);
    uint64_t size = 0;
    for (; LLVMObjectFileIsSymbolIteratorAtEnd(binary.get(), at.get()) == 0; LLVMMoveToNextSymbol(at.get()))
        size += symbol == LLVMGetSymbolName(at.get()) ? LLVMGetSymbolSize(at.get()) : 0;
    return size;
}

void removeCode(LLVMOrcResourceTrackerRef tracker) {
    LLVMConsumeError(LLVMOrcResourceTrackerRemove(tracker));
    LLVMOrcReleaseResourceTracker(tracker);
    LLVMOrcSymbolStringPoolClearDeadEntries(
        LLVMOrcExecutionSessionGetSymbolStringPool(LLVMOrcLLJITGetExecutionSession(linker())));
}

/// Runs `action` with the linker to itself, unless LLVM must not be touched.
template <class Action>
void withLinker(const Action& action) {
    const std::lock_guard lock(linking);
    try {
        if (hasRunOutOfMemory)
            throw std::bad_alloc();
        action();
    } catch (const std::bad_alloc&) {
        hasRunOutOfMemory = true; // Before the next thread gets the lock.
        throw;
    }
}

void link(Owned<LLVMMemoryBufferRef> object, const std::string& symbol, CompileResult& result) {
    LLVMOrcResourceTrackerRef tracker = LLVMOrcJITDylibCreateResourceTracker(LLVMOrcLLJITGetMainJITDylib(linker()));
    check(LLVMOrcLLJITAddObjectFileWithRT(linker(), tracker, object.release()));
    LLVMOrcExecutorAddress address = 0;
    if (LLVMErrorRef error = LLVMOrcLLJITLookup(linker(), &address, symbol.c_str())) {
        LLVMConsumeError(error);
        removeCode(tracker);
        if (linkError.find(std::strerror(ENOMEM)) != std::string::npos)
            throw std::bad_alloc();
        throw std::runtime_error("linking failed: " + linkError);
    }
    result.entry = reinterpret_cast<CompiledEntry>(address);
    result.handle = tracker;
}

/// A failure without a message means that memory has run out.
void compile(const CompileRequest* request, CompileResult* result) {
    static std::atomic<uint64_t> serial;
    try {
        const std::string symbol = "program" + std::to_string(serial++);
        withLinker(linker);
        Owned<LLVMMemoryBufferRef> object = generateObject(*request, symbol.c_str());
        result->codeBytes = codeSize(object.get(), symbol);
        withLinker([&] { link(std::move(object), symbol, *result); });
    } catch (const std::bad_alloc&) {
        hasRunOutOfMemory = true;
    } catch (const std::exception& error) {
        std::snprintf(result->error, sizeof result->error, "LLVM: %s", error.what());
    }
}

void release(void* handle) {
    try {
        withLinker([&] { removeCode(static_cast<LLVMOrcResourceTrackerRef>(handle)); });
    } catch (const std::exception&) {
        // The code stays where it is.
    }
}

} // namespace
} // namespace extrema::ir::compiler

extern "C" [[gnu::visibility("default")]] const extrema::ir::CompilerInterface extremaCompiler{
    extrema::ir::CompilerInterface::currentVersion, extrema::ir::compiler::compile, extrema::ir::compiler::release};
