// Accesses out of range, and descriptors that are not valid.
#include "tests/checks/lab.hpp"

namespace test {

using namespace client;

namespace {

constexpr const char* readWord = "layout(binding = 0) buffer Input { uint word; }; void main() { result[G] = word; }";
constexpr const char* readTexel = R"(layout(binding = 0) uniform sampler2D source;
    void main() { result[G] = uint(textureLod(source, vec2(0), 0).x); })";

/// Like `written`, with only the first element of binding 0 written.
void dispatchWithGaps(Lab& lab, const std::string& source, const Binding& element) {
    const DescriptorSet& written = lab.keep(DescriptorSet(lab.device, {arrayOf({element, element})}));
    lab.bindCompute(source, written);
    const VkDescriptorPoolSize size{element.type, 2};
    const VkDescriptorPoolCreateInfo pool{VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, nullptr, 0, 1, 1, &size};
    VkDescriptorSetLayout layout = written.layout();
    const VkDescriptorSetAllocateInfo info{
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, nullptr,
        lab.keep(create(lab.device, pool, vkCreateDescriptorPool, vkDestroyDescriptorPool)), 1, &layout};
    VkDescriptorSet set = VK_NULL_HANDLE;
    check(vkAllocateDescriptorSets(lab.device, &info, &set));
    const VkCopyDescriptorSet copy{VK_STRUCTURE_TYPE_COPY_DESCRIPTOR_SET, nullptr, written, 0, 0, set, 0, 0, 1};
    vkUpdateDescriptorSets(lab.device, 0, nullptr, 1, &copy);
    vkCmdBindDescriptorSets(*lab.commands, VK_PIPELINE_BIND_POINT_COMPUTE,
                            lab.keep(makePipelineLayout(lab.device, {layout, lab.common.layout()})), 0, 1, &set, 0,
                            nullptr);
    lab.commands->dispatch(1);
}

} // namespace

TEST_CASE("The last workgroup runs past a buffer", "[planted]") {
    plantInShader(
        "bounds",
        {"store out of bounds in \"Result.result\" (set 1, binding 1), at offset 1024 of 1024 bytes in buffer \"result",
         "invocation (0, 0, 0) of workgroup (4, 0, 0)", "shader.glsl:2: result[G] = G;"},
        "FIX(if (G < result.length()))\n result[G] = G;", 5);
}

TEST_CASE("A stencil reads before the first element", "[planted]") {
    plantInShader("bounds", {"load out of bounds", "invocation (0, 0, 0)"},
                  "result[G] = data[PICK(G - 1, max(G, 1) - 1)];");
}

TEST_CASE("A local array is indexed past its end", "[planted]") {
    plantInShader("bounds", {"variable \"a\", at index 40 of 32"}, R"(float a[32];
        for (int index = 0; index < 32; ++index)
            a[index] = index;
        result[G] = uint(a[data[0] + PICK(40, 31)]);)");
}

TEST_CASE("A small local array is written past its end", "[planted]") {
    plantInShader("bounds", {"store out of bounds in variable \"stack\", at index 4 of 4"},
                  R"(uint stack[4] = {0, 0, 0, 0};
        stack[I % PICK(5, 4)] = 1;
        result[G] = stack[0];)");
}

TEST_CASE("An array runs into the next member", "[planted]") {
    plantInShader("bounds", {"\"Lights.power\"", "index 4 of 4"}, R"(
        layout(binding = 0) buffer Lights { uint power[4]; uint count; };
        void main() { result[G] = power[I % PICK(5, 4)]; })");
}

TEST_CASE("A row runs into the next row", "[planted]") {
    plantInShader("bounds", {"shared variable \"tile\", at index 8 of 8"}, R"(shared uint tile[9][8];
        void main() {
            tile[I / 8][I % 8] = tile[8][0] = 1;
            barrier();
            result[G] = tile[I / 8][I % 8 + PICK(1, 0)];
        })");
}

TEST_CASE("A shared array is smaller than the workgroup", "[planted]") {
    plantInShader("bounds", {"shared variable \"tile\", at index 32 of 32"},
                  "shared uint tile[PICK(32, 64)]; void main() { tile[I] = I; }");
}

TEST_CASE("A vector is indexed past its end", "[planted]") {
    plantInShader("bounds", {"index 3 of 3"}, "uvec3 size = uvec3(I); result[G] = size[I % PICK(4, 3)];");
}

TEST_CASE("A uniform range is shorter than its block", "[planted]") {
    plant("bounds", {"\"Frame.last\"", "offset 16 of 16 bytes"}, [](Lab& lab) {
        lab.dispatch("layout(binding = 0) uniform Frame { vec4 first; uint last; }; void main() { result[G] = last; }",
                     {uniformBuffer(lab.data, 0, lab.pick(16, 32))});
    });
}

TEST_CASE("A pointer runs past its buffer", "[planted]") {
    plant("bounds", {"offset 1024 of 1024 bytes in buffer \"data"}, [](Lab& lab) {
        lab.bindCompute(R"(layout(buffer_reference) buffer Row { uint words[]; };
            layout(push_constant) uniform Push { Row row; };
            void main() { result[G] = row.words[PICK(256, 255)]; })",
                        lab.common);
        lab.commands->push(lab.data.deviceAddress());
        lab.commands->dispatch(1);
    });
}

