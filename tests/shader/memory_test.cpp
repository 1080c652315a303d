#include <numeric>

#include "tests/shader/compute.hpp"

using namespace client;

namespace {

using Words = std::vector<uint32_t>;

Words counting(size_t count) {
    Words words(count);
    std::iota(words.begin(), words.end(), 0);
    return words;
}

void dispatchOnce(const Shader& shader, const DescriptorSet& set) {
    const Pipeline pipeline = makeComputePipeline(test::device(), {.shader = shader, .layouts = {set.layout()}});
    run(test::device(), [&](Commands& commands) {
        commands.bind(pipeline, {set});
        commands.dispatch(1);
    });
}

} // namespace

TEST_CASE("invocation identifiers agree for any shape of workgroup") {
    using Shape = std::array<uint32_t, 3>;
    const auto [x, y, z] = GENERATE(Shape{32, 2, 2}, Shape{8, 8, 1}, Shape{8, 3, 1}, Shape{4, 2, 5}, Shape{2, 2, 2},
                                    Shape{5, 3, 2}, Shape{48, 3, 1}, Shape{1, 7, 1}, Shape{4, 12, 2}, Shape{8, 1, 3});
    const Words ids = test::compute(R"(
        layout(local_size_x_id = 0, local_size_y_id = 1, local_size_z_id = 2) in;
        layout(binding = 0) buffer B { uint v[]; };
        void main() { uvec3 id = gl_LocalInvocationID; v[gl_LocalInvocationIndex] = id.x | id.y << 8 | id.z << 16; })",
                                    Words(size_t{x} * y * z), 1, {.constants = {x, y, z}});
    Words expected;
    for (uint32_t index = 0; index < x * y * z; ++index)
        expected.push_back(index % x | (index / x % y) << 8 | (index / (x * y)) << 16);
    CHECK(ids == expected);
}

TEST_CASE("accesses outside a descriptor's range read zero and write nothing") {
    const Buffer buffer(test::device(), counting(256));
    const DescriptorSet set(test::device(), {storageBuffer(buffer, 256, 32)});
    dispatchOnce(R"(
        layout(local_size_x = 16) in;
        layout(binding = 0) buffer B { uint v[]; };
        void main() {
            int i = int(gl_LocalInvocationIndex);
            v[i - 4] = v[i + 4] + v[i - 20] + atomicAdd(v[i + 8], 1) + v.length() * 1000;
        })",
                 set);
    Words expected = counting(256);
    std::fill_n(expected.begin() + 64, 8, 8000);
    CHECK(buffer.read<uint32_t>() == expected);
}

TEST_CASE("row-major and scalar layouts place each component") {
    const Words words = test::compute(R"(
        #extension GL_EXT_scalar_block_layout : require
        #extension GL_EXT_shader_explicit_arithmetic_types : require
        layout(binding = 0, scalar) buffer B { u8vec3 bytes; uvec3 triples[2]; layout(row_major) mat2x3 m; uint i; };
        void main() {
            bytes = u8vec3(1, 2, 3);
            triples[i].z = 77;
            m[i] = uintBitsToFloat(uvec3(101, 102, 103));
        })",
                                      Words{0xaaaaaaaa, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1});
    CHECK(words == Words{0xaa030201, 0, 0, 0, 0, 0, 77, 0, 101, 0, 102, 0, 103, 1});
}

TEST_CASE("private arrays of any size take each lane's own index") {
    const uint32_t length = GENERATE(3, 16, 100);
    const Words sums = test::compute(R"(
        layout(local_size_x = 32) in;
        layout(constant_id = 0) const uint count = 1;
        layout(binding = 0) buffer B { uint v[]; };
        const uint primes[8] = uint[](2, 3, 5, 7, 11, 13, 17, 19);
        void bump(inout uint a[count], uint at) { a[at] += 1000; }
        void main() {
            uint lane = gl_LocalInvocationIndex, a[count];
            for (uint i = 0; i < count; ++i) a[i] = i * lane;
            bump(a, lane % count);
            v[lane] = a[lane % count] + a[(lane + 1) % count] + primes[lane % 8];
        })",
                                     Words(32), 1, {.constants = {length}});
    const uint32_t primes[] = {2, 3, 5, 7, 11, 13, 17, 19};
    for (uint32_t lane = 0; lane < 32; ++lane)
        CHECK(sums[lane] == lane % length * lane + 1000 + (lane + 1) % length * lane + primes[lane % 8]);
}

