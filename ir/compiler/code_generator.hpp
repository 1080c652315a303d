// A thin layer over LLVM's C API, which is the same from one release of LLVM to the next.
#pragma once

#include <llvm-c/Core.h>

#include <initializer_list>
#include <vector>

#include "base/function_ref.hpp"
#include "ir/compiler/interface.hpp"
#include "ir/shuffle_index.hpp"

namespace extrema::ir::compiler {

using Ref = LLVMValueRef;
using TypeRef = LLVMTypeRef;
using Refs = std::initializer_list<Ref>;

/// Emits one function. A uniform value is a scalar, and a varying one a vector.
class CodeGenerator {
public:
    CodeGenerator(LLVMModuleRef module, const CompileRequest& request);
    ~CodeGenerator();
    CodeGenerator(const CodeGenerator&) = delete;
    CodeGenerator& operator=(const CodeGenerator&) = delete;

    operator LLVMBuilderRef() const { return builder_; }

    const uint32_t lanes;
    const Isa isa;
    const Abilities& abilities;
    LLVMContextRef context;
    Ref function = nullptr;

    /// The words in one register, if the host's x86 intrinsics may be used; else zero.
    uint32_t x86Words() const;
    bool hasWordMasks() const { return isa == Isa::Avx2; }

    /// Whether the word is either half of a pair of half floats whose high half is converted.
    bool isOfHalfPair(Value word) const { return halfPairs_[word.id]; }

    ShuffleIndex shuffleIndex(Value index) const { return {request_.code, request_.laneWords, index}; }

    TypeRef integer(uint32_t bits) const { return LLVMIntTypeInContext(context, bits); }
    TypeRef pointer() const { return LLVMPointerTypeInContext(context, 0); }
    TypeRef scalar(Type type) const;

    /// `element`, with as many lanes as `model`.
    static TypeRef like(Ref model, TypeRef element);
    static TypeRef elementOf(Ref value);
    static bool isVector(Ref value);
    static uint32_t lengthOf(Ref vector);

    /// An integer, or a vector of equal ones.
    static Ref constant(TypeRef type, uint64_t bits);
    static Ref real(TypeRef type, double value);
    Ref word(uint64_t bits) const { return constant(integer(32), bits); }

    Ref widen(Ref value); ///< To all lanes, unless it is a vector already.
    Ref binary(LLVMOpcode opcode, Ref a, Ref b) const { return LLVMBuildBinOp(builder_, opcode, a, b, ""); }
    Ref cast(LLVMOpcode opcode, Ref value, TypeRef element) const;
    Ref bitcast(Ref value, TypeRef type) const { return LLVMBuildBitCast(builder_, value, type, ""); }
    Ref compare(LLVMIntPredicate predicate, Ref a, Ref b) const { return LLVMBuildICmp(builder_, predicate, a, b, ""); }
    Ref compare(LLVMRealPredicate predicate, Ref a, Ref b) const {
        return LLVMBuildFCmp(builder_, predicate, a, b, "");
    }
    Ref select(Ref condition, Ref a, Ref b) const { return LLVMBuildSelect(builder_, condition, a, b, ""); }
    Ref extract(Ref value, Ref lane) const; ///< A scalar is its own lane.
    Ref insert(Ref vector, Ref element, Ref lane) const {
        return LLVMBuildInsertElement(builder_, vector, element, lane, "");
    }

    /// The same bits, as a vector of `bits`-wide integers.
    Ref split(Ref value, uint32_t bits) const;

    /// `b` may be null.
    Ref shuffle(Ref a, Ref b, uint32_t length, FunctionRef<uint32_t(uint32_t)> source) const;
    Ref slice(Ref vector, uint32_t first, uint32_t count) const;

    /// Joins the results of `part` for each of `count` parts, a power of two.
    Ref concatenate(uint32_t count, FunctionRef<Ref(uint32_t)> part) const;

    Ref intrinsic(const char* name, std::initializer_list<TypeRef> overloads, Refs arguments) const;
    Ref call(TypeRef result, Ref callee, Refs arguments) const;

    Ref load(TypeRef type, Ref address) const;
    Ref store(Ref value, Ref address) const;
    Ref stackSlot(TypeRef type);

    /// Sends a vector through the stack, from which scalar loads are cheaper than extracting many of its lanes.
    Ref spill(Ref vector);
    Ref spilledLane(Ref memory, TypeRef element, Ref lane) const;

    /// The same vector, of which LLVM no longer knows where it came from.
    Ref opaque(Ref vector) const;

    LLVMBasicBlockRef newBlock() const { return LLVMAppendBasicBlockInContext(context, function, ""); }
    void continueIn(LLVMBasicBlockRef block) const { LLVMPositionBuilderAtEnd(builder_, block); }
    void fallInto(LLVMBasicBlockRef block) const;

    /// Bytes that read as zero, for a masked load to read instead.
    Ref zeros();

    /// Counts an expansion that makes the code faster but much longer. False once the function has had its share.
    bool mayExpand() { return ++expansions_ <= 96; }

private:
    const CompileRequest& request_;
    LLVMModuleRef module_;
    LLVMBuilderRef builder_;
    std::vector<bool> halfPairs_;
    Ref zeros_ = nullptr;
    uint32_t expansions_ = 0;
};

/// The operands of a lanewise operation are all scalars or all vectors, but for the condition of a Select.
Ref emitLanewise(CodeGenerator& code, const Instruction& instruction, const Ref* operands);
Ref emitCrossLane(CodeGenerator& code, const Instruction& instruction, const Ref* operands);
Ref emitAccess(CodeGenerator& code, const Instruction& instruction, const Ref* operands);

// A varying mask is a vector of booleans, or of whole words where CodeGenerator::hasWordMasks(). These take either.
Ref maskToBits(CodeGenerator& code, Ref mask);
Ref maskToWords(CodeGenerator& code, Ref mask);
Ref maskToBools(CodeGenerator& code, Ref mask);
Ref selectLanes(CodeGenerator& code, Ref mask, Ref a, Ref b);

/// An Eq or Ne of a mask's bits with a constant. Null unless it asks whether none or all are set, of words.
Ref compareMaskBits(CodeGenerator& code, Op op, Ref mask, uint64_t bits);

/// A varying mask, as words. Null for an operation that has no better way than through booleans.
Ref emitWithWordMasks(CodeGenerator& code, const Instruction& instruction, const Ref* operands);

/// Adds the function `name`, of type CompiledEntry, to the module.
Ref translate(LLVMModuleRef module, const CompileRequest& request, const char* name);

} // namespace extrema::ir::compiler
