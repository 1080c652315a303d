#include "ir/compiler/code_generator.hpp"

#include <cstring>
#include <exception>
#include <span>
#include <stdexcept>
#include <string>

namespace extrema::ir::compiler {
namespace {

Ref repeat(TypeRef vector, Ref element) {
    std::vector<Ref> elements(LLVMGetVectorSize(vector), element);
    return LLVMConstVector(elements.data(), static_cast<unsigned>(elements.size()));
}

uint32_t bitWidth(TypeRef type) {
    switch (LLVMGetTypeKind(type)) {
    case LLVMVectorTypeKind: return LLVMGetVectorSize(type) * bitWidth(LLVMGetElementType(type));
    case LLVMFloatTypeKind: return 32;
    case LLVMDoubleTypeKind: return 64;
    default: return LLVMGetIntTypeWidth(type);
    }
}

std::vector<bool> findHalfPairs(const CompileRequest& request) {
    std::vector<bool> pairs(request.size);
    for (const Instruction& each : std::span(request.code, request.size)) {
        const Instruction& operand = request.code[each.operands[0].id];
        if (each.op == Op::HalfToFloat && operand.op == Op::ShrU)
            pairs[each.operands[0].id] = pairs[operand.operands[0].id] = true;
    }
    return pairs;
}

} // namespace

CodeGenerator::CodeGenerator(LLVMModuleRef module, const CompileRequest& request)
    : lanes(request.lanes), isa(request.isa), abilities(abilitiesOf(isa)), context(LLVMGetModuleContext(module)),
      request_(request), module_(module), builder_(LLVMCreateBuilderInContext(context)),
      halfPairs_(findHalfPairs(request)) {}

CodeGenerator::~CodeGenerator() {
    // An exception that came through LLVM may have left it half changed: see module.cpp.
    if (std::uncaught_exceptions() == 0)
        LLVMDisposeBuilder(builder_);
}

uint32_t CodeGenerator::x86Words() const {
    return isa == Isa::Avx512 || isa == Isa::Avx2 ? abilities.registerWords : 0;
}

TypeRef CodeGenerator::scalar(Type type) const {
    switch (type) {
    case Type::Bool: return integer(1);
    case Type::F32: return LLVMFloatTypeInContext(context);
    case Type::F64: return LLVMDoubleTypeInContext(context);
    default: return integer(8 * byteSize(type));
    }
}

bool CodeGenerator::isVector(Ref value) {
    return LLVMGetTypeKind(LLVMTypeOf(value)) == LLVMVectorTypeKind;
}

uint32_t CodeGenerator::lengthOf(Ref vector) {
    return LLVMGetVectorSize(LLVMTypeOf(vector));
}

TypeRef CodeGenerator::like(Ref model, TypeRef element) {
    return isVector(model) ? LLVMVectorType(element, lengthOf(model)) : element;
}

TypeRef CodeGenerator::elementOf(Ref value) {
    return isVector(value) ? LLVMGetElementType(LLVMTypeOf(value)) : LLVMTypeOf(value);
}

Ref CodeGenerator::constant(TypeRef type, uint64_t bits) {
    if (LLVMGetTypeKind(type) == LLVMVectorTypeKind)
        return repeat(type, constant(LLVMGetElementType(type), bits));
    const uint32_t width = LLVMGetIntTypeWidth(type);
    return LLVMConstInt(type, width < 64 ? bits & ((uint64_t{1} << width) - 1) : bits, 0);
}

Ref CodeGenerator::real(TypeRef type, double value) {
    if (LLVMGetTypeKind(type) == LLVMVectorTypeKind)
        return repeat(type, real(LLVMGetElementType(type), value));
    return LLVMConstReal(type, value);
}

Ref CodeGenerator::widen(Ref value) {
    if (isVector(value))
        return value;
    TypeRef type = LLVMVectorType(LLVMTypeOf(value), lanes);
    if (LLVMIsConstant(value) != 0)
        return repeat(type, value);
    if (LLVMTypeOf(value) == integer(1))
        return select(value, LLVMConstAllOnes(type), LLVMConstNull(type));
    return shuffle(insert(LLVMGetPoison(type), value, word(0)), nullptr, lanes, [](uint32_t) { return 0U; });
}

Ref CodeGenerator::cast(LLVMOpcode opcode, Ref value, TypeRef element) const {
    return elementOf(value) == element ? value : LLVMBuildCast(builder_, opcode, value, like(value, element), "");
}

Ref CodeGenerator::extract(Ref value, Ref lane) const {
    return isVector(value) ? LLVMBuildExtractElement(builder_, value, lane, "") : value;
}

Ref CodeGenerator::split(Ref value, uint32_t bits) const {
    return bitcast(value, LLVMVectorType(integer(bits), bitWidth(LLVMTypeOf(value)) / bits));
}

Ref CodeGenerator::shuffle(Ref a, Ref b, uint32_t length, FunctionRef<uint32_t(uint32_t)> source) const {
    std::vector<Ref> indices(length);
    for (uint32_t i = 0; i < length; ++i)
        indices[i] = word(source(i));
    return LLVMBuildShuffleVector(builder_, a, b != nullptr ? b : LLVMGetPoison(LLVMTypeOf(a)),
                                  LLVMConstVector(indices.data(), length), "");
}

Ref CodeGenerator::slice(Ref vector, uint32_t first, uint32_t count) const {
    return count == lengthOf(vector) ? vector : shuffle(vector, nullptr, count, [&](uint32_t i) { return first + i; });
}

Ref CodeGenerator::concatenate(uint32_t count, FunctionRef<Ref(uint32_t)> part) const {
    std::vector<Ref> parts(count);
    for (uint32_t i = 0; i < count; ++i)
        parts[i] = part(i);
    for (; count > 1; count /= 2)
        for (size_t i = 0; i < count / 2; ++i)
            parts[i] =
                shuffle(parts[2 * i], parts[2 * i + 1], 2 * lengthOf(parts[2 * i]), [](uint32_t at) { return at; });
    return parts[0];
}

Ref CodeGenerator::intrinsic(const char* name, std::initializer_list<TypeRef> overloads, Refs arguments) const {
    const unsigned id = LLVMLookupIntrinsicID(name, std::strlen(name));
    if (id == 0)
        throw std::runtime_error(std::string("LLVM has no ") + name);
    std::vector<TypeRef> types(overloads);
    std::vector<Ref> values(arguments);
    Ref callee = LLVMGetIntrinsicDeclaration(module_, id, types.data(), types.size());
    return LLVMBuildCall2(builder_, LLVMGlobalGetValueType(callee), callee, values.data(),
                          static_cast<unsigned>(values.size()), "");
}

Ref CodeGenerator::call(TypeRef result, Ref callee, Refs arguments) const {
    std::vector<Ref> values(arguments);
    std::vector<TypeRef> types;
    for (Ref value : values)
        types.push_back(LLVMTypeOf(value));
    const auto count = static_cast<unsigned>(values.size());
    return LLVMBuildCall2(builder_, LLVMFunctionType(result, types.data(), count, 0), callee, values.data(), count, "");
}

Ref CodeGenerator::load(TypeRef type, Ref address) const {
    Ref value = LLVMBuildLoad2(builder_, type, address, "");
    LLVMSetAlignment(value, 1);
    return value;
}

Ref CodeGenerator::store(Ref value, Ref address) const {
    Ref instruction = LLVMBuildStore(builder_, value, address);
    LLVMSetAlignment(instruction, 1);
    return instruction;
}

Ref CodeGenerator::stackSlot(TypeRef type) {
    LLVMBasicBlockRef current = LLVMGetInsertBlock(builder_);
    LLVMBasicBlockRef entry = LLVMGetEntryBasicBlock(function);
    LLVMPositionBuilder(builder_, entry, LLVMGetFirstInstruction(entry));
    Ref slot = LLVMBuildAlloca(builder_, type, "");
    continueIn(current);
    return slot;
}

Ref CodeGenerator::spill(Ref vector) {
    Ref memory = stackSlot(LLVMTypeOf(vector));
    LLVMSetVolatile(LLVMBuildStore(builder_, vector, memory), 1);
    return memory;
}

Ref CodeGenerator::spilledLane(Ref memory, TypeRef element, Ref lane) const {
    return LLVMBuildLoad2(builder_, element, LLVMBuildGEP2(builder_, element, memory, &lane, 1, ""), "");
}

Ref CodeGenerator::opaque(Ref vector) const {
    Ref floats = cast(LLVMBitCast, split(vector, 32), scalar(Type::F32));
    return bitcast(intrinsic("llvm.arithmetic.fence", {LLVMTypeOf(floats)}, {floats}), LLVMTypeOf(vector));
}

void CodeGenerator::fallInto(LLVMBasicBlockRef block) const {
    LLVMBuildBr(builder_, block);
    continueIn(block);
}

Ref CodeGenerator::zeros() {
    if (zeros_ == nullptr) {
        zeros_ = LLVMAddGlobal(module_, integer(64), "zeros");
        LLVMSetInitializer(zeros_, LLVMConstNull(integer(64)));
        LLVMSetLinkage(zeros_, LLVMPrivateLinkage);
        LLVMSetGlobalConstant(zeros_, 1);
    }
    return zeros_;
}

} // namespace extrema::ir::compiler