TEST_CASE("shared memory starts at zero when asked, and is visible after a barrier") {
    const Words words = test::compute(R"(
        #extension GL_EXT_null_initializer : require
        layout(local_size_x = 50) in;
        layout(binding = 0) buffer B { uint v[]; };
        shared uint cells[333] = {};
        void main() {
            uint i = gl_LocalInvocationIndex;
            atomicAdd(cells[332 - i], i);
            barrier();
            v[gl_GlobalInvocationID.x] = cells[283 + i];
        })",
                                      Words(400), 8);
    for (uint32_t index = 0; index < 400; ++index)
        REQUIRE(words[index] == 49 - index % 50);
}

TEST_CASE("a loop counter may index shared memory below and above its bounds") {
    const Words sums = test::compute(R"(
        layout(local_size_x = 32) in;
        layout(binding = 0) buffer B { uint v[]; };
        shared uint cells[34];
        void main() {
            int i = int(gl_LocalInvocationIndex);
            cells[i] = 1;
            cells[32 + i % 2] = 1;
            barrier();
            for (int k = -3; k < 3; ++k) v[i] += cells[i + k];
            for (uint k = 0; k <= 3; ++k) v[i] += 100 * cells[i + k];
        })",
                                     Words(32));
    for (uint32_t index = 0; index < 32; ++index)
        CHECK(sums[index] == 3 + std::min(index, 3U) + (index == 31 ? 300 : 400));
}

TEST_CASE("each atomic operation on shared memory takes in every invocation") {
    const Words results = test::compute(R"(
        layout(local_size_x = 40) in;
        layout(binding = 0) buffer B { int v[]; };
        shared int s[7];
        shared uint u[2];
        void main() {
            int i = int(gl_LocalInvocationIndex);
            if (i == 0) { s = int[](0, -1, 0, 0, 0, 0, 0); u = uint[](~0u, 0u); }
            barrier();
            atomicAdd(s[0], i); atomicAnd(s[1], ~(1 << i % 8)); atomicOr(s[2], i); atomicXor(s[3], i == 39 ? 0 : i);
            atomicMin(s[4], i - 9); atomicMax(s[5], i - 9); atomicMin(u[0], uint(i - 9)); atomicMax(u[1], uint(i - 9));
            if (atomicCompSwap(s[6], 0, 77) == 0) atomicAdd(v[9], 1);
            barrier();
            if (i < 9) v[i] = i < 7 ? s[i] : int(u[i - 7]);
        })",
                                        Words(10));
    CHECK(results == Words{780, ~0xffU, 63, 39, 0U - 9, 30, 77, 0, ~0U, 1});
}

TEST_CASE("64-bit and float atomics count every invocation") {
    const std::vector<uint64_t> totals = test::compute(R"(
        #extension GL_EXT_shader_explicit_arithmetic_types : require
        #extension GL_EXT_shader_atomic_int64 : require
        #extension GL_EXT_shader_atomic_float : require
        layout(local_size_x = 64) in;
        layout(binding = 0) buffer B { uint64_t sum; float real; };
        void main() { atomicAdd(sum, 0x100000001ul); atomicAdd(real, 0.5); })",
                                                       std::vector<uint64_t>(2), 64);
    CHECK(totals[0] == 4096 * 0x100000001ULL);
    CHECK(totals[1] == std::bit_cast<uint32_t>(2048.0F));
}

TEST_CASE("each lane may choose its own descriptor") {
    Device& device = test::device();
    const Buffer results(device, Words(16));
    const Buffer buffers[] = {{device, Words{10}}, {device, Words{20}}, {device, Words{30}}};
    const Image images[] = {{device, {.format = VK_FORMAT_R32_UINT}}, {device, {.format = VK_FORMAT_R32_UINT}}};
    images[0].upload(Words{100});
    images[1].upload(Words{200});
    const DescriptorSet set(device,
                            {storageBuffer(results),
                             arrayOf({storageBuffer(buffers[0]), storageBuffer(buffers[1]), storageBuffer(buffers[2])}),
                             arrayOf({storageImage(images[0].view()), storageImage(images[1].view())})});
    dispatchOnce(R"(
        #extension GL_EXT_nonuniform_qualifier : require
        layout(local_size_x = 16) in;
        layout(binding = 0) buffer R { uint v[]; };
        layout(binding = 1) buffer B { uint word; } buffers[];
        layout(binding = 2, r32ui) uniform uimage2D images[2];
        void main() {
            uint i = gl_LocalInvocationIndex;
            v[i] = buffers[nonuniformEXT(i % 4)].word + imageLoad(images[nonuniformEXT(i % 2)], ivec2(0)).x;
        })",
                 set);
    // The fourth buffer is past the end of the binding.
    const uint32_t expected[] = {110, 220, 130, 200};
    for (uint32_t lane = 0; lane < 16; ++lane)
        CHECK(results.data<uint32_t>()[lane] == expected[lane % 4]);
}

