// A value of 16 lanes takes four vector registers in a row, which one instruction can load, store or use as a table. A
// uniform value takes one, a splat, or a general register. A Bool that varies is a vector of all ones or zeros.
//
//   x0-x2, v0-v3   temporaries, which hold nothing from one IR instruction to the next
//   x3-x15         uniform integers, and masks as bits
//   v4-v7          splats
//   v8-v31         six vectors
//   x16, x17       the encoder's
//   x19-x21        the frame, the pool, and the count of work
#pragma once

#include <initializer_list>

#include "ir/passes/passes.hpp"
#include "ir/quick/neon/encoder.hpp"
#include "ir/quick/places.hpp"

namespace extrema::ir::quick::neon {

enum GeneralTemporary : Register { X0, X1, X2 };
/// Fetching a Bool may change the first two.
enum VectorTemporary : Register { V0, V1, V2, V3 };

constexpr Register frameBase = 19;
constexpr Register poolBase = 20;
constexpr Register workCount = 21;

/// The registers of a vector, or a splat that stands for all four.
struct Lanes {
    Register first = noRegister;
    bool isSplat = false;

    uint32_t parts() const { return isSplat ? 1 : partCount; }
    Register operator[](uint32_t part) const { return isSplat ? first : static_cast<Register>(first + part); }
};

/// Nothing here changes the flags or a general temporary.
class Places final : public quick::Places {
public:
    Places(const Lowered& lowered, const Lifetimes& lifetimes, Encoder& encoder);

    /// Of a uniform value, or a Bool.
    Register general(Value value);
    /// A splat, if the value is uniform.
    Lanes lanes(Value value);
    /// Four registers, even if it is.
    Register vector(Value value);

    /// Registers for the result: those of one of the operands if it dies here. They must have been fetched.
    Lanes defineLanes(bool isUniform, std::initializer_list<Value> operands = {});
    /// A vector for the result that starts with an operand in it.
    Lanes defineFrom(Value operand);

    /// Puts the word in each lane of a temporary.
    void fill(Register target, uint32_t word);

private:
    void spill(Address home, File file, Register source, bool wide) override;
    bool isUniform(Value value) const { return uniform_[value.id] != 0; }
    Register splat(Value value);
    void expandBits(Register target, Register bits);
    void collectBits(Register target, Register source);

    const std::vector<uint8_t>& uniform_;
    Encoder& encoder_;
    Address pairedBits_;
};

} // namespace extrema::ir::quick::neon
