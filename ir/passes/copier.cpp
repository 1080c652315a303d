#include "ir/passes/copier.hpp"

#include "base/assert.hpp"
#include "base/log.hpp"
#include "ir/passes/passes.hpp"

namespace extrema::ir {

Copier::Copier(const Function& source, bool hasty) : Copier(source, AnyLanes{}) {
    if (source.lanes != builder_.lanes())
        throw Error("IR: a function is inlined into one with another lane count");
    hasty_ = hasty;
}

Copier::Copier(const Function& source, AnyLanes /*tag*/)
    : source_(source), builder_(Builder::current()), structure_(source), values_(source.code.size()),
      firstVariable_(static_cast<uint32_t>(builder_.function().variables.size())),
      firstScratchByte_(builder_.function().scratchBytes) {
    for (const Type type : source.variables)
        builder_.addUninitializedVariable(type);
    if (source.scratchBytes != 0)
        builder_.allocateScratch(source.scratchBytes);
}

Instruction Copier::translated(uint32_t index) const {
    Instruction instruction = source_.code[index];
    for (Value& operand : instruction.operands)
        operand = values_[operand.id];
    return instruction;
}

void Copier::setResult(uint32_t index, Value result) {
    values_[index] = builder_.inScope(result);
    if (builder_.typeOf(values_[index]) != source_.code[index].type)
        throw Error("IR: a call gave a result of the wrong type");
}

Label Copier::begin(uint32_t index, std::vector<uint32_t> stored) {
    const bool isLoop = source_.code[index].op == Op::Loop;
    bool calls = false;
    for (uint32_t inner = index; isLoop && inner < structure_.end(index); ++inner) {
        calls = calls || source_.code[inner].op == Op::Call;
        if (source_.code[inner].op == Op::StoreVariable)
            stored.push_back(variable(source_.code[inner].immediate));
    }
    // What a call expands to may store to any variable of the function that this one is inlined into.
    for (uint32_t outer = 0; calls && outer < firstVariable_; ++outer)
        stored.push_back(outer);
    values_[index].id = (isLoop ? builder_.beginLoop(stored) : builder_.beginBlock()).id;
    return label(index);
}

bool Copier::hasSameOperands(const Instruction& old) const {
    const auto differs = [&](size_t i) {
        return source_[old.operands[i]].op != builder_.function()[values_[old.operands[i].id]].op ? 1 : 0;
    };
    return differs(0) + differs(1) + differs(2) == 0;
}

void Copier::copy(uint32_t index) {
    const Instruction& old = source_.code[index];
    Value& result = values_[index];
    if (hasty_ && info(old.op).kind == Kind::Lanewise && hasSameOperands(old) && builder_.isReachable()) {
        result = builder_.emitVerbatim(old, values_.data());
        return;
    }
    Instruction instruction = translated(index);
    switch (instruction.op) {
    case Op::Nop: break;
    case Op::Constant: result = builder_.constant(instruction.type, instruction.immediate); break;
    case Op::LaneConstant:
        result = builder_.laneConstant(instruction.type,
                                       [&](uint32_t lane) { return source_.laneWords[instruction.immediate + lane]; });
        break;
    case Op::LoadVariable: result = builder_.loadVariable(variable(instruction.immediate)); break;
    case Op::StoreVariable: builder_.storeVariable(variable(instruction.immediate), instruction.operands[0]); break;
    case Op::Block:
    case Op::Loop: begin(index); break;
    case Op::If: builder_.beginIf(instruction.operands[0], instruction.isLikely()); break;
    case Op::Else: builder_.beginElse(); break;
    case Op::End: builder_.end(); break;
    case Op::Break: builder_.breakIf(label(instruction.immediate), instruction.operands[0]); break;
    case Op::CallArgument: arguments_.push_back(instruction.operands[0]); break;
    case Op::Call: copyCall(index); break;
    case Op::CallResult:
        if (instruction.immediate >= results_.size())
            throw Error("IR: a call gave too few results");
        setResult(index, results_[instruction.immediate]);
        break;
    case Op::Scratch: instruction.immediate += firstScratchByte_; [[fallthrough]];
    default: result = builder_.emitChecked(instruction);
    }
}

void Copier::copyCall(uint32_t index) {
    replaceCall(index, [&](const Callee& callee, std::span<const Value> arguments) {
        std::vector<Type> types(callee.resultCount, Type::I32);
        for (uint32_t at = index + 1; at < source_.code.size() && source_.code[at].op == Op::CallResult; ++at)
            types[source_.code[at].immediate] = source_.code[at].type;
        return builder_.call(callee, arguments, types);
    });
}

void Copier::replaceCall(uint32_t index, CallHandler handler) {
    results_ = handler(source_.callees[source_.code[index].immediate], arguments_);
    arguments_.clear();
}

void inlineFunction(const Function& function, CallHandler handler) {
    inlineFunction(function, handler, Effort::Quick);
}

void inlineFunction(const Function& function, CallHandler handler, Effort effort) {
    Copier copier(function, effort == Effort::Quick);
    for (uint32_t index = 1; index < function.code.size(); ++index)
        function.code[index].op == Op::Call ? copier.replaceCall(index, handler) : copier.copy(index);
}

Function rebuild(const Function& function) {
    Builder builder(function.lanes);
    Copier copier(function);
    for (uint32_t index = 1; index < function.code.size(); ++index)
        copier.copy(index);
    return builder.finish();
}

} // namespace extrema::ir
