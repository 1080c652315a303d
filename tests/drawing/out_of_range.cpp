// Draws that read past their buffers, on a device that has not asked for robustness.
#include "tests/drawing/canvas.hpp"

using namespace drawing;
using Catch::Contains;

namespace {

/// Records what each point has fetched, at its vertex index.
std::vector<uint32_t> fetchPoints(uint32_t count, const std::vector<uint32_t>& indices) {
    const Device& device = test::device();
    // The second half of each buffer is outside the range that is bound.
    const Buffer vertices(device, std::vector<uint32_t>{11, 22, 33, 44, 0xbad, 0xbad, 0xbad, 0xbad});
    std::vector<uint32_t> padded = indices;
    padded.resize(2 * indices.size() + 1, 3);
    const Buffer indexBuffer(device, padded);
    const Buffer seen(device, std::vector<uint32_t>(8, 1));
    const DescriptorSet set(device, {storageBuffer(seen)});
    const Pipeline pipeline = makeGraphicsPipeline(device, {.vertex = R"(
        layout(location = 0) in uint word;
        layout(binding = 0) buffer Seen { uint seen[]; };
        void main() {
            atomicExchange(seen[min(gl_VertexIndex, 7)], word);
            gl_Position = vec4(0);
            gl_PointSize = 1;
        })",
                                                            .layouts = {set.layout()},
                                                            .vertexBindings = {{0, 4, VK_VERTEX_INPUT_RATE_VERTEX}},
                                                            .vertexAttributes = {{0, 0, VK_FORMAT_R32_UINT, 0}},
                                                            .topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST});
    const Image target = makeTarget(VK_FORMAT_R8G8B8A8_UNORM);
    run(device, [&](Commands& commands) {
        commands.beginRendering({{{&target}}});
        commands.bind(pipeline, {set});
        VkBuffer buffer = vertices;
        const VkDeviceSize offset = 0;
        const VkDeviceSize size = 16;
        vkCmdBindVertexBuffers2(commands, 0, 1, &buffer, &offset, &size, nullptr);
        // The loader may be older than this command.
        using BindIndices = void (*)(VkCommandBuffer, VkBuffer, VkDeviceSize, VkDeviceSize, VkIndexType);
        const auto bindIndices = reinterpret_cast<BindIndices>(vkGetDeviceProcAddr(device, "vkCmdBindIndexBuffer2KHR"));
        bindIndices(commands, indexBuffer, 0, 4 * indices.size(), VK_INDEX_TYPE_UINT32);
        indices.empty() ? commands.draw(count) : commands.drawIndexed(count);
        commands.endRendering();
    });
    return seen.read<uint32_t>();
}

} // namespace

TEST_CASE("Vertices and indices past the end of their buffers read as zero") {
    CHECK(fetchPoints(6, {}) == std::vector<uint32_t>{11, 22, 33, 44, 0, 0, 1, 1});
    CHECK(fetchPoints(2, {1, 0x7fffffff}) == std::vector<uint32_t>{1, 22, 1, 1, 1, 1, 1, 0});
    CHECK(fetchPoints(100000, {1, 2}) == std::vector<uint32_t>{11, 22, 33, 1, 1, 1, 1, 1});
}

TEST_CASE("EXTREMA_DEBUG=bounds names the vertex or index buffer that a draw overruns") {
    if (test::inChild()) {
        fetchPoints(4, {});
        fetchPoints(6, {});
        fetchPoints(5000, {1, 2});
        return;
    }
    const std::string log = test::rerunInChild({"EXTREMA_DEBUG=bounds"}).standardError;
    CHECK_THAT(log, Contains("location 0 reads vertex buffer binding 0 at offset 20, but it has 16 bytes"));
    CHECK_THAT(log, Contains("index buffer is read up to offset 20000, but has 8 bytes"));
    CHECK(std::count(log.begin(), log.end(), '\n') == 2);
}
