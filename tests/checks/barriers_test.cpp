// Missing dependencies between commands on buffers.
#include "examples/client/rays.hpp"
#include "tests/checks/lab.hpp"

namespace test {

using namespace client;

namespace {

constexpr const char* writeData = "data[G] = G;";
constexpr const char* readData = "result[G] = data[G];";

/// With a barrier between a write and a read that has these scopes, or else the right ones.
Plant withWrongBarrier(Scope source, Scope destination) {
    return [=](Lab& lab) {
        lab.dispatch(writeData);
        lab.barrier(lab.pick(source, computeWrite), lab.pick(destination, computeRead));
        lab.dispatch(readData);
    };
}

void copyWords(Lab& lab, VkBuffer source, VkBuffer destination) {
    const VkBufferCopy region{0, 0, VkDeviceSize{4} * labWords};
    vkCmdCopyBuffer(*lab.commands, source, destination, 1, &region);
}

VkEvent makeEvent(Lab& lab) {
    return lab.keep(
        create(lab.device, VkEventCreateInfo{VK_STRUCTURE_TYPE_EVENT_CREATE_INFO}, vkCreateEvent, vkDestroyEvent));
}

void waitForWrite(Lab& lab, VkEvent event, VkPipelineStageFlags source) {
    const VkMemoryBarrier memory{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_MEMORY_WRITE_BIT,
                                 VK_ACCESS_SHADER_READ_BIT};
    vkCmdWaitEvents(*lab.commands, 1, &event, source, VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT, 1, &memory, 0, nullptr, 0,
                    nullptr);
}

} // namespace

TEST_CASE("A dispatch reads what another writes, with no barrier", "[planted]") {
    const Words words{"read after write at offset 0 of buffer \"data",
                      "of command buffer \"frame",
                      "under label \"simulate\" > \"move\"",
                      "under label \"simulate\"\n",
                      "shader.glsl:1: void main() { data[G] = G;",
                      "invocation (0, 0, 0) of workgroup (0, 0, 0)",
                      "srcStageMask VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT, srcAccessMask VK_ACCESS_SHADER_WRITE_BIT",
                      "dstStageMask VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT, dstAccessMask VK_ACCESS_SHADER_READ_BIT"};
    plant("barriers", words, [](Lab& lab) {
        const auto label = [&](const char* text) {
            const VkDebugUtilsLabelEXT info{VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, nullptr, text};
            CLIENT_FUNCTION(lab.device, vkCmdBeginDebugUtilsLabelEXT)(*lab.commands, &info);
        };
        lab.name(VK_OBJECT_TYPE_COMMAND_BUFFER, VkCommandBuffer{*lab.commands}, "frame");
        label("simulate");
        label("move");
        lab.dispatch(writeData, {}, 4);
        CLIENT_FUNCTION(lab.device, vkCmdEndDebugUtilsLabelEXT)(*lab.commands);
        if (lab.isFixed)
            lab.barrier(computeWrite, computeRead);
        lab.dispatch(readData, {}, 4);
        CLIENT_FUNCTION(lab.device, vkCmdEndDebugUtilsLabelEXT)(*lab.commands);
    });
}

TEST_CASE("A dispatch overwrites what another reads", "[planted]") {
    plant("barriers", {"write after read", "srcStageMask VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT, dstStageMask"},
          [](Lab& lab) {
              lab.dispatch(readData);
              if (lab.isFixed)
                  lab.barrier({computeRead.stages}, {computeWrite.stages});
              lab.dispatch(writeData);
          });
}

TEST_CASE("A buffer is refilled without waiting for its readers", "[planted]") {
    plant(
        "barriers", {"write after read"},
        [](Lab& lab) {
            vkCmdFillBuffer(*lab.commands, lab.data, 0, 512, 1);
            lab.barrier(transferWrite, computeRead);
            lab.dispatch(readData);
            if (lab.isFixed)
                lab.barrier({computeRead.stages}, {transferWrite.stages});
            vkCmdFillBuffer(*lab.commands, lab.data, 0, lab.pick(256, 512), 2);
        },
        1);
}

TEST_CASE("Two dispatches write the same words, and not alternate ones", "[planted]") {
    plant("barriers", {"write after write at offset 0"}, [](Lab& lab) {
        lab.dispatch("data[2 * G] = 1;");
        lab.dispatch("data[2 * G + PICK(0, 1)] = 2;");
    });
}

TEST_CASE("Two dispatches write the same bytes, and not alternate ones", "[planted]") {
    plant("barriers", {"write after write at offset 1 "}, [](Lab& lab) {
        const std::string bytes = "layout(binding = 0) buffer Bytes { uint8_t bytes[]; };";
        lab.dispatch(bytes + "void main() { bytes[2 * G + 1] = uint8_t(1); }");
        lab.dispatch(bytes + "void main() { bytes[2 * G + PICK(1, 0)] = uint8_t(2); }");
    });
}

TEST_CASE("A barrier has no source access", "[planted]") {
    plant("barriers", {"no source access mask"}, withWrongBarrier({computeWrite.stages}, computeRead));
}

TEST_CASE("An execution dependency is all that plain accesses have", "[planted]") {
    plant("barriers", {"no source access mask"}, [](Lab& lab) {
        const std::string block = "layout(binding = 0) FIX(coherent) buffer Both { uint words[]; };";
        lab.dispatch(block + "void main() { words[G] = G; }");
        lab.barrier({computeWrite.stages}, {computeRead.stages});
        lab.dispatch(block + "void main() { result[G] = words[G]; }");
    });
}

TEST_CASE("A barrier has the wrong destination access", "[planted]") {
    plant("barriers", {"no destination access mask"}, withWrongBarrier(computeWrite, computeWrite));
}

TEST_CASE("A barrier has the wrong source stage", "[planted]") {
    plant("barriers", {"no dependency has the stages"}, withWrongBarrier(transferWrite, computeRead));
}

TEST_CASE("A barrier has the wrong destination stage", "[planted]") {
    plant("barriers", {"no dependency has the stages"}, withWrongBarrier(computeWrite, fragmentRead));
}

TEST_CASE("A barrier has the top and the bottom of the pipe swapped", "[planted]") {
    plant("barriers", {"no dependency has the stages"},
          withWrongBarrier({VK_PIPELINE_STAGE_2_TOP_OF_PIPE_BIT}, {VK_PIPELINE_STAGE_2_BOTTOM_OF_PIPE_BIT}));
}

TEST_CASE("A buffer barrier is too short", "[planted]") {
    plant("barriers", {"offset 64 of buffer \"data", "invocation (16, 0, 0)", "a range that includes"}, [](Lab& lab) {
        lab.dispatch(writeData);
        const VkBufferMemoryBarrier barrier{.sType = VK_STRUCTURE_TYPE_BUFFER_MEMORY_BARRIER,
                                            .srcAccessMask = VK_ACCESS_SHADER_WRITE_BIT,
                                            .dstAccessMask = VK_ACCESS_SHADER_READ_BIT,
                                            .buffer = lab.data,
                                            .size = lab.pick(64U, 256U)};
        vkCmdPipelineBarrier(*lab.commands, VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT, VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT,
                             0, 0, nullptr, 1, &barrier, 0, nullptr);
        lab.dispatch(readData);
    });
}

TEST_CASE("Two barriers do not chain", "[planted]") {
    plant("barriers", {"read after write"}, [](Lab& lab) {
        lab.dispatch(writeData);
        lab.barrier(computeWrite, {transferRead.stages});
        lab.barrier({lab.pick(fragmentRead.stages, transferRead.stages)}, computeRead);
        lab.dispatch(readData);
    });
}

TEST_CASE("A counter is cleared with no barrier before its atomics", "[planted]") {
    plant("barriers", {"vkCmdFillBuffer", "VK_ACCESS_TRANSFER_WRITE_BIT"}, [](Lab& lab) {
        vkCmdFillBuffer(*lab.commands, lab.data, 0, 4, 0);
        if (lab.isFixed)
            lab.barrier(transferWrite, computeRead);
        lab.dispatch("atomicAdd(data[0], 1);");
    });
}

TEST_CASE("A result is copied with no barrier", "[planted]") {
    plant("barriers", {"vkCmdCopyBuffer", "dstAccessMask VK_ACCESS_TRANSFER_READ_BIT"}, [](Lab& lab) {
        lab.dispatch(writeData);
        if (lab.isFixed)
            lab.barrier(computeWrite, transferRead);
        copyWords(lab, lab.data, lab.result);
    });
}

TEST_CASE("A copy reads what a copy writes", "[planted]") {
    plant("barriers", {"read after write", "buffer \"fresh"}, [](Lab& lab) {
        copyWords(lab, lab.data, lab.fresh);
        if (lab.isFixed)
            lab.barrier(transferWrite, transferRead);
        copyWords(lab, lab.fresh, lab.result);
    });
}

TEST_CASE("Uniforms are made visible as storage", "[planted]") {
    plant("barriers", {"vkCmdUpdateBuffer", "dstAccessMask VK_ACCESS_UNIFORM_READ_BIT"}, [](Lab& lab) {
        vkCmdUpdateBuffer(*lab.commands, lab.data, 0, 4, &labWords);
        lab.barrier(transferWrite, {computeRead.stages, lab.pick(computeRead.access, VK_ACCESS_2_UNIFORM_READ_BIT)});
        lab.dispatch("layout(binding = 0) uniform Frame { uint scale; }; void main() { result[G] = scale; }",
                     {uniformBuffer(lab.data)});
    });
}

TEST_CASE("Indirect parameters are made visible to the shader alone", "[planted]") {
    plant("barriers", {"vkCmdDispatchIndirect", "VK_PIPELINE_STAGE_DRAW_INDIRECT_BIT"}, [](Lab& lab) {
        lab.dispatch("data[G] = 1;");
        lab.barrier(computeWrite, lab.pick(computeRead, {VK_PIPELINE_STAGE_2_DRAW_INDIRECT_BIT,
                                                         VK_ACCESS_2_INDIRECT_COMMAND_READ_BIT}));
        lab.bindCompute("result[G] = 1;", lab.common);
        vkCmdDispatchIndirect(*lab.commands, lab.data, 0);
    });
}

TEST_CASE("A predicate is written with no barrier", "[planted]") {
    plant("barriers", {"read of the predicate"}, [](Lab& lab) {
        lab.dispatch(writeData);
        if (lab.isFixed)
            lab.barrier(computeWrite, {VK_PIPELINE_STAGE_2_CONDITIONAL_RENDERING_BIT_EXT,
                                       VK_ACCESS_2_CONDITIONAL_RENDERING_READ_BIT_EXT});
        const VkConditionalRenderingBeginInfoEXT info{VK_STRUCTURE_TYPE_CONDITIONAL_RENDERING_BEGIN_INFO_EXT, nullptr,
                                                      lab.data};
        CLIENT_FUNCTION(lab.device, vkCmdBeginConditionalRenderingEXT)(*lab.commands, &info);
        lab.dispatch("result[G] = 1;");
        CLIENT_FUNCTION(lab.device, vkCmdEndConditionalRenderingEXT)(*lab.commands);
    });
}

TEST_CASE("A bindless read takes the element that was written", "[planted]") {
    plant("barriers", {"offset 0 of buffer \"data", "invocation (2, 0, 0)"}, [](Lab& lab) {
        lab.dispatch(writeData);
        const Binding other = storageBuffer(lab.buffer("other"));
        lab.dispatch(R"(layout(binding = 0) buffer Table { uint word; } tables[3];
            void main() { result[G] = tables[nonuniformEXT(G % PICK(3, 2))].word; })",
                     {arrayOf({other, other, storageBuffer(lab.data)})});
    });
}

