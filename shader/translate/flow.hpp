// The IR's control flow, with variables whose stores wait until control flow needs them. Most of what a front end keeps
// in variables then never becomes one in the IR.
#pragma once

#include <vector>

#include "ir/typed.hpp"

namespace extrema::shader {

/// A Block, a Loop, or one side of an If.
struct Scope {
    uint32_t depth = 0;
    uint32_t serial = 0;
};

/// One scalar of a variable.
struct Cell {
    static constexpr uint32_t unallocated = ~0U;

    ir::Type type = ir::Type::Void;
    bool pending = false;     ///< The IR's variable does not hold `written` yet.
    bool writtenOnce = false; ///< So `written` holds inside loops too, which the builder could not assume.
    uint16_t callDepth = 0;
    uint32_t variable = unallocated;
    ir::Value written;
    Scope scope; ///< Of the last write.
};

class Flow {
public:
    explicit Flow(ir::Builder& builder) : builder_(builder) {}

    ir::Label beginBlock();
    ir::Label beginLoop();
    void beginIf(ir::Mask condition);
    void beginElse();
    void end();
    void breakIf(ir::Label target, ir::Mask condition = true);

    Scope scope() const { return {static_cast<uint32_t>(open_.size() - 1), open_.back().serial}; }
    bool isOpen(Scope scope) const { return scope.depth < open_.size() && open_[scope.depth].serial == scope.serial; }
    bool inLoop() const { return open_.back().inLoop; }

    /// False if the lanes that entered the shader are sure to be all active here.
    bool mayDiverge() const { return open_.back().isConditional || hasBreaks_; }

    ir::Value read(Cell& cell);
    void write(Cell& cell, ir::Value value);
    /// Puts an equal value in the place of the one that it holds. That does not count as its one write.
    void replace(Cell& cell, FunctionRef<ir::Value(ir::Value)> equal);

    /// Runs `body` as an inlined call. Cells of its depth are dead afterwards, so their last values are never stored.
    void call(FunctionRef<void()> body);
    uint16_t callDepth() const { return callDepth_; }

private:
    struct Open {
        uint32_t serial = 0;
        bool inLoop = false;
        bool isConditional = false; ///< It is, or is inside, a Loop or an If.
    };

    void flush();
    void enter(ir::Op construct);
    uint32_t variableOf(Cell& cell);

    ir::Builder& builder_;
    std::vector<Open> open_{Open{}};
    std::vector<Cell*> pending_;
    uint32_t serial_ = 0;
    uint32_t flushes_ = 0;
    uint16_t callDepth_ = 0;
    bool hasBreaks_ = false;
};

} // namespace extrema::shader
