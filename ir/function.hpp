// A function is a flat list of instructions, in which Block, Loop, If, Else and End mark structured control flow.
// Each instruction defines at most one value, named by its index. What flows round a loop or out of a construct does
// so in a variable.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "ir/ops.hpp"

namespace extrema::ir {

constexpr uint32_t defaultLanes = 16;
constexpr uint32_t maxLanes = 32;
constexpr uint32_t maxIndependentTurns = 16;
constexpr uint32_t maxArrayLength = 1U << 24;
constexpr uint32_t maxDisplacement = 1U << 16; ///< Of a bounded access.

struct Value {
    uint32_t id = 0; ///< Zero is no value.

    explicit operator bool() const { return id != 0; }
    bool operator==(const Value&) const = default;
};

/// What the emitter knows of the memory that a load reads.
enum class Memory : uint8_t {
    Mutable,
    Coherent,  ///< Other threads write it during the run, so each access is made, in order.
    Opaque,    ///< Mutable, and read from memory even where the compiler knows what was stored.
    Invariant, ///< Nothing writes it during the run, so equal loads are merged.
    Constant,  ///< Invariant, and readable even where control flow does not reach the load, so it is hoisted too.
};

struct Instruction {
    Op op = Op::Nop;
    Type type = Type::Void;
    Memory memory = Memory::Mutable;
    uint8_t bytes = 0; ///< The size of one element in memory; narrower than the type, it is zero-extended.
    Value operands[5] = {};
    uint64_t immediate = 0;

    bool operator==(const Instruction&) const = default;

    Value size() const { return operands[op == Op::LoadWithin ? 3 : 4]; } ///< Of a bounded access.
    bool isLikely() const { return immediate != 0; }                      ///< Of an If: its Else seldom runs.
    uint32_t firstLane() const { return immediate & 0xff; }               ///< Of a run.
    uint32_t laneCount() const { return (immediate >> 8) & 0xff; }
};

/// Called once for all lanes. It must not throw.
using HostFunction = uint64_t (*)(uint64_t, uint64_t, uint64_t);

struct RoutineFamily;

/// What a Call calls: a routine of a family, or else an import, which whoever inlines the function supplies.
struct Callee {
    const RoutineFamily* family = nullptr;
    uint32_t import = 0;
    uint32_t resultCount = 0;
    uint64_t detail = 0;
    size_t site = 0; ///< Of a routine's call, once its program has numbered them.
};

/// Plain data: without routines and host addresses, it can be stored as bytes.
struct Function {
    uint32_t lanes = defaultLanes;
    uint32_t scratchBytes = 0;
    std::vector<Instruction> code;
    std::vector<Type> variables;
    std::vector<uint32_t> laneWords;
    std::vector<Callee> callees;

    const Instruction& operator[](Value value) const { return code[value.id]; }
};

std::string print(const Function& function);

/// The first fault in the function's structure, types or scopes, or an empty string. Safe on arbitrary data.
std::string validate(const Function& function);

} // namespace extrema::ir
