// Bugs within one command.
#include "tests/checks/lab.hpp"

namespace test {

using namespace client;

TEST_CASE("Shared memory is read without a barrier", "[planted]") {
    plantInShader("races",
                  {"read and write at offset 64 of shared variable \"tile\"", "shader.glsl:4: tile[I] = data[G];",
                   "shader.glsl:6: result[G] = tile[(I + 1) % 64];", "invocation (15, 0, 0) of workgroup (0, 0, 0)",
                   "pipeline \"kernel", "vkCmdDispatch (command 3 ", "put barrier() between"},
                  R"(shared uint tile[64];
        void main() {
            tile[I] = 0; barrier();
            tile[I] = data[G];
            FIX(barrier();)
            result[G] = tile[(I + 1) % 64];
        })",
                  3);
}

TEST_CASE("A subgroup is assumed to run in step", "[planted]") {
    plantInShader("races", {"\"tile\"", "subgroupBarrier()"}, R"(shared uint tile[64];
        void main() {
            tile[I] = I;
            FIX(subgroupBarrier();)
            result[G] = tile[I ^ 1];
        })");
}

TEST_CASE("A reduction has no barrier in its loop", "[planted]") {
    plantInShader("races", {"\"sums\"", "sums[I] += sums[I + step];"}, R"(shared uint sums[64];
        void main() {
            sums[I] = I;
            barrier();
            for (uint step = 32; step > 0; step /= 2) {
                if (I < step)
                    sums[I] += sums[I + step];
                FIX(barrier();)
            }
            if (I == 0)
                result[0] = sums[0];
        })");
}

TEST_CASE("A tile is refilled while it is still read", "[planted]") {
    plantInShader("races", {"\"tile\"", "tile[I] = data[64 * round + I];", "sum += tile[63 - I];"}, R"(
        shared uint tile[64];
        void main() {
            uint sum = 0;
            for (uint round = 0; round < 4; ++round) {
                tile[I] = data[64 * round + I];
                barrier();
                sum += tile[63 - I];
                FIX(barrier();)
            }
            result[G] = sum;
        })");
}

TEST_CASE("All invocations write one shared word", "[planted]") {
    plantInShader("races", {"write and write", "\"winner\""}, R"(shared uint winner;
        void main() {
            if (PICK(true, I == 0))
                winner = I;
            barrier();
            result[G] = winner;
        })");
}

TEST_CASE("A histogram in shared memory is not atomic", "[planted]") {
    plantInShader("races", {"\"bins\"", "atomic"}, R"(shared uint bins[64];
        void main() {
            bins[I] = 0;
            barrier();
            PICK(bins[I % 4]++, atomicAdd(bins[I % 4], 1));
            barrier();
            result[G] = bins[I];
        })");
}

TEST_CASE("A memory barrier stands in for a control barrier", "[planted]") {
    plantInShader("races", {"\"tile\""}, R"(shared uint tile[64];
        void main() {
            tile[I] = I;
            memoryBarrierShared();
            FIX(barrier();)
            result[G] = tile[I ^ 2];
        })");
}

TEST_CASE("Workgroups count in a buffer without atomics", "[planted]") {
    plantInShader("races", {"offset 0 of buffer \"data", "workgroup (0, 0, 0)", "workgroup (1, 0, 0)"},
                  "if (I == 0) PICK(data[0]++, atomicAdd(data[0], 1));", 4);
}

TEST_CASE("A barrier is expected to reach other workgroups", "[planted]") {
    plantInShader("races", {"buffer \"data", "no barrier orders these invocations"}, R"(
        data[G] = G;
        memoryBarrierBuffer();
        barrier();
        result[G] = data[G ^ PICK(64, 32)];)",
                  2);
}

TEST_CASE("A barrier does not order buffers", "[planted]") {
    plantInShader("races", {"buffer \"data", "add memoryBarrierBuffer()"}, R"(
        data[G] = G;
        FIX(memoryBarrierBuffer();)
        barrier();
        result[G] = data[G ^ 32];)");
}

TEST_CASE("A prefix sum works in place", "[planted]") {
    plantInShader("races", {"buffer \"data"}, "if (G > 0) PICK(data, result)[G] = data[G] + data[G - 1] + 1;", 2);
}

TEST_CASE("A plain read meets an atomic", "[planted]") {
    plantInShader("races", {"read and atomic", "buffer \"data"}, R"(
        atomicAdd(data[0], 1);
        result[G] = PICK(data[0], atomicOr(data[0], 0));)");
}

