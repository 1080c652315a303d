// The first pass over a module: it checks the framing, and finds the annotations, functions and blocks.
#pragma once

#include <span>
#include <vector>

#include "base/arena.hpp"
#include "base/function_ref.hpp"
#include "shader/spirv/decorations.hpp"
#include "shader/spirv/instruction.hpp"

namespace extrema::shader {

struct Block {
    uint32_t label = 0;
    uint32_t firstPhi = 0;
    uint32_t phiCount = 0;
    Instruction first;
    Instruction merge; ///< Only a header has one.
    Instruction terminator;
};

struct Function {
    Instruction definition; ///< Its parameters follow it.
    uint32_t firstBlock = 0;
    uint32_t blockCount = 0;
    uint32_t firstCall = 0;
    uint32_t callCount = 0;
    uint32_t instructionCount = 0;
    uint32_t returnCount = 0;
};

/// How a variable is used, through all the pointers that are derived from it. It decides where the variable lives.
struct Usage {
    bool dynamicallyIndexed = false;
    bool escapes = false;   ///< It may be written other than by the one store of `onlyValue`.
    uint32_t onlyValue = 0; ///< What is stored to the whole variable.
};

enum class InstructionSet : uint8_t { Unknown, Glsl, DebugInfo, NonSemantic };

class Module {
public:
    /// `current` is kept on the instruction being read, for error messages.
    Module(std::span<const uint32_t> code, Arena& arena, Instruction& current);

    uint32_t idBound() const { return static_cast<uint32_t>(ids_.size()); }
    void checkId(uint32_t id) const {
        if (id == 0 || id >= idBound())
            refuse("the id %%%u is outside the module's bound", id);
    }

    const Decorations& decorations(uint32_t id) const;
    const Annotation* annotations(uint32_t id) const { return find(id).annotations; }
    InstructionSet instructionSet(uint32_t id) const { return find(id).instructionSet; }
    Usage usage(uint32_t variable) const;
    bool isConstant(uint32_t id) const { return find(id).isConstant; }
    bool isDescriptorSize(uint32_t id) const { return find(id).isDescriptorSize; }

    /// Gives a type the ArrayStride and the Offsets that it is decorated with as ids of constants.
    void resolveLayoutIds(uint32_t type, FunctionRef<uint32_t(uint32_t id)> constant);

    /// The text of an OpString, or the file of a DebugSource; otherwise empty.
    std::string_view text(uint32_t id) const;

    const Function& function(uint32_t id) const;
    const Block& block(const Function& function, uint32_t index) const { return blocks_[function.firstBlock + index]; }
    uint32_t blockIndex(const Function& function, uint32_t label) const;
    bool isBlockOf(const Function& function, uint32_t id) const {
        return id != 0 && id < idBound() && find(id).block - function.firstBlock < function.blockCount;
    }
    std::span<const Instruction> phis(const Block& block) const {
        return std::span(phis_).subspan(block.firstPhi, block.phiCount);
    }

    /// Refuses recursion, and a function that would be too large or too deep with its calls inlined.
    void checkInlinedSize(const Function& entry) const;

    std::vector<Instruction> entryPoints;
    std::vector<Instruction> executionModes;
    std::vector<Instruction> declarations; ///< Types, constants and global variables.
    bool hasInvariant = false;
    bool hasCoherent = false;
    bool hasVulkanMemoryModel = false;
    bool hasUntypedPointers = false;
    bool terminatesInvocations = false;

private:
    static constexpr uint32_t none = ~0U;

    struct Id {
        Decorations* decorations = nullptr;
        const Annotation* annotations = nullptr;
        Instruction string;
        uint32_t function = none;
        uint32_t block = none;
        uint32_t root = 0; ///< For a derived pointer, the variable or parameter that it comes from.
        Usage usage;
        bool isConstant = false;
        bool isDescriptorSize = false;
        InstructionSet instructionSet = InstructionSet::Unknown;
    };

    const Id& find(uint32_t id) const;
    Id& touch(uint32_t id);
    uint32_t rootOf(uint32_t pointer) const;
    bool isNonSemantic(Instruction instruction) const;

    void readGlobal(Instruction instruction);
    void readAnnotation(Instruction instruction);
    void annotate(uint32_t target, Annotation annotation);
    void readInFunction(Instruction instruction);
    void readInBlock(Instruction instruction, Function& function, Block& block);
    void notePointerUse(Instruction instruction);
    uint64_t measure(const Function& function, uint32_t depth, std::vector<uint64_t>& sizes) const;
    void inheritUsageFromCallees(const Function& function, uint32_t depth, std::vector<bool>& visited);

    Arena& arena_;
    Instruction& current_;
    std::vector<Id*> ids_;
    std::vector<Function> functions_;
    std::vector<Block> blocks_;
    std::vector<Instruction> phis_;
    std::vector<Instruction> calls_;
    uint32_t annotationCount_ = 0;
    bool inFunction_ = false;
    bool inBlock_ = false;
};

} // namespace extrema::shader
