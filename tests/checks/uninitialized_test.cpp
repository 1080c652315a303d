// Uses of values that were never written.
#include "tests/checks/lab.hpp"

namespace test {

using namespace client;

namespace {

constexpr const char* sumTexture = R"(layout(binding = 0) uniform sampler2D source;
    void main() { result[G] = uint(255 * textureLod(source, vec2(I % 8, I / 8) / 8, data[0]).x); })";

} // namespace

TEST_CASE("A sum starts from nothing", "[planted]") {
    plantInShader("uninitialized",
                  {"depends on variable \"sum\", which was never written", "shader.glsl:4: result[G] = sum;",
                   "give it an initial value"},
                  R"(uint sum FIX(= 0);
        for (uint index = 0; index < 8; ++index)
            sum += data[index];
        result[G] = sum;)");
}

TEST_CASE("A local is written on one path only", "[planted]") {
    plantInShader("uninitialized", {"a branch depends on variable \"limit\"", "invocation (60, 0, 0)"}, R"(uint limit;
        if (I < PICK(60, 64))
            limit = data[I];
        if (limit > 3)
            result[G] = 1;)");
}

TEST_CASE("An element of a local array is skipped", "[planted]") {
    plantInShader("uninitialized", {"\"weights\"", "invocation (0, 0, 0)"}, R"(uint weights[40];
        for (uint index = PICK(1, 0); index < 40 + data[0]; ++index)
            weights[index] = index;
        result[G] = 2 * weights[I % 40];)");
}

TEST_CASE("A component of a vector is skipped", "[planted]") {
    plantInShader("uninitialized", {"\"direction\""}, R"(vec3 direction;
        direction.xy = vec2(I);
        result[G] = uint(length(PICK(direction, direction.xy)));)");
}

TEST_CASE("A member of a struct is skipped", "[planted]") {
    plantInShader("uninitialized", {"\"made\""}, R"(struct Hit { uint object; uint distance; };
        Hit make() { Hit made; made.object = I; return made; }
        void main() { Hit hit = make(); result[G] = hit.PICK(distance, object) + 1; })");
}

TEST_CASE("An out parameter is left alone", "[planted]") {
    plantInShader("uninitialized", {"never written"}, R"(
        bool find(out uint where) { if (data[G] == 0) return false; where = G; return true; }
        void main() { uint where; bool found = find(where); if (PICK(true, found)) result[G] = where + 1; })");
}

TEST_CASE("A global is used as an index", "[planted]") {
    plantInShader("uninitialized", {"an index depends on variable \"slot\""},
                  "uint slot FIX(= 0); void main() { result[G] = data[slot]; }");
}

TEST_CASE("Shared memory is filled in part", "[planted]") {
    plantInShader("uninitialized", {"shared variable \"tile\"", "invocation (48, 0, 0)"}, R"(shared uint tile[64];
        void main() {
            if (I < PICK(48, 64))
                tile[I] = data[G];
            barrier();
            result[G] = tile[I] * 3;
        })");
}

TEST_CASE("A shared counter is not cleared", "[planted]") {
    plantInShader("uninitialized", {"shared variable \"count\""}, R"(shared uint count;
        void main() {
            FIX(if (I == 0) count = 0;)
            barrier();
            result[atomicAdd(count, 1) % 64] = 1;
        })");
}

TEST_CASE("A push constant is not pushed", "[planted]") {
    plant("uninitialized", {"push constant \"Push.scale\""}, [](Lab& lab) {
        lab.bindCompute(R"(layout(push_constant) uniform Push { uint offset; uint scale; };
            void main() { result[G] = offset + scale; })",
                        lab.common);
        lab.isFixed ? lab.commands->push(uint64_t{1}) : lab.commands->push(1U);
        lab.commands->dispatch(1);
    });
}

TEST_CASE("New device memory is used, and not only copied", "[planted]") {
    plantInShader("uninitialized", {"buffer \"fresh", "since its memory was allocated"},
                  "result[G] = fresh[G] PICK(+ 1, );");
}

