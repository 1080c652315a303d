#include "ir/passes/shape.hpp"

#include <algorithm>

#include "ir/passes/liveness.hpp"

namespace extrema::ir {
namespace {

int32_t laneConstantStride(const Function& function, const Instruction& instruction) {
    const uint32_t* words = &function.laneWords[instruction.immediate];
    for (uint32_t lane = 2; lane < function.lanes; ++lane)
        if (words[lane] - words[lane - 1] != words[1] - words[0])
            return varying;
    return instruction.type == Type::I32 ? static_cast<int32_t>(words[1] - words[0]) : varying;
}

/// Of an operation with an operand that is not uniform.
int32_t affineStride(const Function& function, const Instruction& instruction, const std::vector<int32_t>& strides) {
    const int32_t first = strides[instruction.operands[0].id];
    const int32_t second = strides[instruction.operands[1].id];
    if (instruction.type != Type::I32 || first == varying || second == varying)
        return varying;
    const auto a = static_cast<uint32_t>(first);
    const auto b = static_cast<uint32_t>(second);
    const Instruction& factor = function[instruction.operands[1]];
    const auto constant = static_cast<uint32_t>(factor.immediate);
    uint32_t stride = 0;
    if (instruction.op == Op::Add)
        stride = a + b;
    else if (instruction.op == Op::Sub)
        stride = a - b;
    else if (instruction.op == Op::Mul && factor.op == Op::Constant)
        stride = a * constant;
    else if (instruction.op == Op::Shl && factor.op == Op::Constant)
        stride = a << (constant & 31);
    // Strides that cancel do not make a value uniform, since the tiers hold it as they hold its operands.
    return stride != 0 ? static_cast<int32_t>(stride) : varying;
}

/// Starts from "everything is uniform" and sweeps until nothing more proves otherwise.
class Analysis {
public:
    Analysis(const Function& function, const Structure* structure, const Liveness* liveness,
             std::vector<bool> uniformCalls = {})
        : function_(function), structure_(structure), liveness_(liveness), uniformCalls_(std::move(uniformCalls)),
          stored_(function.variables.size()), loaded_(function.variables.size()) {
        shapes_.strides.resize(function.code.size());
        shapes_.variableStrides.resize(function.variables.size());
        if (structure != nullptr) {
            shapes_.waitingFrom.resize(function.code.size(), UINT32_MAX);
            shapes_.masked.resize(function.code.size());
        }
    }

    Shapes run() {
        do {
            changed_ = false;
            for (uint32_t index = 1; index < function_.code.size(); ++index) {
                const Instruction& instruction = function_.code[index];
                if (info(instruction.op).kind == Kind::Lanewise)
                    shapes_.strides[index] = lanewiseStride(instruction);
                else if (instruction.op == Op::StoreVariable)
                    visitStore(index);
                else if (info(instruction.op).kind != Kind::Control)
                    shapes_.strides[index] = strideOf(instruction);
                else if (structure_ != nullptr)
                    visitControl(index);
            }
        } while (changed_);
        return std::move(shapes_);
    }

private:
    /// Most instructions come this way, and it has few branches to mispredict.
    int32_t lanewiseStride(const Instruction& instruction) const {
        const int32_t* strides = shapes_.strides.data();
        const Value* operands = instruction.operands;
        const int32_t any = strides[operands[0].id] | strides[operands[1].id] | strides[operands[2].id];
        return any == 0 || any == varying ? any : affineStride(function_, instruction, shapes_.strides);
    }

    int32_t strideOf(const Instruction& instruction) {
        const auto isUniform = [&](Value operand) { return shapes_.isUniform(operand); };
        switch (instruction.op) {
        case Op::LaneConstant: return laneConstantStride(function_, instruction);
        case Op::LoadVariable:
            stored_[instruction.immediate] = loaded_[instruction.immediate] = true;
            return shapes_.variableStrides[instruction.immediate];
        case Op::ReadLane:
        case Op::MaskToBits:
        case Op::CallHost: return 0;
        case Op::Call: lastCallIsUniform_ = !uniformCalls_.empty() && uniformCalls_[instruction.immediate]; return 0;
        case Op::CallResult: return lastCallIsUniform_ ? 0 : varying;
        case Op::Active:
        case Op::Array:
        case Op::BitsToMask:
        case Op::Compress:
        case Op::LoadRun:
        case Op::Atomic: return varying;
        case Op::Shuffle:
            // Lowering turns these into a ReadLane.
            return structure_ != nullptr && instruction.operands[0] == instruction.operands[1] &&
                           (isUniform(instruction.operands[0]) || isUniform(instruction.operands[2]))
                       ? 0
                       : varying;
        default: return std::ranges::all_of(instruction.operands, isUniform) ? 0 : varying;
        }
    }

