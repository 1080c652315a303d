#pragma once

#include <optional>

#include "ir/quick/walk.hpp"
#include "ir/quick/x86/places.hpp"

namespace extrema::ir::quick::x86 {

/// The extension of the opcode of a shift by an immediate.
constexpr Register shiftDirection(Op op) {
    return op == Op::Shl ? 6 : op == Op::ShrU ? 2 : 4;
}

struct CallRules;

/// Writes AVX2 or AVX-512 code.
class Generator final : private Walk {
public:
    Generator(const Lowered& lowered, bool hasAvx512, Convention convention);

    MachineCode run() { return walk(places_, encoder_); }

private:
    // Those that return a bool emit nothing when it is false.

    // generator.cpp
    void emitEntry() override;
    void emitReturn() override;
    void moveSavedVectors(Opcode loadOrStore);
    void addWork(uint32_t count) override;
    uint32_t jump() override { return encoder_.jump(); }
    uint32_t jumpIf(Value condition, bool when, uint32_t distance) override;
    uint32_t storeCodeAddress(Address target) override;
    void aim(uint32_t jump, uint32_t target) override { encoder_.aim(jump, target); }
    void storeTrue(Address byte) override;
    bool emitOperation(const Instruction& instruction) override;
    void callHost(const Instruction& instruction) override;
    void storeLanes(Address slot, Value value) override;
    void callStep(Handler handler, Address step) override;
    void defineMask(Address slot) override;
    void callAddress(uintptr_t address);

    // scalar.cpp
    bool emitScalar(const Instruction& instruction);
    void emitArithmetic(uint8_t group, Register target, Value operand, bool wide);
    void emitComparison(const Instruction& instruction, Condition condition);
    void emitShift(const Instruction& instruction);
    /// Sets the flags from a uniform Bool, and returns the condition in which it is true.
    Condition test(Value value);

    // vector.cpp
    bool emitVector(const Instruction& instruction);
    /// One instruction. If `constant` is not zero, it is the second operand of an operation that has only one.
    void emitPlain(const Instruction& instruction, Opcode opcode, int immediate = -1, uint32_t constant = 0);
    void emitVectorShift(const Instruction& instruction);
    void emitFma(const Instruction& instruction);
    void emitPickBytes(const Instruction& instruction);
    bool emitReadLane(const Instruction& instruction);

    // avx512.cpp
    bool emitAvx512(const Instruction& instruction);
    void emitOnMasks(const Instruction& instruction);
    bool emitWide(const Instruction& instruction);
    void emitShuffleAvx512(const Instruction& instruction);
    void expandMask(Register target, Value value);
    bool accessLanesAvx512(const Instruction& instruction);
    bool accessRunAvx512(const Instruction& instruction);
    Masking maskOfRun(const Instruction& instruction);

    // avx2.cpp
    bool emitAvx2(const Instruction& instruction);
    void emitComparisonAvx2(const Instruction& instruction);
    void emitShuffleAvx2(const Instruction& instruction);
    void emitToUnsignedAvx2(Value value);
    /// Leaves the `kept` bits of each lane in the first temporary, as 16 halves.
    void packHalves(Value words, uint32_t kept);

    // avx2_memory.cpp
    bool emitWideAvx2(const Instruction& instruction);
    void gatherAllLanes(const Instruction& instruction);
    bool accessLanesAvx2(const Instruction& instruction);
    bool accessNarrowRunAvx2(const Instruction& instruction);
    bool accessRunAvx2(const Instruction& instruction);

    // memory.cpp
    Form formOfVariable(Type type, bool isUniform) const override;
    void loadVariable(Variable variable) override;
    void storeVariable(Variable variable, Value value) override;
    bool emitAccess(const Instruction& instruction);
    void accessScalar(const Instruction& instruction);
    Operand baseAddress(Value base);
    Operand address(Value base, Value offset);
    void copyWide(Operand target, Value source);

    const CallRules& rules_;
    Encoder encoder_;
    Places places_;
    std::optional<Condition> flags_; ///< A comparison that serves only a branch is left in the flags.
};

} // namespace extrema::ir::quick::x86
