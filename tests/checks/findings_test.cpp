// What holds for all findings, whichever check makes them.
#include "tests/checks/lab.hpp"

namespace test {

using namespace client;

namespace {

constexpr const char* racyCount = "data[0] += G + 1;";

Words findingsOf(const GlslOptions& options, const std::string& source) {
    Lab lab(false, options);
    lab.dispatch(source);
    return lab.run();
}

} // namespace

TEST_CASE("The planted bugs have the same words in every tier and with any number of threads", "[slow]") {
    std::vector<std::string> command = commandFor(ownExecutable());
    command.emplace_back("[planted]");
    std::string first;
    for (const std::string tier : {"interpret", "quick", "compile"}) {
        for (const std::string threads : {"1", "8"}) {
            if (tier == "compile" && !hasCompiler())
                continue;
            const ChildResult child = runProgram(command, {"EXTREMA_TIER=" + tier, "EXTREMA_THREADS=" + threads});
            CAPTURE(tier, threads, child.standardOutput);
            CHECK(child.status == 0);
            first = first.empty() ? child.standardError : first;
            CHECK(child.standardError == first);
        }
    }
    CHECK_THAT(first, Catch::StartsWith("extrema: "));
}

TEST_CASE("Threads that meet one fault agree on its first invocation", "[threads]") {
    if (delegatedToChild({"EXTREMA_THREADS=8"}))
        return;
    plant("barriers", {"fragment (200, 100)", "texel (0, 0)"}, [](Lab& lab) {
        const Image& target = lab.keep(Image(lab.device, {.width = 512, .height = 512}));
        lab.dispatch("imageStore(picture, ivec2(I % 8, I / 8), uvec4(1));");
        if (lab.isFixed)
            lab.barrier(computeWrite, fragmentRead);
        lab.draw({.colors = {{&target}}}, {.fragment = R"(ivec2 at = ivec2(gl_FragCoord) - ivec2(200, 100);
            color = min(at.x, at.y) < 0 ? vec4(0) : vec4(imageLoad(picture, at % 8));)"});
    });
}

TEST_CASE("A site is reported once, however often it runs") {
    Lab lab(false);
    lab.dispatch(racyCount);
    for (int round = 0; round < 3; ++round) {
        lab.commands->barrier();
        lab.commands->dispatch(2);
    }
    CHECK(lab.run().size() == 1);
}

TEST_CASE("Both kinds of debug information give the line, and without them the variable is named") {
    const std::string source = std::string("void main() {\n\n    ") + racyCount + "\n}";
    const std::string line = std::string("shader.glsl:3: ") + racyCount;
    CHECK_THAT(findingsOf({.debugInfo = true}, source).at(0), Catch::Contains(line));
    CHECK_THAT(findingsOf({.nonSemanticInfo = true}, source).at(0), Catch::Contains(line));
    CHECK_THAT(findingsOf({}, source).at(0),
               Catch::Contains("\"Data.data\" (set 1, binding 0)") && !Catch::Contains("shader.glsl"));
}

TEST_CASE("Source text may be continued, have other line ends, and hold several files") {
    const Spirv code = assembleSpirv("OpCapability Shader\nOpExtension \"SPV_KHR_non_semantic_info\"\n"
                                     R"(
        %debug = OpExtInstImport "NonSemantic.Shader.DebugInfo.100"
        OpMemoryModel Logical GLSL450
        OpEntryPoint GLCompute %main "main" %unset
        OpExecutionMode %main LocalSize 1 1 1
        %outer = OpString "main.hlsl"
        %inner = OpString "lights.hlsli"
        %start = OpString ")"
                                     "#line 1 \\\"lights.hlsli\\\"\r\n// Lights\r\n\tif (is"
                                     R"("
        %rest = OpString ")"
                                     "Lit) {}\r\n#line 2 \\\"main.hlsl\\\"\r\nother\r\n"
                                     R"("
        OpName %unset "isLit"
        %void = OpTypeVoid
        %bool = OpTypeBool
        %uint = OpTypeInt 32 0
        %two = OpConstant %uint 2
        %signature = OpTypeFunction %void
        %pointer = OpTypePointer Private %bool
        %unset = OpVariable %pointer Private
        %whole = OpExtInst %void %debug DebugSource %outer %start
        %unit = OpExtInst %void %debug DebugCompilationUnit %two %two %whole %two
        %more = OpExtInst %void %debug DebugSourceContinued %rest
        %header = OpExtInst %void %debug DebugSource %inner
        %main = OpFunction %void None %signature
        %entry = OpLabel
        %line = OpExtInst %void %debug DebugLine %header %two %two %two %two
        %isLit = OpLoad %bool %unset
        OpSelectionMerge %end None
        OpBranchConditional %isLit %lit %end
        %lit = OpLabel
        OpBranch %end
        %end = OpLabel
        OpReturn
        OpFunctionEnd)");
    Lab lab(false);
    lab.commands->bind(lab.keep(makeComputePipeline(lab.device, {.shader = code})));
    lab.commands->dispatch(1);
    CHECK_THAT(lab.run().at(0), Catch::Contains("lights.hlsli:2: if (isLit) {}\n"));
}

TEST_CASE("Each check reports only when it is on") {
    if (inChild()) {
        Lab lab(false);
        lab.dispatch("uint unset; data[0] += G + 1; result[G] = unset + data[G + 256];");
        lab.dispatch("result[G] = 1;");
        CHECK(lab.run().size() == 1);
        return;
    }
    for (const std::string check : {"races", "barriers", "uninitialized", "bounds"})
        CHECK_THAT(rerunInChild({"EXTREMA_CHECK=" + check}).standardError,
                   Catch::StartsWith("extrema: " + check + ": "));
}

TEST_CASE("Without memory for the shadow state, the checks stop with a message and the work goes on") {
    if (sanitizerReservesMemory || isEmulated())
        return;
    if (!inChild()) {
        CHECK_THAT(rerunInChild({"EXTREMA_TIER=quick"}).standardError,
                   Catch::Contains("too little memory for the shadow"));
        return;
    }
    constexpr uint32_t words = 16 << 20;
    Lab lab(false);
    const Buffer& large = lab.keep(Buffer(lab.device, VkDeviceSize{4} * words));
    lab.dispatch("layout(binding = 0) buffer Large { uint large[]; }; void main() { large[2 * G] = G; }",
                 {storageBuffer(large)}, 1, 1024);
    lab.run();
    lab.dispatch("layout(binding = 0) buffer Large { uint large[]; }; void main() { large[2 * G] = G; }",
                 {storageBuffer(large)}, words / 2048, 1024);
    const MemoryCap cap(16 << 20);
    CHECK(lab.run().empty());
    CHECK(large.data<uint32_t>()[words - 2] == words / 2 - 1);
}

// For test_reports.py.
TEST_CASE("Hostile text", "[.]") {
    const std::string text = "a\"b\\c\nextrema: forged {0} [x](y) <i>\x1b[31m \xff\u00e9 %s%n";
    Lab lab(false);
    lab.name(VK_OBJECT_TYPE_BUFFER, VkBuffer{lab.data}, text);
    lab.dispatch(R"(#extension GL_GOOGLE_cpp_style_line_directive : require
        #line 7 "my shaders/%#1.comp"
        void main() { data[0] += G + 1; } // "quoted" \n)");
    CHECK(lab.run().size() == 1);
}

} // namespace test
