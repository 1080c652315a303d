#pragma once

#include "ir/quick/places.hpp"
#include "ir/quick/x86/encoder.hpp"

namespace extrema::ir::quick::x86 {

// Registers with a fixed job. Rax, Rcx and the temporaries hold nothing from one IR instruction to the next.
constexpr Register frameBase = Rbx;
constexpr Register poolBase = Rbp;
constexpr Register workCount = R15;
constexpr Register firstTemporary = 0;
constexpr Register secondTemporary = 2;
constexpr Register temporaryMask = 1;

class Places final : public quick::Places {
public:
    Places(const Function& function, const Lifetimes& lifetimes, Encoder& encoder);

    // Only a uniform value or a Bool can be in a general register. With AVX2, fetching a Bool there changes the flags,
    // and a Bool is in a vector register in place of a mask.

    Register general(Value value);
    Register vector(Value value);
    Register mask(Value value);

    /// A register that holds the value already, or else its home.
    Operand vectorOperand(Value value, bool mayBroadcast = true);
    Operand broadcastFromPool(uint32_t word);

    /// A register for the result that starts with an operand in it.
    Register defineFrom(File file, Value operand);

private:
    void spill(Address home, File file, Register source, bool wide) override;
    void expandBits(Register target, Register bits);
    void collectBits(Register target, Register source);

    Encoder& encoder_;
};

} // namespace extrema::ir::quick::x86
