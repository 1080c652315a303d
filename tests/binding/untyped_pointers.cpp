#include "tests/binding/helpers.hpp"

using namespace binding;

namespace {

struct Untyped {
    std::string preamble;
    std::string annotations;
    std::string declarations;
    std::string body;
    Words contents = sequence(64);
    Words pushed = {0, 0};
};

/// %buffer is binding 0, and %own points to the lane's word of it. Returns what the buffer then holds.
Words runUntyped(const Untyped& shader, const Device& owner = device()) {
    const Buffer buffer(owner, shader.contents);
    const DescriptorSet set(owner, {storageBuffer(buffer)});
    const Spirv module = untypedModule(
        shader.preamble, "OpDecorate %buffer DescriptorSet 0\nOpDecorate %buffer Binding 0\n" + shader.annotations,
        "%buffer = OpUntypedVariableKHR %SB StorageBuffer %Block\n" + shader.declarations,
        "%own = OpUntypedAccessChainKHR %SB %Block %buffer %c0 %lane\n" + shader.body);
    const Pipeline pipeline = makeComputePipeline(owner, {.shader = module, .layouts = {set.layout()}});
    run(owner, [&](Commands& commands) {
        commands.bind(pipeline, {set});
        commands.push(std::array{shader.pushed[0], shader.pushed[1]});
        commands.dispatch(1);
    });
    return buffer.read<uint32_t>();
}

/// The usual contents, with the lanes' words replaced.
Words withLanes(const Words& lanes) {
    return join({lanes, sequence(48, 16)});
}

constexpr const char* bytesPreamble = "OpCapability Int8\nOpCapability StorageBuffer8BitAccess\n";

} // namespace

TEST_CASE("An untyped pointer reads and writes a buffer as whatever type each instruction names",
          "[VK_KHR_shader_untyped_pointers][shaderUntypedPointers]") {
    // Lane i takes the second word of pair 8 + i, and stores it as a float.
    CHECK(runUntyped({.annotations = "OpDecorate %Pairs ArrayStride 8",
                      .declarations = "%uvec2 = OpTypeVector %uint 2\n%Pairs = OpTypeRuntimeArray %uvec2",
                      .body = R"(
        %at = OpIAdd %uint %lane %c8
        %pointer = OpUntypedInBoundsAccessChainKHR %SB %Pairs %buffer %at
        %pair = OpLoad %uvec2 %pointer
        %second = OpCompositeExtract %uint %pair 1
        %real = OpConvertUToF %float %second
        OpStore %own %real)"}) == [] {
        Words expected = sequence(64);
        for (uint32_t i = 0; i < 16; i++)
            expected[i] = std::bit_cast<uint32_t>(static_cast<float>(17 + 2 * i));
        return expected;
    }());

    // A store of one byte, at an offset within the word.
    CHECK(runUntyped(
              {.preamble = bytesPreamble,
               .annotations = "OpDecorate %Bytes ArrayStride 1",
               .declarations = "%byte = OpTypeInt 8 0\n%Bytes = OpTypeRuntimeArray %byte\n%mark = OpConstant %byte 1",
               .body = "%pointer = OpUntypedAccessChainKHR %SB %Bytes %own %c2\nOpStore %pointer %mark"}) ==
          withLanes(sequence(16, 0x10000)));
}

TEST_CASE("Through an untyped pointer a structure, and a row-major matrix in it, have their declared layout") {
    // The matrix starts at word 20, and its rows are 4 words apart: column 1 is words 21 and 25.
    const Words result = runUntyped({.annotations = R"(
        OpMemberDecorate %Record 0 Offset 64
        OpMemberDecorate %Record 1 Offset 80
        OpMemberDecorate %Record 1 RowMajor
        OpMemberDecorate %Record 1 MatrixStride 16)",
                                     .declarations = R"(
        %vec2 = OpTypeVector %float 2
        %mat2 = OpTypeMatrix %vec2 2
        %Record = OpTypeStruct %uint %mat2)",
                                     .body = R"(
        %record = OpLoad %Record %buffer
        %head = OpCompositeExtract %uint %record 0
        %whole = OpCompositeExtract %float %record 1 1 1
        %pointer = OpUntypedAccessChainKHR %SB %Record %buffer %c1 %c0 %c1
        %part = OpLoad %uint %pointer
        %bits = OpBitcast %uint %whole
        %a = OpIMul %uint %bits %head
        %sum = OpIAdd %uint %a %part
        OpStore %own %sum)"});
    CHECK(result == withLanes(Words(16, 25 * 16 + 24)));
}

