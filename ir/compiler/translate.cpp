// The walk over a function: its control flow, its variables, and the loops over its instances.

#include <algorithm>
#include <cstring>
#include <stdexcept>
#include <string_view>
#include <utility>

#include "ir/compiler/code_generator.hpp"

namespace extrema::ir::compiler {
namespace {

using Code = CodeGenerator;
using Block = LLVMBasicBlockRef;

/// Where an instance is, in the last word of its frame. Barriers are numbered from `firstBarrier`.
constexpr uint32_t finished = 0;
constexpr uint32_t atStart = 1;
constexpr uint32_t firstBarrier = 2;

constexpr uint32_t maxExtractedLanes = 7;

class Translator {
public:
    Translator(LLVMModuleRef module, const CompileRequest& request, const char* name)
        : request_(request), code_(module, request), values_(request.size), spilled_(request.size),
          exits_(request.size),
          hasBarriers_(std::count_if(request.code, request.code + request.size,
                                     [](const Instruction& each) { return each.op == Op::Barrier; }) != 0) {
        TypeRef parameters[] = {code_.pointer(), code_.pointer(), code_.integer(32)};
        code_.function = LLVMAddFunction(module, name, LLVMFunctionType(code_.integer(32), parameters, 3, 0));
    }

    Ref run() {
        code_.continueIn(code_.newBlock());
        for (uint32_t variable = 0; variable < request_.variableCount; ++variable) {
            TypeRef type = variableType(variable);
            variables_.push_back(code_.stackSlot(type));
            LLVMBuildStore(code_, LLVMConstNull(type), variables_.back());
        }
        beginInstances();
        for (uint32_t index = 1; index < request_.size; ++index)
            if (info(request_.code[index].op).kind == Kind::Leaf)
                values_[index] = emitLeaf(request_.code[index]);
        dispatchOnPlace();
        const std::vector<uint32_t> lanesRead = countLanesRead();
        for (uint32_t index = 1; index < request_.size; ++index) {
            if (info(request_.code[index].op).kind == Kind::Leaf)
                continue;
            values_[index] = emit(index);
            if (lanesRead[index] > maxExtractedLanes && Code::isVector(values_[index]))
                spilled_[index] = code_.spill(values_[index]);
        }
        endInstances();
        return code_.function;
    }

private:
    struct Construct {
        uint32_t start;
        Block other; ///< The head of a loop, or the arm of an If that is still to come.
    };

    /// By value. It is zero but on x86, where extracting a lane takes two or three operations.
    std::vector<uint32_t> countLanesRead() const {
        std::vector<uint32_t> counts(request_.size);
        for (uint32_t index = 1; index < request_.size && code_.x86Words() != 0; ++index)
            if (const Instruction& each = request_.code[index]; each.op == Op::ReadLane && each.type != Type::Bool)
                ++counts[each.operands[0].id];
        return counts;
    }

    /// Without mask registers, a mask is best kept as whole words.
    bool keepsWords(uint64_t variable) const {
        return request_.variables[variable] == Type::Bool && request_.uniformVariables[variable] == 0 &&
               !code_.abilities.hasMaskRegisters;
    }

    TypeRef variableType(uint64_t variable) const {
        TypeRef element = code_.scalar(keepsWords(variable) ? Type::I32 : request_.variables[variable]);
        return request_.uniformVariables[variable] != 0 ? element : LLVMVectorType(element, code_.lanes);
    }

    /// Each round runs every instance from where it is to its next barrier.
    void beginInstances() {
        counter_ = code_.stackSlot(code_.integer(32));
        firstRound_ = code_.stackSlot(code_.integer(1));
        waiting_ = code_.stackSlot(code_.integer(1));
        code_.store(Code::constant(code_.integer(1), 1), firstRound_);
        code_.fallInto(round_ = code_.newBlock());
        code_.store(code_.word(0), counter_);
        code_.store(Code::constant(code_.integer(1), 0), waiting_);
        code_.fallInto(instanceHead_ = code_.newBlock());
        nextInstance_ = code_.newBlock();
        instance_ = code_.load(code_.integer(32), counter_);
        Ref offset = code_.binary(LLVMMul, code_.cast(LLVMZExt, instance_, code_.integer(64)),
                                  Code::constant(code_.integer(64), hasBarriers_ ? request_.frameStride : 0));
        frame_ = LLVMBuildGEP2(code_, code_.integer(8), LLVMGetParam(code_.function, 1), &offset, 1, "");
    }

    Ref inFrame(uint64_t bytes) {
        Ref offset = code_.word(bytes);
        return LLVMBuildGEP2(code_, code_.integer(8), frame_, &offset, 1, "");
    }

    void dispatchOnPlace() {
        if (!hasBarriers_)
            return;
        place_ = inFrame(request_.frameStride - 4);
        Ref kept = code_.load(code_.integer(32), place_);
        Ref place = code_.select(code_.load(code_.integer(1), firstRound_), code_.word(atStart), kept);
        dispatch_ = LLVMBuildSwitch(code_, place, nextInstance_, 2);
        Block start = code_.newBlock();
        LLVMAddCase(dispatch_, code_.word(atStart), start);
        resumeIn(start);
    }