TEST_CASE("A pointer outlives its buffer", "[planted]") {
    plant("bounds", {"offset 8 of 1024 bytes in buffer \"gone", "which was destroyed"}, [](Lab& lab) {
        Buffer& gone = lab.buffer("gone");
        lab.bindCompute(R"(layout(buffer_reference) buffer Row { uint words[]; };
            layout(push_constant) uniform Push { Row row; };
            void main() { result[G] = row.words[2]; })",
                        lab.common);
        lab.commands->push(gone.deviceAddress());
        lab.commands->dispatch(1);
        if (!lab.isFixed)
            gone = Buffer(lab.device, 4);
    });
}

TEST_CASE("A texel is past the edge", "[planted]") {
    plantInShader("bounds", {"\"picture\"", "coordinate 16"},
                  "result[G] = imageLoad(picture, ivec2(I % PICK(17, 16), 0)).x;");
}

TEST_CASE("An array of descriptors is indexed past its end", "[planted]") {
    plant("bounds", {"\"tables", "index 2"}, [](Lab& lab) {
        lab.dispatch(R"(layout(binding = 0) buffer Table { uint word; } tables[];
            void main() { result[G] = tables[nonuniformEXT(I % PICK(3, 2))].word; })",
                     {arrayOf({storageBuffer(lab.data), storageBuffer(lab.data)})});
    });
}

TEST_CASE("A buffer's descriptor was never written", "[planted]") {
    plant("bounds", {"\"tables.word\" (set 0, binding 0) was never written", "invocation (1, 0, 0)"}, [](Lab& lab) {
        dispatchWithGaps(lab, R"(layout(binding = 0) buffer Table { uint word; } tables[2];
            void main() { result[G] = tables[nonuniformEXT(I % PICK(2, 1))].word; })",
                         storageBuffer(lab.data));
    });
}

TEST_CASE("A texture's descriptor was never written", "[planted]") {
    plant("bounds", {"\"textures\" (set 0, binding 0) was never written"}, [](Lab& lab) {
        dispatchWithGaps(lab, R"(layout(binding = 0) uniform sampler2D textures[2];
            void main() { result[G] = uint(textureLod(textures[data[0] + PICK(1, 0)], vec2(0), 0).x); })",
                         lab.sampled(lab.clearedImage("texture")));
    });
}

TEST_CASE("A descriptor outlives its buffer", "[planted]") {
    plant("bounds", {"refers to a buffer that was destroyed (buffer \"gone"}, [](Lab& lab) {
        DeviceBuffer& gone = lab.deviceBuffer("gone");
        lab.dispatch(readWord, {storageBuffer(gone)});
        if (!lab.isFixed)
            gone = {};
    });
}

TEST_CASE("A descriptor outlives its buffer's memory", "[planted]") {
    plant("bounds", {"refers to memory that was freed"}, [](Lab& lab) {
        DeviceBuffer& gone = lab.deviceBuffer("gone");
        lab.dispatch(readWord, {storageBuffer(gone)});
        if (!lab.isFixed)
            gone.memory = {};
    });
}

TEST_CASE("A descriptor outlives its view", "[planted]") {
    plant("bounds", {"refers to a view that was destroyed"}, [](Lab& lab) {
        Owned<VkImageView>& view = lab.keep(lab.clearedImage("texture").makeView({}));
        lab.dispatch(readTexel, {combinedSampler(view, lab.keep(makeSampler(lab.device)))});
        if (!lab.isFixed)
            view = {};
    });
}

TEST_CASE("A descriptor outlives its sampler", "[planted]") {
    plant("bounds", {"refers to a sampler that was destroyed"}, [](Lab& lab) {
        Owned<VkSampler>& sampler = lab.keep(makeSampler(lab.device));
        lab.dispatch(readTexel, {combinedSampler(lab.clearedImage("texture").view(), sampler)});
        if (!lab.isFixed)
            sampler = {};
    });
}

TEST_CASE("A draw runs past its vertex buffer", "[planted]") {
    plant("bounds", {"location 0 reads vertex buffer binding 0 at offset 16"}, [](Lab& lab) {
        lab.commands->bindVertices(lab.buffer("vertices", std::vector<uint32_t>(lab.pick(4, 6))));
        lab.draw({.colors = {{&lab.image("scene")}}},
                 {.vertex = "layout(location = 0) in vec4 position; void main() { gl_Position = position; }",
                  .fragment = "color = vec4(1);",
                  .vertexBindings = {{0, 8}},
                  .vertexAttributes = {{0, 0, VK_FORMAT_R32G32_SFLOAT}}});
    });
}

TEST_CASE("A null descriptor is no fault", "[planted]") {
    requireSilence([](Lab& lab) {
        lab.dispatch(readWord, {storageBuffer(VK_NULL_HANDLE)});
        lab.commands->barrier();
        lab.dispatch(readTexel, {combinedSampler(VK_NULL_HANDLE, lab.keep(makeSampler(lab.device)))});
    });
}

} // namespace test
