// What a translated shader leaves open, so that it can be stored and then placed in any stage of any pipeline.
#pragma once

#include <vector>

#include "sampler/operation.hpp"

namespace extrema::shader {

/// Most stand for the method of Stage with the same name, whose constant parameters are the callee's detail.
enum class Import : uint32_t {
    Resources,
    SharedMemory,
    TaskPayload,
    Tables,      ///< The address of the shader's constant arrays.
    SystemValue, ///< The detail is the value, and from bit 32 the component.
    LoadInput,
    LoadOutput,
    StoreOutput,
    Interpolate, ///< The detail is the slot, and from bit 32 where.
    Demote,
    IsHelper,
    Clock,
    EmitVertex,
    EndPrimitive,
    Image,
    ReportBounds, ///< The detail is the site; the argument is the offset, index or address at fault.
    Stop,         ///< Notes the site, which is the detail, at which the run is about to be abandoned.
    Rays,         ///< See shader/rays/calls.hpp.
    WholeQuads,   ///< See shader/translate/whole_quads.hpp.
    IsResident,   ///< Whether the argument lies outside the unbound blocks of sparse buffers.
    CheckAddress, ///< Whether as many bytes as the detail says lie inside a buffer, from the argument.
    Check,        ///< See shader/checks/hooks.hpp.
};

std::vector<ir::Value> callImport(Import import, uint64_t detail, std::initializer_list<ir::Value> arguments,
                                  std::initializer_list<ir::Type> results);

/// For a coherent load or an atomic, which could otherwise see a write that a sparse buffer is to drop.
ir::Value zeroIfUnbound(ir::Value loaded, ir::Pointer base, ir::UInt signedOffset);

std::array<ir::UInt, 4> callImageImport(const sampler::Operation& operation, sampler::Operands operands);

/// Emits what callImageImport stood for.
std::vector<ir::Value> resolveImageImport(uint64_t detail, std::span<const ir::Value> arguments);

} // namespace extrema::shader