TEST_CASE("A device address reaches what a descriptor has written", "[planted]") {
    plant("barriers", {"offset 240 of buffer \"data", "(by pointer)"}, [](Lab& lab) {
        lab.dispatch(writeData);
        lab.bindCompute(R"(layout(buffer_reference) buffer Row { uint words[]; };
            layout(push_constant) uniform Push { Row row; };
            void main() { result[G] = row.words[G]; })",
                        lab.common);
        lab.commands->push(lab.data.deviceAddress() + lab.pick(240, 256));
        lab.commands->dispatch(1);
    });
}

TEST_CASE("Two buffers share their memory", "[planted]") {
    plant("barriers", {"buffer \"alias", "shares its memory with buffer \"fresh"}, [](Lab& lab) {
        lab.dispatch("fresh[G] = G;");
        vkCmdFillBuffer(*lab.commands, lab.deviceBuffer("alias", lab.fresh.memory), lab.pick(0, 256), 256, 0);
    });
}

TEST_CASE("The end of a command buffer is taken for a barrier", "[planted]") {
    plant("barriers", {"read after write"}, [](Lab& lab) {
        lab.dispatch(writeData);
        VkCommandBuffer first = lab.finish();
        if (lab.isFixed)
            lab.barrier(computeWrite, computeRead);
        lab.dispatch(readData);
        VkCommandBuffer both[] = {first, lab.finish()};
        const VkSubmitInfo info{
            .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 2, .pCommandBuffers = both};
        check(vkQueueSubmit(lab.device.queue(), 1, &info, VK_NULL_HANDLE));
    });
}