    /// Live variables are reloaded after a barrier. Clearing them all shows LLVM that none passes between instances.
    void resumeIn(Block block) {
        code_.continueIn(block);
        for (uint32_t variable = 0; variable < request_.variableCount; ++variable)
            LLVMBuildStore(code_, LLVMConstNull(variableType(variable)), variables_[variable]);
    }

    void emitBarrier() {
        Ref number = code_.word(firstBarrier + barriers_++);
        code_.store(number, place_);
        code_.store(Code::constant(code_.integer(1), 1), waiting_);
        LLVMBuildBr(code_, nextInstance_);
        Block resume = code_.newBlock();
        LLVMAddCase(dispatch_, number, resume);
        resumeIn(resume);
    }

    void endInstances() {
        if (hasBarriers_)
            code_.store(code_.word(finished), place_);
        code_.fallInto(nextInstance_);
        Ref next = code_.binary(LLVMAdd, instance_, code_.word(1));
        code_.store(next, counter_);
        Block roundEnd = code_.newBlock();
        Block exit = code_.newBlock();
        LLVMBuildCondBr(code_, code_.compare(LLVMIntULT, next, LLVMGetParam(code_.function, 2)), instanceHead_,
                        roundEnd);
        code_.continueIn(roundEnd);
        code_.store(Code::constant(code_.integer(1), 0), firstRound_);
        LLVMBuildCondBr(code_, code_.load(code_.integer(1), waiting_), round_, exit);
        code_.continueIn(exit);
        LLVMBuildRet(code_, code_.word(1));
    }

    Ref emitLeaf(const Instruction& instruction) {
        const auto constant = [&](uint64_t bits) {
            TypeRef integer = code_.integer(instruction.type == Type::Bool ? 1 : 8 * byteSize(instruction.type));
            return LLVMConstBitCast(Code::constant(integer, bits), code_.scalar(instruction.type));
        };
        switch (instruction.op) {
        case Op::Constant: return constant(instruction.immediate);
        case Op::LaneConstant: {
            Ref elements[maxLanes];
            for (uint32_t lane = 0; lane < code_.lanes; ++lane)
                elements[lane] = constant(request_.laneWords[instruction.immediate + lane]);
            return LLVMConstVector(elements, code_.lanes);
        }
        case Op::Arguments: return code_.cast(LLVMPtrToInt, LLVMGetParam(code_.function, 0), code_.integer(64));
        case Op::Instance: return instance_;
        default: return code_.cast(LLVMPtrToInt, inFrame(instruction.immediate), code_.integer(64));
        }
    }

    void markLikely(Ref branch) const {
        const std::string_view name = "branch_weights";
        LLVMMetadataRef parts[] = {LLVMMDStringInContext2(code_.context, name.data(), name.size()),
                                   LLVMValueAsMetadata(code_.word(2000)), LLVMValueAsMetadata(code_.word(1))};
        LLVMSetMetadata(branch, LLVMGetMDKindIDInContext(code_.context, "prof", 4),
                        LLVMMetadataAsValue(code_.context, LLVMMDNodeInContext2(code_.context, parts, 3)));
    }

    void emitControl(uint32_t index, Ref condition) {
        const Instruction& instruction = request_.code[index];
        const Op op = instruction.op;
        if (condition != nullptr && Code::isVector(condition))
            throw std::logic_error("a branch is not uniform");
        if (op == Op::Block || op == Op::Loop || op == Op::If) {
            exits_[index] = code_.newBlock();
            constructs_.push_back({index, op == Op::Block ? nullptr : code_.newBlock()});
        }
        Construct& construct = constructs_.back();
        if (op == Op::Loop) {
            code_.fallInto(construct.other);
        } else if (op == Op::If || op == Op::Break) {
            Block next = code_.newBlock();
            Ref branch = LLVMBuildCondBr(code_, condition, op == Op::If ? next : exits_[instruction.immediate],
                                         op == Op::If ? construct.other : next);
            if (op == Op::If && instruction.isLikely())
                markLikely(branch);
            code_.continueIn(next);
        } else if (op == Op::Else) {
            LLVMBuildBr(code_, exits_[construct.start]);
            code_.continueIn(std::exchange(construct.other, nullptr));
        } else if (op == Op::End) {
            const bool isLoop = request_.code[construct.start].op == Op::Loop;
            if (!isLoop && construct.other != nullptr)
                code_.fallInto(construct.other);
            LLVMBuildBr(code_, isLoop ? construct.other : exits_[construct.start]);
            code_.continueIn(exits_[construct.start]);
            constructs_.pop_back();
        }
    }

    Ref emitVariableAccess(const Instruction& instruction, Ref value) {
        const uint64_t variable = instruction.immediate;
        TypeRef type = variableType(variable);
        if (instruction.op == Op::LoadVariable) {
            value = LLVMBuildLoad2(code_, type, variables_[variable], "");
            return keepsWords(variable) && !code_.hasWordMasks() ? maskToBools(code_, value) : value;
        }
        value = request_.uniformVariables[variable] != 0 ? value : code_.widen(value);
        return LLVMBuildStore(code_, keepsWords(variable) ? code_.cast(LLVMSExt, value, code_.integer(32)) : value,
                              variables_[variable]);
    }