TEST_CASE("A counter in device memory is not cleared", "[planted]") {
    plant("uninitialized", {"an atomic operation", "buffer \"fresh"}, [](Lab& lab) {
        vkCmdFillBuffer(*lab.commands, lab.fresh, lab.pick(4, 0), 4, 0);
        lab.commands->barrier();
        lab.dispatch("atomicAdd(fresh[0], 1);");
    });
}

TEST_CASE("A producer has too few workgroups", "[planted]") {
    plant("uninitialized", {"buffer \"fresh", "workgroup (1, 0, 0)"}, [](Lab& lab) {
        lab.dispatch("fresh[G] = G;", {}, lab.pick(1, 2));
        lab.commands->barrier();
        lab.dispatch("result[G] = 2 * fresh[G];", {}, 2);
    });
}

TEST_CASE("A copy of new memory is used", "[planted]") {
    plant("uninitialized", {"buffer \"copy", "vkCmdCopyBuffer", "was copied from"}, [](Lab& lab) {
        const DeviceBuffer& copy = lab.deviceBuffer("copy");
        vkCmdFillBuffer(*lab.commands, lab.fresh, 0, lab.pick(128, 256), 0);
        lab.commands->barrier();
        const VkBufferCopy region{0, 0, 512};
        vkCmdCopyBuffer(*lab.commands, lab.fresh, copy, 1, &region);
        lab.commands->barrier();
        lab.dispatch("layout(binding = 0) buffer Copy { uint copy[]; }; void main() { result[G] = copy[G] + 1; }",
                     {storageBuffer(copy)});
    });
}

TEST_CASE("A shader's copy of an unwritten member is used later", "[planted]") {
    plant("uninitialized", {"buffer \"fresh", "was copied from"}, [](Lab& lab) {
        const std::string pairs = "layout(binding = 0) buffer Pairs { uvec2 pairs[]; };";
        lab.dispatch(pairs + "void main() { uvec2 pair; pair.x = G; pairs[G] = pair; }", {storageBuffer(lab.fresh)});
        lab.commands->barrier();
        lab.dispatch(pairs + "void main() { result[G] = pairs[G].PICK(y, x) + 1; }", {storageBuffer(lab.fresh)});
    });
}

TEST_CASE("Indirect parameters are written in part", "[planted]") {
    plant("uninitialized", {"indirect parameters uses offset 4 of buffer \"fresh"}, [](Lab& lab) {
        vkCmdFillBuffer(*lab.commands, lab.fresh, 0, lab.pick(4, 12), 0);
        lab.commands->barrier();
        lab.bindCompute("result[G] = 1;", lab.common);
        vkCmdDispatchIndirect(*lab.commands, lab.fresh, 0);
    });
}

TEST_CASE("A transition from the undefined layout loses a texture", "[planted]") {
    plant("uninitialized", {"image \"texture", "from VK_IMAGE_LAYOUT_UNDEFINED"}, [](Lab& lab) {
        const Image& texture = lab.clearedImage("texture");
        lab.transition(texture, lab.pick(VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_GENERAL),
                       VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL, transferWrite, computeRead);
        lab.dispatch(sumTexture, {lab.sampled(texture, VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL)});
    });
}

TEST_CASE("Mip levels are not generated", "[planted]") {
    plant("uninitialized", {"image \"texture"}, [](Lab& lab) {
        const Image& texture = lab.image("texture", {.levels = 3});
        lab.commands->copy(lab.buffer("texels"), texture);
        if (lab.isFixed)
            lab.commands->generateMips(texture);
        lab.commands->barrier();
        lab.data.data<uint32_t>()[0] = 2;
        lab.dispatch(sumTexture, {lab.sampled(texture)});
    });
}

TEST_CASE("An attachment that is not stored is sampled", "[planted]") {
    plant("uninitialized", {"which a render pass left undefined", "store operation"}, [](Lab& lab) {
        const Image& scene = lab.image("scene");
        lab.draw({.colors = {{.image = &scene,
                              .store = lab.pick(VK_ATTACHMENT_STORE_OP_DONT_CARE, VK_ATTACHMENT_STORE_OP_STORE)}}},
                 {.fragment = "color = vec4(1);"});
        lab.commands->barrier();
        lab.dispatch(sumTexture, {lab.sampled(scene)});
    });
}