TEST_CASE("a variable pointer differs from lane to lane") {
    const Spirv module = assembleSpirv(test::computeAssembly(R"(
        %low = OpULessThan %bool %lane %eight
        %above = OpPtrAccessChain %WordPointer %own %eight
        %first = OpAccessChain %WordPointer %buffer %zero %one
        %chosen = OpSelect %WordPointer %low %above %first
        %value = OpLoad %uint %chosen
        %sixteen = OpIAdd %uint %eight %eight
        %target = OpPtrAccessChain %WordPointer %own %sixteen
        OpStore %target %value)"));
    const Words words = test::compute(module, counting(32));
    for (uint32_t lane = 0; lane < 16; ++lane)
        CHECK(words[16 + lane] == (lane < 8 ? lane + 8 : 1));
}

TEST_CASE("a pointer's stride is ignored in shared memory without an explicit layout") {
    const Spirv module = assembleSpirv(test::computeAssembly(R"(
        %cell = OpAccessChain %CellPointer %cells %lane
        OpStore %cell %lane
        %first = OpAccessChain %CellPointer %cells %zero
        %second = OpPtrAccessChain %CellPointer %first %one
        %value = OpLoad %uint %second
        OpStore %own %value)",
                                                             R"(
        %sixteen = OpConstant %uint 16
        %Cells = OpTypeArray %uint %sixteen
        %CellsPointer = OpTypePointer Workgroup %Cells
        %CellPointer = OpTypePointer Workgroup %uint
        %cells = OpVariable %CellsPointer Workgroup)",
                                                             "", "OpDecorate %CellPointer ArrayStride 8"));
    CHECK(test::compute(module, Words(1)) == Words{1});
}

TEST_CASE("device addresses lead through a linked list") {
    const Buffer nodes(test::device(), std::vector<uint64_t>(6), VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT);
    const uint64_t address = nodes.deviceAddress();
    std::ranges::copy(std::array<uint64_t, 6>{address + 32, 1, 0, 20, address + 16, 300}, nodes.data<uint64_t>());
    const std::vector<uint64_t> sums = test::compute(R"(
        #extension GL_EXT_buffer_reference : require
        #extension GL_EXT_shader_explicit_arithmetic_types : require
        layout(local_size_x = 3) in;
        layout(buffer_reference) buffer Node;
        layout(buffer_reference) buffer Node { Node next; uint64_t value; };
        layout(binding = 0) buffer B { uint64_t v[]; };
        void main() {
            uint64_t sum = 0;
            for (Node node = Node(v[gl_LocalInvocationIndex]); uint64_t(node) != 0; node = node.next)
                sum += node.value;
            v[gl_LocalInvocationIndex] = sum;
        })",
                                                     std::vector<uint64_t>{address, address + 16, address + 32});
    CHECK(sums == std::vector<uint64_t>{321, 20, 320});
}

TEST_CASE("an inactive invocation's index may lie before a device address") {
    const Buffer words(test::device(), counting(16), VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT);
    Words contents(18);
    const uint64_t address = words.deviceAddress();
    std::memcpy(contents.data(), &address, sizeof address);
    contents = test::compute(R"(
        #extension GL_EXT_buffer_reference : require
        layout(local_size_x = 16) in;
        layout(buffer_reference, buffer_reference_align = 4) buffer Source { uint words[]; };
        layout(binding = 0) buffer B { Source source; uint v[]; };
        void main() {
            if (gl_LocalInvocationIndex > 0)
                v[gl_LocalInvocationIndex] = source.words[gl_LocalInvocationIndex - 1];
        })",
                             contents);
    CHECK(Words(contents.begin() + 3, contents.end()) == counting(15));
}

TEST_CASE("a demoted invocation writes nothing, and still serves derivatives") {
    Device& device = test::device();
    const Buffer slopes(device, std::vector<float>(16));
    const DescriptorSet set(device, {storageBuffer(slopes)});
    const Image target(device, {.width = 4, .height = 4});
    const Pipeline pipeline = makeGraphicsPipeline(device, {.fragment = R"(
        #extension GL_EXT_demote_to_helper_invocation : require
        layout(binding = 0) buffer B { float v[]; };
        void main() {
            ivec2 at = ivec2(gl_FragCoord.xy);
            if (at.x % 2 == 1) demote;
            v[at.y * 4 + at.x] = dFdx(3.0 * gl_FragCoord.x);
        })",
                                                            .layouts = {set.layout()}});
    run(device, [&](Commands& commands) {
        commands.beginRendering({.colors = {{&target}}});
        commands.bind(pipeline, {set});
        commands.draw(3);
        commands.endRendering();
    });
    for (uint32_t pixel = 0; pixel < 16; ++pixel)
        CHECK(slopes.data<float>()[pixel] == (pixel % 2 == 1 ? 0 : 3));
}