    bool isNeededByWaitingLanes(uint32_t index, uint64_t variable) const {
        for (uint32_t outer = structure_->parent(index); outer != 0; outer = structure_->parent(outer)) {
            if (!shapes_.hasWaitingLanes(outer, index))
                continue;
            const uint32_t otherArm = structure_->otherArm(outer);
            if (liveness_->isLiveAfter(otherArm > index ? otherArm : structure_->end(outer), variable))
                return true;
        }
        return false;
    }

    void visitStore(uint32_t index) {
        const Instruction& store = function_.code[index];
        int32_t stride = shapes_.strides[store.operands[0].id];
        if (structure_ != nullptr && isNeededByWaitingLanes(index, store.immediate)) {
            shapes_.masked[index] = true;
            stride = varying;
        }
        int32_t& known = shapes_.variableStrides[store.immediate];
        if (!stored_[store.immediate]) {
            stored_[store.immediate] = true;
            known = stride;
        } else if (known != stride && known != varying) {
            known = varying;
            changed_ = changed_ || loaded_[store.immediate];
        }
    }

    void waitFrom(uint32_t construct, uint32_t index) {
        if (index < shapes_.waitingFrom[construct]) {
            shapes_.waitingFrom[construct] = index;
            changed_ = true;
        }
    }

    void visitControl(uint32_t index) {
        const Instruction& instruction = function_.code[index];
        if (instruction.op == Op::If && !shapes_.isUniform(instruction.operands[0]))
            shapes_.waitingFrom[index] = index;
        else if (instruction.op == Op::Break)
            visitBreak(index);
    }

    void visitBreak(uint32_t index) {
        const Instruction& instruction = function_.code[index];
        const auto target = static_cast<uint32_t>(instruction.immediate);
        bool divergent = !shapes_.isUniform(instruction.operands[0]);
        for (uint32_t outer = structure_->parent(index); outer != target; outer = structure_->parent(outer))
            divergent = divergent || shapes_.hasWaitingLanes(outer, index);
        if (!divergent)
            return;
        shapes_.masked[index] = true;
        for (uint32_t outer = structure_->parent(index); outer != target; outer = structure_->parent(outer))
            shapes_.masked[outer] = true;
        // In a loop, the lanes that left in one turn wait through all of the next.
        uint32_t from = index;
        for (uint32_t loop = structure_->loop(index); loop >= target; loop = structure_->loop(loop))
            from = loop;
        waitFrom(target, from);
    }

    const Function& function_;
    const Structure* structure_;
    const Liveness* liveness_;
    std::vector<bool> uniformCalls_;
    bool lastCallIsUniform_ = false;
    Shapes shapes_;
    std::vector<bool> stored_; ///< By variable: its stride has been chosen.
    std::vector<bool> loaded_; ///< By variable: a load has taken that stride.
    bool changed_ = false;
};

} // namespace

Shapes findShapes(const Function& function, const Structure& structure, const std::vector<bool>& uniformCalls) {
    const Liveness liveness(function, structure);
    return Analysis(function, &structure, &liveness, uniformCalls).run();
}

bool isAmongWaitingLanes(const Structure& structure, const Shapes& shapes, uint32_t index) {
    for (uint32_t outer = structure.parent(index); outer != 0; outer = structure.parent(outer))
        if (shapes.hasWaitingLanes(outer, index))
            return true;
    return false;
}

Shapes findShapesWithUniformFlow(const Function& function) {
    return Analysis(function, nullptr, nullptr).run();
}

} // namespace extrema::ir