TEST_CASE("Atomics, lengths and copies take untyped pointers") {
    CHECK(runUntyped(
              {.declarations = "%Typed = OpTypePointer Private %uint\n%typed = OpVariable %Typed Private", .body = R"(
        %length = OpUntypedArrayLengthKHR %uint %Block %buffer 0
        %old = OpAtomicIAdd %uint %own %c1 %c0 %length
        %now = OpAtomicLoad %uint %own %c1 %c0
        %twice = OpIAdd %uint %now %old
        OpAtomicStore %own %c1 %c0 %twice
        OpCopyMemory %typed %own
        %at = OpIAdd %uint %lane %c16
        %other = OpUntypedAccessChainKHR %SB %Words %buffer %at
        OpCopyMemory %other %typed)"}) == join({sequence(16, 64, 2), sequence(16, 64, 2), sequence(32, 32)}));
}

TEST_CASE("OpCopyMemorySized copies each lane's own number of bytes, and no more") {
    // Lane i copies i bytes from word 64 to its own 16.
    const Words result = runUntyped({.preamble = bytesPreamble,
                                     .body = R"(
        %to = OpIMul %uint %lane %c4
        %from = OpIMul %uint %c8 %c8
        %target = OpUntypedAccessChainKHR %SB %Words %buffer %to
        %source = OpUntypedAccessChainKHR %SB %Words %buffer %from
        OpCopyMemorySized %target %source %lane)",
                                     .contents = join({Words(64), {0x04030201, 0x08070605, 0x0c0b0a09, 0x100f0e0d}})});
    const auto* bytes = reinterpret_cast<const uint8_t*>(result.data());
    for (uint32_t at = 0; at < 256; at++)
        REQUIRE(bytes[at] == (at % 16 < at / 16 ? at % 16 + 1 : 0));
}

TEST_CASE("Untyped variable pointers are chosen, stepped by their stride, and compared in bytes") {
    CHECK(runUntyped(
              {.preamble = "OpCapability VariablePointers\n", .annotations = "OpDecorate %SB ArrayStride 8", .body = R"(
        %far = OpUntypedAccessChainKHR %SB %Words %buffer %c16
        %stepped = OpUntypedPtrAccessChainKHR %SB %uint %far %lane
        %isLow = OpULessThan %bool %lane %c8
        %chosen = OpSelect %SB %isLow %stepped %far
        %word = OpLoad %uint %chosen
        %bytes = OpPtrDiff %uint %chosen %far
        %sum = OpIAdd %uint %word %bytes
        OpStore %own %sum)"}) == withLanes(join({sequence(8, 16, 10), Words(8, 16)})));
}

TEST_CASE("An untyped device address comes from untyped push constants") {
    const Memory far(sequence(16, 500));
    CHECK(runUntyped({.annotations = "OpDecorate %Pushed Block\nOpMemberDecorate %Pushed 0 Offset 0",
                      .declarations = R"(
        %uvec2 = OpTypeVector %uint 2
        %Pushed = OpTypeStruct %uvec2
        %PC = OpTypeUntypedPointerKHR PushConstant
        %Address = OpTypeUntypedPointerKHR PhysicalStorageBuffer
        %pushed = OpUntypedVariableKHR %PC PushConstant %Pushed)",
                      .body = R"(
        %address = OpLoad %Address %pushed
        %pointer = OpUntypedAccessChainKHR %Address %Words %address %lane
        %word = OpLoad %uint %pointer Aligned 4
        OpStore %own %word)",
                      .pushed = wordsOf(far.deviceAddress())}) == withLanes(sequence(16, 500)));
}

TEST_CASE("With untyped pointers, only the workgroup blocks that are Aliased share their memory") {
    CHECK(runUntyped({.preamble = "OpCapability WorkgroupMemoryExplicitLayoutKHR\n"
                                  "OpExtension \"SPV_KHR_workgroup_memory_explicit_layout\"",
                      .annotations = R"(
        OpDecorate %Sixteen ArrayStride 4
        OpDecorate %Shared Block
        OpMemberDecorate %Shared 0 Offset 0
        OpDecorate %a Aliased
        OpDecorate %b Aliased)",
                      .declarations = R"(
        %Sixteen = OpTypeArray %uint %c16
        %Shared = OpTypeStruct %Sixteen
        %WG = OpTypeUntypedPointerKHR Workgroup
        %apart = OpUntypedVariableKHR %WG Workgroup %Shared
        %a = OpUntypedVariableKHR %WG Workgroup %Shared
        %b = OpUntypedVariableKHR %WG Workgroup %Shared)",
                      .body = R"(
        %inApart = OpUntypedAccessChainKHR %WG %Sixteen %apart %lane
        %inA = OpUntypedAccessChainKHR %WG %Sixteen %a %lane
        %inB = OpUntypedAccessChainKHR %WG %Sixteen %b %lane
        OpStore %inApart %c7
        OpStore %inA %lane
        %x = OpLoad %uint %inB
        %y = OpLoad %uint %inApart
        %product = OpIMul %uint %x %y
        OpStore %own %product)"}) == withLanes(sequence(16, 0, 7)));
}

TEST_CASE("An untyped access past the end of its buffer reads zero and writes nothing") {
    CHECK(runUntyped({.declarations = "%uvec4 = OpTypeVector %uint 4",
                      .body = R"(
        %last = OpUntypedAccessChainKHR %SB %Words %buffer %c3
        %four = OpLoad %uvec4 %last
        OpStore %buffer %four
        %huge = OpISub %uint %c0 %c16
        %size = OpIAdd %uint %huge %lane
        %end = OpUntypedAccessChainKHR %SB %Words %buffer %c4
        OpCopyMemorySized %end %buffer %size)",
                      .contents = {1, 2, 3, 4}}) == Words{4, 0, 0, 0});
}