TEST_CASE("A pass that loads nothing leaves some pixels out", "[planted]") {
    plant("uninitialized", {"which a render pass left undefined", "invocation (5, 0, 0)"}, [](Lab& lab) {
        const Image& scene = lab.image("scene");
        lab.draw({.colors = {{.image = &scene, .load = VK_ATTACHMENT_LOAD_OP_DONT_CARE}}},
                 {.fragment = "if (gl_FragCoord.x > PICK(9, 16)) discard; color = vec4(1);"});
        lab.commands->barrier();
        lab.dispatch(sumTexture, {lab.sampled(scene)});
    });
}

TEST_CASE("Blending meets an attachment that was not loaded", "[planted]") {
    plant("uninitialized", {"the blending uses pixel (0, 0) of image \"scene"}, [](Lab& lab) {
        lab.draw({.colors = {{.image = &lab.image("scene"), .load = VK_ATTACHMENT_LOAD_OP_DONT_CARE}}},
                 {.fragment = "color = vec4(PICK(0.5, 1));", .blend = {alphaBlending}});
    });
}

TEST_CASE("The depth test meets a buffer that was not cleared", "[planted]") {
    plant("uninitialized", {"the depth test uses pixel (0, 0) of image \"depth"}, [](Lab& lab) {
        lab.draw(
            {.colors = {{&lab.image("scene")}},
             .depthStencil = {&lab.image("depth", {.format = VK_FORMAT_D32_SFLOAT}), clearDepth(1),
                              lab.pick(VK_ATTACHMENT_LOAD_OP_DONT_CARE, VK_ATTACHMENT_LOAD_OP_CLEAR)}},
            {.fragment = "color = vec4(1);", .depthStencilFormat = VK_FORMAT_D32_SFLOAT, .depthStencil = depthLess});
    });
}

TEST_CASE("A vertex shader does not write a varying", "[planted]") {
    plant("uninitialized", {"input \"tint\" (location 1)", "make the stage before write"}, [](Lab& lab) {
        lab.draw({.colors = {{&lab.image("scene")}}},
                 {.vertex = R"(layout(location = 1) out vec4 tint;
                      void main() {
                          gl_Position = vec4(gl_VertexIndex & 1, gl_VertexIndex >> 1, 0, 1);
                          tint.rgb = vec3(1);
                          FIX(tint.a = 1;)
                      })",
                  .fragment = "layout(location = 1) in vec4 tint; void main() { color = tint; }"});
    });
}

TEST_CASE("A vertex buffer was never uploaded", "[planted]") {
    plant("uninitialized", {"the position depends on input \"position\""}, [](Lab& lab) {
        lab.commands->bindVertices(lab.pick<VkBuffer>(lab.fresh, lab.data));
        lab.draw(
            {.colors = {{&lab.image("scene")}}},
            {.vertex = "layout(location = 0) in vec2 position; void main() { gl_Position = vec4(position, 0, 1); }",
             .fragment = "color = vec4(1);",
             .vertexBindings = {{0, 8}},
             .vertexAttributes = {{0, 0, VK_FORMAT_R32G32_SFLOAT}}});
    });
}

TEST_CASE("Mapped memory is not accused, though the host has not written it", "[planted]") {
    requireSilence([](Lab& lab) {
        void* mapped = nullptr;
        check(vkMapMemory(lab.device, lab.fresh.memory, 0, VK_WHOLE_SIZE, 0, &mapped));
        vkUnmapMemory(lab.device, lab.fresh.memory);
        lab.dispatch("result[G] = fresh[G] + 1;");
    });
}

TEST_CASE("An undefined value that decides nothing is no fault", "[planted]") {
    requireSilence([](Lab& lab) {
        lab.dispatch(R"(uint unset;
            bool isOn = data[G] != 0;
            uint bits;
            for (int part = 0; part < 4; ++part)
                bits = bitfieldInsert(bits, I, 8 * part, 8);
            result[G] = mix(bits, unset + 1, isOn) + uint(isOn && unset > 0) + (unset & 0);)");
    });
}

} // namespace test