TEST_CASE("An atomic's scope is too narrow", "[planted]") {
    plantInShader("races", {"atomic and atomic", "gl_ScopeDevice"},
                  "atomicAdd(data[0], 1, PICK(gl_ScopeWorkgroup, gl_ScopeDevice), 0, 0);", 2);
}

TEST_CASE("A flag is relaxed where it should release", "[planted]") {
    plantInShader("races", {"write and read", "message = 42;", "a release and an acquire"}, R"(
        #pragma use_vulkan_memory_model
        layout(binding = 0) devicecoherent buffer Box { uint flag; uint message; };
        void main() {
            if (G == 0) {
                message = 42;
                atomicStore(flag, 1U, gl_ScopeDevice, PICK(0, gl_StorageSemanticsBuffer), PICK(0, gl_SemanticsRelease));
            } else if (G == 64 && atomicLoad(flag, gl_ScopeDevice, gl_StorageSemanticsBuffer, gl_SemanticsAcquire) == 1) {
                result[0] = message;
            }
        })",
                  2);
}

TEST_CASE("The last workgroup sums results that are not coherent", "[planted]") {
    plantInShader("races", {"declare the variable coherent"}, R"(
        layout(binding = 0) FIX(coherent) buffer Partial { uint done; uint sums[]; };
        shared bool isLast;
        void main() {
            if (I == 0) {
                sums[gl_WorkGroupID.x] = G + 1;
                memoryBarrierBuffer();
                isLast = atomicAdd(done, 1) == gl_NumWorkGroups.x - 1;
            }
            memoryBarrierBuffer();
            barrier();
            if (isLast && I < gl_NumWorkGroups.x)
                result[I] = sums[I];
        })",
                  4);
}

TEST_CASE("A barrier is in a divergent branch", "[planted]") {
    plantInShader("races", {"only some invocations", "invocation (40, 0, 0)", "barrier();"},
                  "if (PICK(I < 40, gl_WorkGroupID.x == 0))\n barrier();");
}

TEST_CASE("Invocations return before a barrier", "[planted]") {
    plantInShader("races", {"only some invocations", "invocation (32, 0, 0) of workgroup (1, 0, 0)"}, R"(
        if (PICK(G >= 96, false))
            return;
        barrier();
        result[G] = 1;)",
                  2);
}

TEST_CASE("A loop with a barrier has a count for each invocation", "[planted]") {
    plantInShader("races", {"only some invocations"}, R"(
        for (uint first = PICK(I, 0); first < 100; first += 64)
            barrier();)");
}

TEST_CASE("Two invocations write one byte", "[planted]") {
    plantInShader("races", {"write and write at offset 0 of buffer \"data"}, R"(
        layout(binding = 0) buffer Bytes { uint8_t bytes[]; };
        void main() { bytes[PICK(G / 2, G)] = uint8_t(G + 1); })");
}

TEST_CASE("Workgroups overlap through a device address", "[planted]") {
    plant("races", {"buffer \"data", "(by pointer)"}, [](Lab& lab) {
        lab.bindCompute(R"(layout(buffer_reference) buffer Row { uint words[]; };
            layout(push_constant) uniform Push { Row row; };
            void main() { row.words[PICK(I, G)] = G + 1; })",
                        lab.common);
        lab.commands->push(lab.data.deviceAddress());
        lab.commands->dispatch(2);
    });
}

TEST_CASE("An input and an output are one buffer", "[planted]") {
    plant("races", {"\"Source.source\" (set 0, binding 0)", "\"Result.result\" (set 1, binding 1)"}, [](Lab& lab) {
        lab.dispatch(R"(layout(binding = 0) readonly buffer Source { uint source[]; };
            void main() { result[G] = source[127 - G] + 1; })",
                     {storageBuffer(lab.isFixed ? lab.data : lab.result)}, 2);
    });
}

TEST_CASE("Workgroups write the same texels", "[planted]") {
    plantInShader("races", {"write and write at texel (0, 0) of image \"picture"},
                  "imageStore(picture, ivec2(I % 16, PICK(I, G) / 16), uvec4(G + 1));", 2);
}

TEST_CASE("An image is blurred in place", "[planted]") {
    plantInShader("races", {"texel (1, 0) of image \"picture"}, R"(
        ivec2 at = ivec2(I % 8, I / 8);
        imageStore(picture, at, imageLoad(picture, at + ivec2(PICK(1, 8), 0)) + 1);)");
}

TEST_CASE("Texels are counted without atomics", "[planted]") {
    plantInShader("races", {"texel (3, 2) of image \"picture"}, R"(const ivec2 at = ivec2(3, 2);
        PICK(imageStore(picture, at, imageLoad(picture, at) + 1), imageAtomicAdd(picture, at, 1));)");
}

