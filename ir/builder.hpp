#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "base/function_ref.hpp"
#include "ir/function.hpp"

namespace extrema::ir {

/// A Block or Loop, as the target of a Break.
struct Label {
    uint32_t id = 0;
};

/// Appends instructions to a function, folding constants and reusing equal values as it goes.
///
/// Emitters describe one lane, and may branch on anything: later passes find what is uniform and mask the rest. A value
/// may be used after the construct that defines it, provided that the lanes which use it have executed the definition.
/// While it lives, a builder is the thread's current one, which the typed layer in ir/typed.hpp emits into.
/// An operand of the wrong type, or a function past the size limit, throws extrema::Error.
class Builder {
public:
    static constexpr uint32_t maxInstructions = 1U << 22;

    explicit Builder(uint32_t lanes = defaultLanes);
    ~Builder();
    Builder(const Builder&) = delete;
    Builder& operator=(const Builder&) = delete;

    static Builder& current();

    Function finish();

    const Function& function() const { return *function_; }
    uint32_t lanes() const { return function().lanes; }
    Type typeOf(Value value) const { return function()[value].type; }

    /// The bits of a value that is the same constant in every lane. True is 1.
    std::optional<uint64_t> constantBits(Value value) const {
        const Instruction& definition = function()[value];
        return definition.op == Op::Constant ? std::optional(definition.immediate) : std::nullopt;
    }

    /// The pointer given to Program::run, unless it has been redirected.
    Value arguments() { return arguments_ ? arguments_ : emit(Op::Arguments); }
    void redirectArguments(Value pointer) { arguments_ = pointer; }

    Value emit(Instruction instruction);
    Value emit(Op op, Value a = {}, Value b = {}, Value c = {});
    Value convert(Op op, Type result, Value operand);
    Value constant(Type type, uint64_t bits);
    Value laneConstant(Type type, FunctionRef<uint32_t(uint32_t lane)> word);

    /// A variable holds zero until it is stored to.
    uint32_t addVariable(Type type);
    /// For a caller that knows that every path stores to the variable before it loads it.
    uint32_t addUninitializedVariable(Type type);
    Value loadVariable(uint32_t variable);
    void storeVariable(uint32_t variable, Value value);

    /// The address of `bytes` of the instance's private memory, on a cache line. It starts undefined.
    Value allocateScratch(uint32_t bytes);

    /// False after an unconditional Break, where nothing is emitted.
    bool isReachable() const;

    Label beginBlock();
    Label beginLoop();
    /// For passes, which know the variables that the loop stores to. The others keep their known values inside it.
    Label beginLoop(std::span<const uint32_t> storedVariables);
    void beginIf(Value condition, bool isLikely = false);
    void beginElse();
    void end();
    void breakIf(Label target, Value condition);

    std::vector<Value> call(const Callee& callee, std::span<const Value> arguments, std::span<const Type> results);

private:
    friend class Copier;

    /// For an instruction that is well typed, and whose operands are in scope.
    Value emitChecked(Instruction instruction);

    /// For a lanewise one that also has nothing to fold, and need not be merged with an equal one. Its operands index
    /// `copies`. The code must be reachable.
    Value emitVerbatim(const Instruction& instruction, const Value* copies);

    Value inScope(Value value);

    struct State;
    std::unique_ptr<State> state_;
    const Function* function_;
    Value arguments_;
};

/// Emits what a Call stands for, and returns its results.
using CallHandler = FunctionRef<std::vector<Value>(const Callee& callee, std::span<const Value> arguments)>;

/// Emits a copy of `function` into the current builder, with variables and scratch memory of its own.
void inlineFunction(const Function& function, CallHandler handler);

/// The memory that one lane needs for the function's arrays. Those that are not live together share it.
uint64_t arrayBytesPerLane(const Function& function);

/// Promotes variables, folds, and drops dead code. A program does this itself; it is for functions that are kept.
Function simplify(const Function& function);

} // namespace extrema::ir
