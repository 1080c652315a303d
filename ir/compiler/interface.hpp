// What the driver and the compiler module know of each other. They are built together, and `version` checks that.
#pragma once

#include <cstddef>
#include <iterator>

#include "base/settings.hpp"
#include "ir/function.hpp"

namespace extrema::ir {

/// Runs the instances, each with `frameStride` bytes of `frames` if the function has barriers. Zero if abandoned.
using CompiledEntry = uint32_t (*)(const void* arguments, std::byte* frames, uint32_t instances);

/// A lowered function, split at its barriers.
struct CompileRequest {
    Isa isa;
    uint32_t lanes;
    uint32_t frameStride; ///< The scratch memory, and a last word in which the instance keeps its place.
    const Instruction* code;
    const uint8_t* uniform;
    uint32_t size;
    const Type* variables;
    const uint8_t* uniformVariables;
    uint32_t variableCount;
    const uint32_t* laneWords;
    bool hasStages;
};

struct CompileResult {
    CompiledEntry entry; ///< Null on failure.
    void* handle;
    uint64_t codeBytes;
    char error[256]; ///< Empty after a failure if memory ran out.
};

struct CompilerInterface {
    static constexpr uint32_t currentVersion = 2 << 16 | std::size(opTable) << 8 | sizeof(CompileRequest);

    uint32_t version;
    void (*compile)(const CompileRequest* request, CompileResult* result); ///< From any thread.
    void (*release)(void* handle);
};

constexpr const char* compilerModuleName = "libextrema_compiler.so";
constexpr const char* compilerInterfaceName = "extremaCompiler";

} // namespace extrema::ir
