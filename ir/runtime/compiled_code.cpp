#include "ir/runtime/compiled_code.hpp"

#include <dlfcn.h>

#include <algorithm>
#include <atomic>
#include <climits>
#include <cstdlib>

#include "ir/runtime/diagnostics.hpp"

namespace extrema::ir {
namespace {

std::atomic<bool> loaded;
std::atomic<bool> missing;

/// The folder of the driver. It is found at load time, before the application can change its working directory.
char driverFolder[PATH_MAX];

[[gnu::constructor]] void findDriverFolder() {
    Dl_info library{};
    if (dladdr(driverFolder, &library) == 0 || library.dli_fname == nullptr ||
        realpath(library.dli_fname, driverFolder) == nullptr)
        return;
    char* end = driverFolder + std::string_view(driverFolder).rfind('/');
    end[1] = '\0';
}

const CompilerInterface* openCompiler() {
    // A program that links the IR itself may have loaded the module already, under its plain name.
    void* module = dlopen((std::string(driverFolder) + compilerModuleName).c_str(), RTLD_NOW | RTLD_LOCAL);
    const std::string reason = module == nullptr ? dlerror() : "the module is from another version";
    if (module == nullptr)
        module = dlopen(compilerModuleName, RTLD_NOW | RTLD_LOCAL | RTLD_NOLOAD);
    const auto* compiler =
        module != nullptr ? static_cast<const CompilerInterface*>(dlsym(module, compilerInterfaceName)) : nullptr;
    if (compiler != nullptr && compiler->version == CompilerInterface::currentVersion) {
        loaded = true;
        return compiler;
    }
    missing = true;
    warnOfSlowerTier(reason);
    return nullptr;
}

const CompilerInterface* compiler() {
    static const CompilerInterface* const instance = openCompiler();
    return instance;
}

} // namespace

bool CompiledCode::isCompilerLoaded() {
    return loaded.load(std::memory_order_relaxed);
}

bool CompiledCode::isCompilerMissing() {
    return missing.load(std::memory_order_relaxed);
}

std::unique_ptr<CompiledCode> CompiledCode::compile(const std::string& name, const Lowered& lowered) {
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
                                 function.laneWords.data()};
    CompileResult result{};
    compiler()->compile(&request, &result);
    if (result.entry == nullptr) {
        warnOfSlowerTier(name + ": " + result.error);
        return nullptr;
    }
    nameForPerf(name, reinterpret_cast<const void*>(result.entry), result.codeBytes);
    code->entry_ = result.entry;
    code->handle_ = result.handle;
    return code;
}

CompiledCode::~CompiledCode() {
    if (handle_ != nullptr)
        compiler()->release(handle_);
}

} // namespace extrema::ir