    /// Host calls are the rare way round an inlined routine, or reports, so registers are not arranged for them.
    Ref emitHostCall(const Instruction& instruction, const Ref* operands) {
        Ref callee = LLVMConstIntToPtr(Code::constant(code_.integer(64), instruction.immediate), code_.pointer());
        Ref call = code_.call(code_.integer(64), callee, {operands[0], operands[1], operands[2]});
        for (const char* name : {"cold", "nounwind"})
            LLVMAddCallSiteAttribute(
                call, LLVMAttributeFunctionIndex,
                LLVMCreateEnumAttribute(code_.context, LLVMGetEnumAttributeKindForName(name, std::strlen(name)), 0));
        return call;
    }

    Ref emitPure(const Instruction& instruction, Ref* operands, bool isVarying) {
        const OpInfo& row = info(instruction.op);
        const bool givesWords = code_.hasWordMasks() && isVarying && instruction.type == Type::Bool;
        if (Ref words = givesWords ? emitWithWordMasks(code_, instruction, operands) : nullptr)
            return words;
        const Instruction& first = request_.code[instruction.operands[0].id];
        const Instruction& second = request_.code[instruction.operands[1].id];
        if ((instruction.op == Op::Eq || instruction.op == Op::Ne) && first.op == Op::MaskToBits &&
            second.op == Op::Constant)
            if (Ref test = compareMaskBits(code_, instruction.op, values_[first.operands[0].id], second.immediate))
                return test;
        if (Ref memory = instruction.op == Op::ReadLane ? spilled_[instruction.operands[0].id] : nullptr)
            return code_.spilledLane(memory, code_.scalar(instruction.type),
                                     code_.binary(LLVMAnd, operands[1], code_.word(code_.lanes - 1)));
        if (row.kind == Kind::CrossLane)
            return emitCrossLane(code_, instruction, operands);
        for (uint32_t i = instruction.op == Op::Select ? 1 : 0; isVarying && i < row.operandCount; ++i)
            operands[i] = code_.widen(operands[i]);
        Ref result = emitLanewise(code_, instruction, operands);
        return givesWords ? maskToWords(code_, result) : result;
    }

    Ref emit(uint32_t index) {
        const Instruction& instruction = request_.code[index];
        const OpInfo& row = info(instruction.op);
        Ref operands[5] = {};
        for (uint32_t i = 0; i < row.operandCount; ++i)
            operands[i] = values_[instruction.operands[i].id];
        if (row.kind == Kind::Lanewise || row.kind == Kind::CrossLane)
            return emitPure(instruction, operands, request_.uniform[index] == 0);
        switch (instruction.op) {
        case Op::LoadVariable:
        case Op::StoreVariable: return emitVariableAccess(instruction, operands[0]);
        case Op::Load:
        case Op::Store:
        case Op::LoadRun:
        case Op::StoreRun:
        case Op::Atomic: return emitAccess(code_, instruction, operands);
        case Op::Fence: return LLVMBuildFence(code_, LLVMAtomicOrderingSequentiallyConsistent, 0, "");
        case Op::Prefetch: {
            Ref base = code_.cast(LLVMIntToPtr, operands[0], code_.pointer());
            Ref address = LLVMBuildGEP2(code_, code_.integer(8), base, &operands[1], 1, "");
            return code_.intrinsic("llvm.prefetch", {code_.pointer()},
                                   {address, code_.word(0), code_.word(3), code_.word(1)});
        }
        case Op::CallHost: return emitHostCall(instruction, operands);
        case Op::Barrier: emitBarrier(); break;
        case Op::Abandon:
            LLVMBuildRet(code_, code_.word(0));
            code_.continueIn(code_.newBlock());
            break;
        default:
            if (row.kind == Kind::Control)
                emitControl(index, operands[0]);
        }
        return nullptr;
    }

    const CompileRequest& request_;
    Code code_;
    std::vector<Ref> values_;
    std::vector<Ref> spilled_; ///< By value: a copy in memory, if many of its lanes are read.
    std::vector<Block> exits_; ///< By construct.
    std::vector<Ref> variables_;
    std::vector<Construct> constructs_;

    bool hasBarriers_;
    uint32_t barriers_ = 0;
    Ref counter_ = nullptr;
    Ref firstRound_ = nullptr;
    Ref waiting_ = nullptr;
    Ref instance_ = nullptr;
    Ref frame_ = nullptr;
    Ref place_ = nullptr;
    Ref dispatch_ = nullptr;
    Block round_ = nullptr;
    Block instanceHead_ = nullptr;
    Block nextInstance_ = nullptr;
};

} // namespace

Ref translate(LLVMModuleRef module, const CompileRequest& request, const char* name) {
    return Translator(module, request, name).run();
}

} // namespace extrema::ir::compiler