TEST_CASE("The end of a submission is taken for a barrier", "[planted]") {
    plant("barriers", {"submission 3)", "submission 4)"}, [](Lab& lab) {
        lab.dispatch(writeData);
        lab.submit(0);
        if (lab.isFixed)
            lab.barrier(computeWrite, computeRead);
        lab.dispatch(readData);
    });
}

TEST_CASE("A barrier is expected to reach another queue", "[planted]") {
    plant("barriers", {"queue 1", "no semaphore orders them"}, [](Lab& lab) {
        const std::vector<Lab::Wait> semaphores(lab.isFixed ? 1 : 0, {lab.semaphore()});
        lab.dispatch(writeData);
        lab.barrier(computeWrite, computeRead);
        lab.submit(1, {}, semaphores);
        lab.dispatch(readData);
        lab.submit(0, semaphores);
    });
}

TEST_CASE("A semaphore is waited for at a later stage", "[planted]") {
    plant("barriers", {"before the second, at VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT"}, [](Lab& lab) {
        VkSemaphore semaphore = lab.semaphore();
        lab.dispatch(writeData);
        lab.submit(1, {}, {{semaphore}});
        lab.dispatch(readData);
        lab.submit(0, {{semaphore, 0, lab.pick(colorWrite.stages, VK_PIPELINE_STAGE_2_TOP_OF_PIPE_BIT)}});
    });
}

