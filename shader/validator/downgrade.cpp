#include "shader/validator/downgrade.hpp"

#include <algorithm>
#include <set>

#include "shader/spirv/spirv.hpp"

namespace extrema::shader {
namespace {

using Words = std::span<const uint32_t>;

constexpr size_t headerWords = 5;

uint32_t opcodeOf(Words instruction) {
    return instruction[0] & spv::OpCodeMask;
}

/// No valid operand has the value for one that is missing.
uint32_t wordAt(Words instruction, size_t index) {
    return index < instruction.size() ? instruction[index] : UINT32_MAX;
}

/// An instruction with an impossible length takes all the words that are left.
template <class Visit>
void forEachInstruction(Words code, Visit visit) {
    while (!code.empty()) {
        const size_t length = code[0] >> spv::WordCountShift;
        const Words instruction = length == 0 || length > code.size() ? code : code.first(length);
        visit(instruction, length == instruction.size());
        code = code.subspan(instruction.size());
    }
}

class Downgrade {
public:
    explicit Downgrade(Words instructions) {
        forEachInstruction(instructions, [&](Words instruction, bool) {
            if (opcodeOf(instruction) == spv::OpCapability)
                capabilities_.insert(wordAt(instruction, 1));
            if (opcodeOf(instruction) == newer::OpExtInstWithForwardRefs)
                setsWithForwardReferences_.insert(wordAt(instruction, 3));
        });
    }

    void append(Words instruction, std::vector<uint32_t>& output) const {
        const auto appendAs = [&](spv::Op opcode, size_t length) {
            length = std::min(length, instruction.size());
            output.push_back(static_cast<uint32_t>(length) << spv::WordCountShift | opcode);
            output.insert(output.end(), instruction.data() + 1, instruction.data() + length);
        };
        const uint32_t opcode = opcodeOf(instruction);
        const bool replicates = has(newer::CapabilityReplicatedComposites);
        if (replicates &&
            (opcode == newer::OpConstantCompositeReplicate || opcode == newer::OpSpecConstantCompositeReplicate))
            appendAs(spv::OpConstantNull, 3);
        else if (replicates && opcode == newer::OpCompositeConstructReplicate)
            appendAs(spv::OpUndef, 3);
        else if (has(newer::CapabilityQuadControl) &&
                 (opcode == newer::OpGroupNonUniformQuadAll || opcode == newer::OpGroupNonUniformQuadAny))
            appendAs(spv::OpCopyObject, instruction.size());
        else if (!isLeftOut(instruction))
            output.insert(output.end(), instruction.begin(), instruction.end());
    }

private:
    bool has(uint32_t capability) const { return capabilities_.contains(capability); }

    bool isNewerMode(uint32_t mode) const {
        switch (mode) {
        case newer::ExecutionModeMaximallyReconverges: return true;
        case newer::ExecutionModeFPFastMathDefault: return has(newer::CapabilityFloatControls2);
        case newer::ExecutionModeQuadDerivatives:
        case newer::ExecutionModeRequireFullQuads: return has(newer::CapabilityQuadControl);
        default: return false;
        }
    }

    bool isLeftOut(Words instruction) const {
        const uint32_t first = wordAt(instruction, 1);
        switch (opcodeOf(instruction)) {
        case spv::OpCapability:
            return first == newer::CapabilityFloatControls2 || first == newer::CapabilityQuadControl ||
                   first == newer::CapabilityReplicatedComposites;
        case spv::OpExecutionMode:
        case spv::OpExecutionModeId: return isNewerMode(wordAt(instruction, 2));
        case spv::OpDecorate:
            return has(newer::CapabilityFloatControls2) && wordAt(instruction, 2) == spv::DecorationFPFastMathMode;
        // Only a non-semantic set may refer forwards, and nothing outside such a set may use its results.
        case spv::OpExtInst:
        case newer::OpExtInstWithForwardRefs: return setsWithForwardReferences_.contains(wordAt(instruction, 3));
        default: return false;
        }
    }

    std::set<uint32_t> capabilities_;
    std::set<uint32_t> setsWithForwardReferences_;
};

} // namespace

std::vector<uint32_t> downgrade(std::span<const uint32_t> code) {
    const Words header = code.first(std::min(code.size(), headerWords));
    const Words instructions = code.subspan(header.size());
    const Downgrade rules(instructions);
    std::vector<uint32_t> result(header.begin(), header.end());
    forEachInstruction(instructions, [&](Words instruction, bool isWhole) {
        if (isWhole)
            rules.append(instruction, result);
        else
            result.insert(result.end(), instruction.begin(), instruction.end());
    });
    return result;
}

} // namespace extrema::shader
