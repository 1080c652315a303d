// A large shader is often many in one, chosen among by push constants or uniforms. A switch is a condition that is the
// same throughout a run and guards much code. The compiler leaves out what the switches have never turned on.
//
//     n = Load constants                                   Assuming that n > 16 is false:
//     If n > 16  A  Else  B  End               =>          B
#pragma once

#include <span>
#include <vector>

#include "ir/typed.hpp"

namespace extrema::ir {

constexpr size_t maxSwitches = 64;

/// In the order of the code.
std::vector<Value> findSwitches(const Function& function);

/// Emits into the current builder a bit for each switch.
ULong emitSwitches(const Function& function, std::span<const Value> switches);

/// The switches in `mask` are as in `bits`.
struct Assumption {
    uint64_t mask = 0;
    uint64_t bits = 0;

    bool holds(uint64_t actual) const { return (actual & mask) == bits; }
    bool operator==(const Assumption&) const = default;
};

Function assumeSwitches(const Function& function, std::span<const Value> switches, Assumption assumption);

} // namespace extrema::ir