TEST_CASE("Invocations write one texel of a buffer", "[planted]") {
    plant("races", {"offset 0 of buffer \"data"}, [](Lab& lab) {
        lab.dispatch(R"(layout(binding = 0, r32ui) uniform uimageBuffer texels;
            void main() { imageStore(texels, int(PICK(G / 2, G)), uvec4(G + 1)); })",
                     {{.type = VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER,
                       .texelBuffers = {lab.keep(lab.data.makeView(VK_FORMAT_R32_UINT))}}});
    });
}

TEST_CASE("Overlapping fragments have no interlock", "[planted]") {
    plant("races", {"fragment (0, 0)", "inside an interlock", "vkCmdDraw"}, [](Lab& lab) {
        lab.draw({.colors = {{&lab.image("target")}}}, {.fragment = R"(
            layout(binding = 0) coherent buffer Counts { uint counts[]; };
            FIX(layout(pixel_interlock_ordered) in;)
            void main() {
                FIX(beginInvocationInterlockARB();)
                counts[int(gl_FragCoord.y) * 16 + int(gl_FragCoord.x)]++;
                FIX(endInvocationInterlockARB();)
                color = vec4(1);
            })"},
                 {}, 2);
    });
}

TEST_CASE("Fragments count without atomics", "[planted]") {
    plant("races", {"fragment shader of pipeline \"material", "buffer \"data"}, [](Lab& lab) {
        lab.draw({.colors = {{&lab.image("target")}}},
                 {.fragment = "PICK(data[0]++, atomicAdd(data[0], 1)); color = vec4(1);"});
    });
}

TEST_CASE("Instances write one slot", "[planted]") {
    plant("races", {"vertex 0 of instance 0", "vertex 0 of instance 1"}, [](Lab& lab) {
        lab.draw({.colors = {{&lab.image("target")}}},
                 {.vertex = "data[gl_VertexIndex + PICK(0, 3 * gl_InstanceIndex)] = gl_InstanceIndex + 1;"
                            "gl_Position = vec4(0);",
                  .fragment = "color = vec4(1);"},
                 {}, 2);
    });
}

TEST_CASE("A mesh shader shares memory without a barrier", "[planted]") {
    plant("races", {"mesh shader", "\"corners\""}, [](Lab& lab) {
        lab.commands->beginRendering({.colors = {{&lab.image("target")}}});
        lab.bindGraphics({.mesh = R"(layout(local_size_x = 3) in;
            layout(triangles, max_vertices = 3, max_primitives = 1) out;
            shared vec2 corners[3];
            void main() {
                SetMeshOutputsEXT(3, 1);
                corners[I] = vec2(I & 1, I >> 1);
                FIX(barrier();)
                gl_MeshVerticesEXT[I].gl_Position = vec4(corners[2 - I], 0, 1);
                gl_PrimitiveTriangleIndicesEXT[0] = uvec3(0, 1, 2);
            })",
                          .fragment = "color = vec4(1);"});
        CLIENT_FUNCTION(lab.device, vkCmdDrawMeshTasksEXT)(*lab.commands, 1, 1, 1);
        lab.commands->endRendering();
    });
}

TEST_CASE("Writes of one value race only on request") {
    const auto program = [](Lab& lab) { lab.dispatch("if (data[G] == 0) result[0] = 1;", {}, 2); };
    if (!inChild()) {
        requireSilence(program);
        CHECK_THAT(rerunInChild({"EXTREMA_CHECK=equal-writes"}).standardError,
                   Catch::StartsWith("extrema: races: write and write of the same value at offset 0"));
        return;
    }
    Lab lab(false);
    program(lab);
    CHECK(lab.run().size() == 1);
}

TEST_CASE("A lock of acquire and release orders what it guards", "[planted]") {
    requireSilence([](Lab& lab) {
        lab.dispatch(R"(#pragma use_vulkan_memory_model
            layout(binding = 0) devicecoherent buffer Guarded { uint lock; uint total; };
            void main() {
                for (bool isDone = I != 0; !isDone;) {
                    if (atomicExchange(lock, 1, gl_ScopeDevice, gl_StorageSemanticsBuffer, gl_SemanticsAcquire) == 0) {
                        total += G;
                        atomicStore(lock, 0U, gl_ScopeDevice, gl_StorageSemanticsBuffer, gl_SemanticsRelease);
                        isDone = true;
                    }
                }
            })",
                     {}, 40);
    });
}

} // namespace test
