#include "shader/translate/flow.hpp"

#include "base/assert.hpp"
#include "shader/spirv/instruction.hpp"

namespace extrema::shader {

ir::Label Flow::beginBlock() {
    enter(ir::Op::Block);
    return builder_.beginBlock();
}

ir::Label Flow::beginLoop() {
    enter(ir::Op::Loop);
    return builder_.beginLoop();
}

void Flow::beginIf(ir::Mask condition) {
    enter(ir::Op::If);
    builder_.beginIf(condition.value);
}

void Flow::beginElse() {
    EXTREMA_ASSERT(open_.size() > 1);
    flush();
    open_.back().serial = ++serial_;
    builder_.beginElse();
}

void Flow::end() {
    EXTREMA_ASSERT(open_.size() > 1);
    flush();
    open_.pop_back();
    builder_.end();
}

void Flow::breakIf(ir::Label target, ir::Mask condition) {
    flush();
    hasBreaks_ = true;
    builder_.breakIf(target, condition.value);
}

ir::Value Flow::read(Cell& cell) {
    const bool known = cell.pending || (cell.writtenOnce && cell.written && isOpen(cell.scope));
    return known ? cell.written : builder_.loadVariable(variableOf(cell));
}

void Flow::write(Cell& cell, ir::Value value) {
    require(builder_.typeOf(value) == cell.type, "a value has the wrong type");
    if (!cell.pending)
        pending_.push_back(&cell);
    cell.pending = true;
    cell.written = value;
    cell.scope = scope();
}

void Flow::replace(Cell& cell, FunctionRef<ir::Value(ir::Value)> equal) {
    if (cell.pending)
        cell.written = equal(cell.written);
    else
        builder_.storeVariable(variableOf(cell), equal(builder_.loadVariable(variableOf(cell))));
}

void Flow::call(FunctionRef<void()> body) {
    const size_t before = pending_.size();
    const uint32_t flushesBefore = flushes_;
    ++callDepth_;
    body();
    size_t kept = flushes_ == flushesBefore ? before : 0;
    for (size_t index = kept; index < pending_.size(); ++index)
        if (pending_[index]->callDepth < callDepth_)
            pending_[kept++] = pending_[index];
    pending_.resize(kept);
    --callDepth_;
}

void Flow::flush() {
    for (Cell* cell : pending_) {
        builder_.storeVariable(variableOf(*cell), cell->written);
        cell->pending = false;
    }
    pending_.clear();
    ++flushes_;
}

void Flow::enter(ir::Op construct) {
    flush();
    open_.push_back(
        {++serial_, construct == ir::Op::Loop || inLoop(), construct != ir::Op::Block || open_.back().isConditional});
}

uint32_t Flow::variableOf(Cell& cell) {
    if (cell.variable == Cell::unallocated)
        cell.variable = builder_.addVariable(cell.type);
    return cell.variable;
}

} // namespace extrema::shader
