// The imports by which a shader calls the checks, and the code that they become.
#pragma once

#include "checks/site.hpp"
#include "shader/imports.hpp"
#include "shader/stage.hpp"

namespace extrema::shader {

enum class Hook : uint32_t {
    Enter, ///< The workgroup, or the two words of the invocation and a zero.
    Leave,
    SharedMarks, ///< Gives their address.
    Access,      ///< inside, base, offset, resource, size, undefined components, words. Gives the undefined ones.
    Texel,       ///< view, sampler, low, high, bytes, undefined, words. Gives whether it is undefined.
    Barrier,
    Fault, ///< number, length, resource.
};

constexpr uint64_t detailOf(Hook hook, uint32_t site) {
    return static_cast<uint64_t>(hook) << 32 | site;
}
constexpr Hook hookOf(uint64_t detail) {
    return static_cast<Hook>(detail >> 32);
}
inline bool isHook(const ir::Callee& callee) {
    return callee.import == static_cast<uint32_t>(Import::Check);
}

/// For one copy of a shader in a program.
class HookEmitter {
public:
    HookEmitter(const checks::ShaderSites& shader, Stage& stage) : shader_(shader), stage_(stage) {}

    std::vector<ir::Value> emit(uint64_t detail, std::span<const ir::Value> arguments);

private:
    void enter(std::span<const ir::Value> arguments);
    ir::UInt access(uint32_t index, std::span<const ir::Value> arguments);
    ir::UInt texel(uint32_t index, std::span<const ir::Value> arguments);
    ir::UInt callForAccess(uint32_t index, ir::ULong lanes, std::span<const ir::Value> stored);
    void fault(uint32_t index, std::span<const ir::Value> arguments);

    void setRow(size_t offset, ir::UInt row) const;
    void setAddresses(ir::ULong addresses) const;
    /// Sets what Frame says of neighbouring lanes, which is quicker here than in the hook.
    void describeLanes(ir::Mask isPresent, ir::UInt low, ir::UInt high, ir::UInt bytes) const;
    ir::ULong lanesOf(ir::Mask mask) const;

    const checks::ShaderSites& shader_;
    Stage& stage_;
    ir::Pointer frame_;
    ir::Pointer sharedMarks_;
};

} // namespace extrema::shader
