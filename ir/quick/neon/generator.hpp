#pragma once

#include <optional>

#include "base/function_ref.hpp"
#include "ir/quick/neon/places.hpp"
#include "ir/quick/walk.hpp"

namespace extrema::ir::quick::neon {

/// Writes AArch64 code.
class Generator final : private Walk {
public:
    explicit Generator(const Lowered& lowered);

    MachineCode run() { return walk(places_, encoder_); }

private:
    /// What an access moves, lane by lane.
    struct Data {
        Direction direction;
        uint32_t bytes;
        Lanes lanes;                   ///< Of up to 4 bytes.
        Address slot;                  ///< Of 8 bytes,
        Register uniform = noRegister; ///< unless they are a uniform value that is stored.
    };

    // Those that return a bool emit nothing when it is false.

    // generator.cpp
    void emitEntry() override;
    void emitReturn() override;
    void moveSavedRegisters(Direction direction);
    void addWork(uint32_t count) override;
    uint32_t jump() override { return encoder_.jump(); }
    uint32_t jumpIf(Value condition, bool when, uint32_t distance) override;
    uint32_t storeCodeAddress(Address target) override;
    void aim(uint32_t jump, uint32_t target) override { encoder_.aim(jump, target); }
    void storeTrue(Address byte) override;
    bool emitOperation(const Instruction& instruction) override;
    void callHost(const Instruction& instruction) override;
    void callStep(Handler handler, Address step) override;

    // scalar.cpp
    bool emitScalar(const Instruction& instruction);
    void emitArithmetic(const Instruction& instruction, Code code, Code immediateCode = 0);
    void emitDivision(const Instruction& instruction);
    void setFlags(Value a, Value b);
    void emitComparison(const Instruction& instruction, Condition condition);
    void emitChoice(Condition condition, Value whenTrue, Value whenFalse);
    /// Sets the flags from a uniform Bool, and returns the condition in which it is true.
    Condition test(Value value);

    // vector.cpp
    bool emitVector(const Instruction& instruction);
    bool emitFromTable(const Instruction& instruction);
    void blend(Register target, Register condition, Register whenTrue, Register whenFalse);
    void emitSelect(const Instruction& instruction);
    void emitMinOrMax(const Instruction& instruction);
    void emitFma(const Instruction& instruction);
    void emitShiftByConstant(const Instruction& instruction);
    Lanes defineLanes(std::initializer_list<Value> operands = {}) {
        return places_.defineLanes(isUniform({index_}), operands);
    }

    // wide.cpp
    bool emitWide(const Instruction& instruction);
    void emitLowWord(Value value);
    void emitExtension(const Instruction& instruction);
    void loadWidePart(Register pair, Value value, uint32_t part);
    void copyBytes(Address target, Address source, uint32_t bytes);

    // shuffle.cpp
    void emitShuffle(const Instruction& instruction);
    void emitConstantShuffle(Register target, const std::array<Lanes, 2>& tables, const uint32_t* words);
    bool emitReadLane(const Instruction& instruction);

    // memory.cpp
    Form formOfVariable(Type type, bool isUniform) const override;
    void loadVariable(Variable variable) override;
    void storeVariable(Variable variable, Value value) override;
    void storeLanes(Address slot, Value value) override;
    bool emitAccess(const Instruction& instruction);
    Address baseAddress(Value base);
    Address address(Value base, Value offset);
    void accessScalar(const Instruction& instruction);
    void accessLanes(const Instruction& instruction);
    void accessRun(const Instruction& instruction);
    Data dataToStore(const Instruction& instruction);
    Data defineLoaded(const Instruction& instruction, bool loadsEveryLane);
    void moveLanes(const Data& data, uint32_t lanes, Register mask, FunctionRef<Address(uint32_t lane)> addressOf);
    void moveWholeRun(const Data& data, uint32_t first, uint32_t count, Address at);
    void moveNarrowPart(const Data& data, Register part, Address at);

    Encoder encoder_;
    Places places_;
    std::optional<Condition> flags_; ///< A comparison that serves only a branch is left in the flags.
};

} // namespace extrema::ir::quick::neon
