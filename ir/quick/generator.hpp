#pragma once

#include <optional>

#include "ir/passes/passes.hpp"
#include "ir/quick/places.hpp"

namespace extrema::ir::quick {

/// The extension of the opcode of a shift by an immediate.
constexpr Register shiftDirection(Op op) {
    return op == Op::Shl ? 6 : op == Op::ShrU ? 2 : 4;
}

/// Writes AVX2 or AVX-512 code for a lowered function of 16 lanes, in one pass. An operation that it has no
/// instructions for calls the interpreter's handler.
class Generator {
public:
    Generator(const Lowered& lowered, bool hasAvx512);

    std::span<const uint8_t> code() const { return encoder_.code(); }
    uint32_t start() const { return start_; }
    const std::vector<std::byte>& pool() const { return places_.pool(); }
    uint32_t frameBytes() const { return places_.frameBytes(); }
    bool hasBarriers() const { return hasBarriers_; }

private:
    // Those that return a bool emit nothing when it is false.

    // generator.cpp
    Form formOfVariable(size_t variable) const;
    void emitEntry();
    void emitInstruction(const Instruction& instruction);
    void emitLeaf(const Instruction& instruction);
    void emitControl(const Instruction& instruction);
    void emitExit();
    void countWork(uint32_t atLeast);
    void callHost(const Instruction& instruction);
    void callHandler(const Instruction& instruction);
    uint32_t slotForHandler(Value value, uint32_t position);
    void callAddress(uintptr_t address);

    // scalar.cpp
    bool emitScalar(const Instruction& instruction);
    void emitArithmetic(uint8_t group, Register target, Value operand, bool wide);
    /// Whether the next instruction, perhaps after a Not, is a branch and the only use of this one.
    bool servesOnlyABranch(uint32_t index) const;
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
    bool accessLanesAvx2(const Instruction& instruction);
    bool accessRunAvx2(const Instruction& instruction);

    // memory.cpp
    void loadVariable(const Instruction& instruction);
    void storeVariable(const Instruction& instruction);
    bool emitAccess(const Instruction& instruction);
    void accessScalar(const Instruction& instruction);
    Operand baseAddress(Value base);
    Operand address(Value base, Value offset);
    void copyWide(Operand target, Value source);

    bool isUniform(Value value) const { return lowered_.uniform[value.id] != 0; }
    bool hasUniformOperands(const Instruction& instruction) const;
    bool isWide(Value value) const { return byteSize(function_[value].type) == 8; }
    bool isConstant(Value value) const { return places_.form(value) == Form::Constant; }

    struct Variable {
        Form form;
        Operand home;
    };

    const Lowered& lowered_;
    const Function& function_;
    Structure structure_;
    Lifetimes lifetimes_;
    Encoder encoder_;
    Places places_;
    uint32_t index_ = 0;
    uint32_t start_ = 0;
    uint32_t exit_ = 0;
    uint32_t uncounted_ = 0;
    bool hasBarriers_ = false;
    std::optional<Condition> flags_; ///< A comparison that serves only a branch is left in the flags.
    std::vector<Variable> variables_;
    std::vector<Operand> handlerSlots_;
    std::vector<uint32_t> positions_;                  ///< By instruction: the code after it.
    std::vector<std::pair<uint32_t, uint32_t>> jumps_; ///< Each jump, and the instruction after which it lands.
};

} // namespace extrema::ir::quick
