// EXTREMA_DEBUG=validate on modules that are newer than Debian 12's SPIRV-Tools, whose assembler needs their numbers.
#include "tests/shader/compute.hpp"

#if defined(EXTREMA_HAS_VALIDATOR)

using Catch::Contains;

namespace {

struct Module {
    const char* name;
    std::string header; ///< Capabilities and extensions.
    std::string modes;
    std::string annotations;
    std::string declarations;
    std::string body; ///< Stores 1 in each lane's word.
};

client::Spirv assemble(const Module& module, const std::string& moreDeclarations = "") {
    std::string text = test::computeAssembly(module.body, module.declarations + "\n" + moreDeclarations + "\n", "",
                                             module.annotations + "\n");
    text.insert(text.find("OpExecutionMode"), module.modes + "\n");
    text.insert(text.find("OpMemoryModel"), module.header + "\n");
    return client::assembleSpirv(text);
}

bool storesOnes(const client::Spirv& code) {
    try {
        return test::compute(code, std::vector<uint32_t>(16)) == std::vector<uint32_t>(16, 1);
    } catch (const client::VulkanError&) {
        return false;
    }
}

/// A bare word would join the instruction before it, unless that can take no more operands, as OpNoLine cannot.
std::vector<Module> newerModules() {
    return {
        {"float controls 2", R"(OpCapability !6029 OpExtension "SPV_KHR_float_controls2")",
         "OpExecutionModeId %main !6028 %float %zero", "OpDecorate %sum FPFastMathMode !0x10000",
         "%float = OpTypeFloat 32 %half = OpConstant %float 0.5",
         "%sum = OpFAdd %float %half %half %whole = OpConvertFToU %uint %sum OpStore %own %whole"},
        {"maximal reconvergence", R"(OpExtension "SPV_KHR_maximal_reconvergence")", "OpExecutionMode %main !6023", "",
         "", "OpStore %own %one"},
        {"replicated composites", R"(OpCapability !6024 OpExtension "SPV_EXT_replicated_composites")", "", "",
         "%uvec2 = OpTypeVector %uint 2 OpNoLine !0x0004116d %uvec2 %zeros %zero",
         "OpNoLine !0x0004116f %uvec2 %ones %one %both = OpIAdd %uvec2 %ones %zeros "
         "%second = OpCompositeExtract %uint %both 1 OpStore %own %second"},
        {"quad control", R"(OpCapability !5087 OpExtension "SPV_KHR_quad_control")", "", "",
         "%true = OpConstantTrue %bool",
         "OpNoLine !0x000413f6 %bool %all %true %word = OpSelect %uint %all %one %zero OpStore %own %word"},
        {"forward references",
         R"(OpExtension "SPV_KHR_non_semantic_info" OpExtension "SPV_KHR_relaxed_extended_instruction"
            %notes = OpExtInstImport "NonSemantic.Notes")",
         "", "", "OpNoLine !0x00061151 %void %early %notes !1 %late %late = OpExtInst %void %notes 1 %early",
         "OpStore %own %one"},
    };
}

} // namespace

TEST_CASE("The validator judges modules that use the newer SPIR-V extensions") {
    if (!test::inChild()) {
        const std::string log = test::rerunInChild({"EXTREMA_DEBUG=validate"}).standardError;
        CHECK_THAT(log, Contains("Duplicate non-aggregate type") && !Contains("validated"));
        return;
    }
    for (const Module& module : newerModules()) {
        CAPTURE(module.name);
        CHECK(storesOnes(assemble(module)));
        // Only the validator minds a number type that is declared twice.
        CHECK_FALSE(storesOnes(assemble(module, "%again = OpTypeInt 32 0")));
    }
}

TEST_CASE("The validator refuses a newer instruction without its capability") {
    if (test::delegatedToChild({"EXTREMA_DEBUG=validate"}))
        return;
    Module module = newerModules()[2];
    module.header = "";
    CHECK_FALSE(storesOnes(assemble(module)));
}

TEST_CASE("The validator allows the bit operations of any width that maintenance9 does") {
    if (test::delegatedToChild({"EXTREMA_DEBUG=validate"}))
        return;
    CHECK(storesOnes(assemble({"", "OpCapability Int64", "", "", "%ulong = OpTypeInt 64 0 %bit = OpConstant %ulong 256",
                               "%count = OpBitCount %uint %bit OpStore %own %count"})));
}

#endif
