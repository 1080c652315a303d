#include "ir/runtime/compiled_code.hpp"

#include <algorithm>
#include <atomic>
#include <new>

#include "base/assert.hpp"
#include "base/build.hpp"
#include "base/fork.hpp"
#include "base/log.hpp"
#include "base/os/memory.hpp"
#include "base/os/module.hpp"
#include "ir/runtime/diagnostics.hpp"

namespace extrema::ir {
namespace {

// LLVM cannot recover from running out of memory, so it is started only with this much to spare.
constexpr uint64_t bytesToLoad = uint64_t{80} << 20;
constexpr uint64_t bytesToCompile = uint64_t{16} << 20;
constexpr uint64_t bytesPerInstruction = uint64_t{8} << 10;

std::atomic<bool> loaded;
std::atomic<bool> unavailable;

/// The threads that are in the module, and may hold its locks.
std::atomic<uint32_t> visitors;

struct Visit {
    Visit() { ++visitors; }
    ~Visit() { --visitors; }
    Visit(const Visit&) = delete;
    Visit& operator=(const Visit&) = delete;
};

const ForkReset afterFork([](void* /*unused*/) { unavailable = unavailable || visitors != 0; });

void giveUp(std::string_view reason) {
    unavailable = true;
    warnOfSlowerTier(reason);
}

const CompilerInterface* openCompiler() {
    std::string failure;
    void* module = os::openOwnModule(compilerModuleName, failure);
    const auto* compiler =
        static_cast<const CompilerInterface*>(module ? os::findSymbol(module, compilerInterfaceName) : nullptr);
    if (compiler != nullptr && compiler->version == CompilerInterface::currentVersion) {
        loaded = true;
        return compiler;
    }
    giveUp(module != nullptr ? "the module is from another version" : failure);
    if (assertionsAreOn && os::memoryFigures().available >= bytesToLoad)
        failAssertion("the compiler module does not load");
    return nullptr;
}

const CompilerInterface* compiler() {
    static const CompilerInterface* const instance = openCompiler();
    return instance;
}

bool isExecutableMemoryDenied() {
    const os::Pages page = os::Pages::allocate(os::pageSize());
    return page && os::makeExecutable(page.data(), page.size()) == os::Sealing::Denied;
}

bool hasHeadroom(uint64_t instructions) {
    return os::memoryFigures().available >=
           (loaded ? 0 : bytesToLoad) + bytesToCompile + instructions * bytesPerInstruction;
}

} // namespace

bool CompiledCode::isCompilerLoaded() {
    return loaded.load(std::memory_order_relaxed);
}

bool CompiledCode::isCompilerUnavailable() {
    return unavailable.load(std::memory_order_relaxed);
}

std::unique_ptr<CompiledCode> CompiledCode::compile(const std::string& name, const Lowered& lowered) {
    if (!buildHasCompiler())
        giveUp("this build has no compiler module");
    if (unavailable)
        return nullptr;
    if (!hasHeadroom(lowered.function.code.size()))
        throw std::bad_alloc();
    const Visit visit;
    if (compiler() == nullptr)
        return nullptr;
    auto code = std::make_unique<CompiledCode>();
    code->hasBarriers_ = std::ranges::count(lowered.function.code, Op::Barrier, &Instruction::op) != 0;
    const Lowered split = code->hasBarriers_ ? splitAtBarriers(lowered) : Lowered{};
    const Lowered& input = code->hasBarriers_ ? split : lowered;
    const Function& function = input.function;
    code->frameStride_ = function.scratchBytes + (code->hasBarriers_ ? 64 : 0);
    const CompileRequest request{settings().isa,
                                 function.lanes,
                                 code->frameStride_,
                                 function.code.data(),
                                 input.uniform.data(),
                                 static_cast<uint32_t>(function.code.size()),
                                 function.variables.data(),
                                 input.uniformVariables.data(),
                                 static_cast<uint32_t>(function.variables.size()),
                                 function.laneWords.data(),
                                 lowered.hasStages};
    CompileResult result{};
    compiler()->compile(&request, &result);
    if (result.entry == nullptr) {
        // Without a message, LLVM has run out of memory, and can never be used again.
        if (result.error[0] != '\0' && !isExecutableMemoryDenied())
            throw Error(result.error);
        giveUp(result.error[0] == '\0' ? "LLVM ran out of memory" : "executable memory is denied");
        return nullptr;
    }
    code->entry_ = result.entry;
    code->handle_ = result.handle;
    code->bytes_ = result.codeBytes + 3 * os::pageSize();
    nameForPerf(name, reinterpret_cast<const void*>(result.entry), result.codeBytes);
    return code;
}

CompiledCode::~CompiledCode() {
    if (handle_ == nullptr || unavailable)
        return;
    const Visit visit;
    compiler()->release(handle_);
}

} // namespace extrema::ir