TEST_CASE("A timeline is waited for at an earlier value", "[planted]") {
    plant("barriers", {"no semaphore orders them"}, [](Lab& lab) {
        VkSemaphore timeline = lab.semaphore(VK_SEMAPHORE_TYPE_TIMELINE);
        lab.submit(1, {}, {{timeline, 1}});
        lab.dispatch(writeData);
        lab.submit(1, {}, {{timeline, 2}});
        lab.dispatch(readData);
        lab.submit(0, {{timeline, lab.pick(1U, 2U)}});
    });
}

TEST_CASE("The host does not wait for a fence", "[planted]") {
    plant("barriers", {"write after read"}, [](Lab& lab) {
        VkFence fence = lab.keep(
            create(lab.device, VkFenceCreateInfo{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO}, vkCreateFence, vkDestroyFence));
        lab.dispatch(readData);
        lab.submit(1, {}, {}, fence);
        if (lab.isFixed)
            check(vkWaitForFences(lab.device, 1, &fence, VK_TRUE, UINT64_MAX));
        lab.dispatch(writeData);
    });
}

TEST_CASE("An event is set before the write", "[planted]") {
    plant("barriers", {"read after write"}, [](Lab& lab) {
        VkEvent event = makeEvent(lab);
        for (const bool sets : {!lab.isFixed, lab.isFixed})
            sets ? vkCmdSetEvent(*lab.commands, event, VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT) : lab.dispatch(writeData);
        waitForWrite(lab, event, VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT);
        lab.dispatch(readData);
    });
}

TEST_CASE("An event is set at the wrong stage", "[planted]") {
    plant("barriers", {"read after write"}, [](Lab& lab) {
        VkEvent event = makeEvent(lab);
        const auto stage = lab.pick(VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT);
        lab.dispatch(writeData);
        vkCmdSetEvent(*lab.commands, event, stage);
        waitForWrite(lab, event, stage);
        lab.dispatch(readData);
    });
}

TEST_CASE("Rays are traced in a structure that is still being built", "[planted]") {
    plant("barriers", {"acceleration structure", "VK_ACCESS_ACCELERATION_STRUCTURE_READ_BIT_KHR"}, [](Lab& lab) {
        const Structure& bottom = lab.keep(BuildInput(lab.device).addTriangles({0, 0, 0, 1, 0, 0, 0, 1, 0}).build());
        BuildInput& input = lab.keep(BuildInput(lab.device)).addInstances({bottom.instance()});
        const Structure& top = lab.keep(input.allocate());
        const VkAccelerationStructureBuildGeometryInfoKHR info = input.info(top);
        const VkAccelerationStructureBuildRangeInfoKHR* ranges = input.ranges.data();
        CLIENT_FUNCTION(lab.device, vkCmdBuildAccelerationStructuresKHR)(*lab.commands, 1, &info, &ranges);
        if (lab.isFixed)
            lab.barrier({VK_PIPELINE_STAGE_2_ACCELERATION_STRUCTURE_BUILD_BIT_KHR,
                         VK_ACCESS_2_ACCELERATION_STRUCTURE_WRITE_BIT_KHR},
                        {computeRead.stages, VK_ACCESS_2_ACCELERATION_STRUCTURE_READ_BIT_KHR});
        lab.dispatch(R"(layout(binding = 0) uniform accelerationStructureEXT scene;
            void main() {
                rayQueryEXT query;
                rayQueryInitializeEXT(query, scene, 0, 0xff, vec3(0.2, 0.2, -1), 0, vec3(0, 0, 1), 9);
                rayQueryProceedEXT(query);
                result[G] = rayQueryGetIntersectionTypeEXT(query, true);
            })",
                     {accelerationStructure(top)});
    });
}

TEST_CASE("A hazard is still found after many commands have been forgotten") {
    plant("barriers", {"read after write", "buffer \"data"}, [](Lab& lab) {
        lab.dispatch(writeData);
        for (uint32_t round = 0; round < 12'000; ++round) {
            vkCmdFillBuffer(*lab.commands, lab.fresh, VkDeviceSize{4} * (round % labWords), 4, round);
            lab.barrier(transferWrite, transferWrite);
        }
        if (lab.isFixed)
            lab.barrier(computeWrite, computeRead);
        lab.dispatch(readData);
    });
}

} // namespace test
