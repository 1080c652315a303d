#include <iterator>
#include <map>
#include <sstream>

#include "tests/binding/helpers.hpp"

namespace binding {
namespace {

/// By the two extensions' specifications.
std::optional<uint32_t> numberOf(const std::string& name) {
    static const std::map<std::string, uint32_t> numbers{{"OpCopyMemorySized", 64},
                                                         {"OpDecorateId", 332},
                                                         {"OpTypeUntypedPointerKHR", 4417},
                                                         {"OpUntypedVariableKHR", 4418},
                                                         {"OpUntypedAccessChainKHR", 4419},
                                                         {"OpUntypedInBoundsAccessChainKHR", 4420},
                                                         {"OpUntypedPtrAccessChainKHR", 4423},
                                                         {"OpUntypedArrayLengthKHR", 4425},
                                                         {"OpTypeCooperativeMatrixKHR", 4456},
                                                         {"OpCooperativeMatrixLoadKHR", 4457},
                                                         {"OpCooperativeMatrixStoreKHR", 4458},
                                                         {"OpTypeBufferEXT", 5115},
                                                         {"OpBufferPointerEXT", 5119},
                                                         {"OpUntypedImageTexelPointerEXT", 5126},
                                                         {"OpMemberDecorateIdEXT", 5127},
                                                         {"OpConstantSizeOfEXT", 5129},
                                                         {"ArrayStrideIdEXT", 5124},
                                                         {"OffsetIdEXT", 5125},
                                                         {"UniformConstant", 0},
                                                         {"Uniform", 2},
                                                         {"Workgroup", 4},
                                                         {"Function", 7},
                                                         {"PushConstant", 9},
                                                         {"Image", 11},
                                                         {"StorageBuffer", 12},
                                                         {"PhysicalStorageBuffer", 5349}};
    const auto found = numbers.find(name);
    return found != numbers.end() ? std::optional(found->second) : std::nullopt;
}

/// An instruction that is in the table becomes the assembler's form for plain words.
std::string rewriteLine(const std::string& line) {
    std::istringstream stream(line);
    std::vector<std::string> words{std::istream_iterator<std::string>(stream), {}};
    const bool hasResult = words.size() > 2 && words[1] == "=";
    const std::optional<uint32_t> opcode = words.empty() ? std::nullopt : numberOf(words[hasResult ? 2 : 0]);
    if (!opcode)
        return line;
    if (hasResult) {
        const bool isType = words[2].starts_with("OpType");
        words.insert(words.begin() + (isType ? 3 : 4), std::string(words[0]));
        words.erase(words.begin(), words.begin() + 2);
    }
    std::string text = "OpNop !" + std::to_string(words.size() << 16 | *opcode);
    for (size_t i = 1; i < words.size(); i++) {
        const std::optional<uint32_t> number = numberOf(words[i]);
        text.append(" ").append(number ? std::to_string(*number) : words[i]);
    }
    return text;
}

} // namespace

Spirv assembleNewer(const std::string& text) {
    std::istringstream lines(text);
    std::string rewritten;
    for (std::string line; std::getline(lines, line);)
        rewritten.append(rewriteLine(line)).append("\n");
    const Spirv words = assembleSpirv(rewritten, 6);
    // Without the OpNops, which are not valid everywhere.
    Spirv result(words.begin(), words.begin() + 5);
    for (auto at = words.begin() + 5; at != words.end(); at += *at >> 16)
        if ((*at & 0xffff) != 0)
            result.insert(result.end(), at, at + (*at >> 16));
    return result;
}

Spirv untypedModule(const std::string& preamble, const std::string& annotations, const std::string& declarations,
                    const std::string& body) {
    std::string constants;
    for (const uint32_t number : {0U, 1U, 2U, 3U, 4U, 5U, 6U, 7U, 8U, 16U})
        constants += "%c" + std::to_string(number) + " = OpConstant %uint " + std::to_string(number) + "\n";
    std::string variables;
    std::istringstream lines(declarations);
    for (std::string line, name; std::getline(lines, line);)
        if (line.find("Variable") != std::string::npos && std::istringstream(line) >> name)
            variables.append(" ").append(name);
    return assembleNewer("OpCapability PhysicalStorageBufferAddresses\nOpCapability Shader\nOpCapability !4473\n" +
                         preamble + R"(
        OpExtension "SPV_KHR_untyped_pointers"
        OpMemoryModel PhysicalStorageBuffer64 GLSL450
        OpEntryPoint GLCompute %main "main" %index)" +
                         variables + R"(
        OpExecutionMode %main LocalSize 16 1 1
        OpDecorate %index BuiltIn LocalInvocationIndex
        OpDecorate %Words ArrayStride 4
        OpDecorate %Block Block
        OpMemberDecorate %Block 0 Offset 0
        )" + annotations +
                         R"(
        %void = OpTypeVoid
        %bool = OpTypeBool
        %uint = OpTypeInt 32 0
        %float = OpTypeFloat 32
        %Procedure = OpTypeFunction %void
        %Words = OpTypeRuntimeArray %uint
        %Block = OpTypeStruct %Words
        %InputPointer = OpTypePointer Input %uint
        %index = OpVariable %InputPointer Input
        %SB = OpTypeUntypedPointerKHR StorageBuffer
        )" + constants + declarations +
                         R"(
        %main = OpFunction %void None %Procedure
        %entry = OpLabel
        %lane = OpLoad %uint %index
        )" + body + "\nOpReturn\nOpFunctionEnd\n");
}

} // namespace binding
