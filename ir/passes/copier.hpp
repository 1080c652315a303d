#pragma once

#include <vector>

#include "ir/builder.hpp"
#include "ir/passes/structure.hpp"

namespace extrema::ir {

/// Emits another function's instructions into the current builder, one at a time, as a pass asks.
class Copier {
public:
    /// A hasty copier folds and merges only the operations whose operands have become something else.
    explicit Copier(const Function& source, bool hasty = false);

    /// For a pass that changes the lane count, and itself emits all that depends on it.
    struct AnyLanes {};
    Copier(const Function& source, AnyLanes);

    /// An instruction may be copied again, and then later ones use the newest copy.
    void copy(uint32_t index);

    /// In place of copying a Call, whose arguments have been copied.
    void replaceCall(uint32_t index, CallHandler handler);

    /// For a CallResult.
    void setResult(uint32_t index, Value result);

    /// Begins a Block or Loop. A loop may also store to `stored`, which are variables of the builder's.
    Label begin(uint32_t index, std::vector<uint32_t> stored = {});

    /// The instruction with the copies of its operands.
    Instruction translated(uint32_t index) const;

    Value& operator[](Value old) { return values_[old.id]; }
    Label label(uint64_t construct) const { return {values_[construct].id}; }
    uint32_t variable(uint64_t old) const { return firstVariable_ + static_cast<uint32_t>(old); }
    const Structure& structure() const { return structure_; }

private:
    void copyCall(uint32_t index);
    bool hasSameOperands(const Instruction& old) const;

    const Function& source_;
    Builder& builder_;
    Structure structure_;
    std::vector<Value> values_;
    std::vector<Value> arguments_;
    std::vector<Value> results_;
    uint32_t firstVariable_;
    uint64_t firstScratchByte_;
    bool hasty_ = false;
};

} // namespace extrema::ir