TEST_CASE(
    "A cooperative matrix has a stride in bytes through an untyped pointer, and keeps what is inside its buffer") {
    // Its rows are 20 words apart, so the buffer ends within row 3. Stored by columns from word 12, those are 8 apart.
    const Words result = runUntyped({.preamble = "OpCapability !6022\nOpExtension \"SPV_KHR_cooperative_matrix\"",
                                     .declarations = R"(
        %c12 = OpConstant %uint 12
        %c32 = OpConstant %uint 32
        %c80 = OpConstant %uint 80
        %Matrix = OpTypeCooperativeMatrixKHR %float %c3 %c8 %c8 %c2)",
                                     .body = R"(
        %matrix = OpCooperativeMatrixLoadKHR %Matrix %buffer %c0 %c80
        %target = OpUntypedAccessChainKHR %SB %Words %buffer %c12
        OpCooperativeMatrixStoreKHR %target %matrix %c1 %c32)"});
    for (uint32_t at = 0; at < 64; at++) {
        const uint32_t source = (at - 12) % 8 * 20 + (at - 12) / 8;
        CHECK(result[at] == (at < 12 ? at : source < 64 ? source : 0));
    }
}

TEST_CASE("An untyped variable or copy that has no meaning is refused with the instruction's name") {
    Watched watched;
    const auto refusal = [&](const Untyped& shader) {
        CHECK(test::resultOf([&] { runUntyped(shader, watched); }) < 0);
        return watched.messages();
    };
    CHECK_THAT(
        refusal({.declarations = "%F = OpTypeUntypedPointerKHR Function\n%v = OpUntypedVariableKHR %F Function %uint"}),
        Contains("cannot be untyped"));
    CHECK_THAT(refusal({.body = "OpCopyMemory %own %buffer"}), Contains("OpCopyMemory") && Contains("typed pointer"));
    CHECK_THAT(refusal({.body = "%x = OpUntypedAccessChainKHR %SB %uint %buffer %c0"}),
               Contains("OpUntypedAccessChain") && Contains("no parts"));
}

TEST_CASE("EXTREMA_DEBUG=validate does not refuse a module for being newer than SPIRV-Tools") {
    if (test::delegatedToChild({"EXTREMA_DEBUG=validate"}))
        return;
    CHECK(runUntyped({.body = "OpStore %own %c7"}) == withLanes(Words(16, 7)));
}
