// The limits of extensions on a stand-in. The commands are recorded and never submitted.
#include "examples/client/rays.hpp"
#include "tests/support/support.hpp"

using namespace client;

TEST_CASE("What goes beyond the limits of a stand-in's extensions is reported by name") {
    if (!test::inChild()) {
        CHECK(test::rerunInChild({}).standardError == "");
        const std::string log =
            test::rerunInChild({"EXTREMA_OVERRIDE=maxUniformBufferRange=16384,minStorageBufferOffsetAlignment=256,"
                                "maxResourceDescriptorBufferBindings=1,descriptorBufferOffsetAlignment=256,"
                                "maxResourceHeapSize=4096,minSamplerHeapReservedRange=1024,maxPushDataSize=128,"
                                "maxPushDescriptors=4,maxMeshOutputVertices=64,maxMeshWorkGroupInvocations=64"})
                .standardError;
        for (const char* line :
             {"vkGetDescriptorEXT: a buffer's range is 32768, but maxUniformBufferRange is 16384",
              "is 2, but maxResourceDescriptorBufferBindings is 1",
              "a set's offset is 128, but descriptorBufferOffsetAlignment is 256",
              "vkWriteResourceDescriptorsEXT: a buffer's address is",
              "the heap's size is 32768, but maxResourceHeapSize is 4096",
              "reservedRangeSize is 0, but minSamplerHeapReservedRange is 1024", "is 132, but maxPushDataSize is 128",
              "is 5, but maxPushDescriptors is 4", "is 65, but maxMeshOutputVertices is 64",
              "is 128, but maxMeshWorkGroupInvocations is 64"})
            CHECK_THAT(log, Catch::Contains(line));
        return;
    }
    const Device& device = test::device();
    constexpr VkDeviceSize size = 32768;
    constexpr VkBufferUsageFlags usage = VK_BUFFER_USAGE_RESOURCE_DESCRIPTOR_BUFFER_BIT_EXT;
    const Buffer buffer(device, size, nullptr, usage | VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT);
    const VkDeviceAddress address = buffer.deviceAddress();
    const auto sizes = device.queryProperties<VkPhysicalDeviceDescriptorBufferPropertiesEXT>(
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_PROPERTIES_EXT);

    const VkDescriptorAddressInfoEXT uniforms{VK_STRUCTURE_TYPE_DESCRIPTOR_ADDRESS_INFO_EXT, nullptr, address, size};
    const VkDescriptorGetInfoEXT get{VK_STRUCTURE_TYPE_DESCRIPTOR_GET_INFO_EXT,
                                     nullptr,
                                     VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER,
                                     {.pUniformBuffer = &uniforms}};
    CLIENT_FUNCTION(device, vkGetDescriptorEXT)(device, &get, sizes.uniformBufferDescriptorSize, buffer.data());
    const VkDeviceAddressRangeEXT misaligned{address + 16, 16};
    const VkResourceDescriptorInfoEXT resource{VK_STRUCTURE_TYPE_RESOURCE_DESCRIPTOR_INFO_EXT,
                                               nullptr,
                                               VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
                                               {.pAddressRange = &misaligned}};
    const VkHostAddressRangeEXT target{buffer.data(), 256};
    check(CLIENT_FUNCTION(device, vkWriteResourceDescriptorsEXT)(device, 1, &resource, &target));

    const auto layoutWith = [&](VkDescriptorSetLayoutCreateFlags flags) {
        const VkDescriptorSetLayoutBinding binding{0, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 5, VK_SHADER_STAGE_ALL};
        return create(device,
                      VkDescriptorSetLayoutCreateInfo{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, nullptr,
                                                      flags, 1, &binding},
                      vkCreateDescriptorSetLayout, vkDestroyDescriptorSetLayout);
    };
    layoutWith(VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR);
    const auto setLayout = layoutWith(VK_DESCRIPTOR_SET_LAYOUT_CREATE_DESCRIPTOR_BUFFER_BIT_EXT);
    const auto layout = makePipelineLayout(device, {setLayout});
    makeGraphicsPipeline(device, {.mesh = R"(
        #extension GL_EXT_mesh_shader : require
        layout(local_size_x = 128) in;
        layout(points, max_vertices = 65, max_primitives = 1) out;
        void main() { SetMeshOutputsEXT(0, 0); })"});

    const Commands commands(device);
    const std::vector bindings(2, VkDescriptorBufferBindingInfoEXT{VK_STRUCTURE_TYPE_DESCRIPTOR_BUFFER_BINDING_INFO_EXT,
                                                                   nullptr, address, usage});
    CLIENT_FUNCTION(device, vkCmdBindDescriptorBuffersEXT)(commands, 2, bindings.data());
    const uint32_t index = 0;
    const VkDeviceSize offset = 128;
    const auto setOffsets = CLIENT_FUNCTION(device, vkCmdSetDescriptorBufferOffsetsEXT);
    setOffsets(commands, VK_PIPELINE_BIND_POINT_COMPUTE, layout, 0, 1, &index, &offset);
    const VkBindHeapInfoEXT heap{VK_STRUCTURE_TYPE_BIND_HEAP_INFO_EXT, nullptr, {address, size}};
    CLIENT_FUNCTION(device, vkCmdBindResourceHeapEXT)(commands, &heap);
    CLIENT_FUNCTION(device, vkCmdBindSamplerHeapEXT)(commands, &heap);
    const VkPushDataInfoEXT push{VK_STRUCTURE_TYPE_PUSH_DATA_INFO_EXT, nullptr, 128, {&index, sizeof index}};
    CLIENT_FUNCTION(device, vkCmdPushDataEXT)(commands, &push);
}

TEST_CASE("Draws and traces beyond a stand-in's limits are reported by name") {
    if (!test::inChild()) {
        CHECK(test::rerunInChild({}).standardError == "");
        const std::string log =
            test::rerunInChild(
                {"EXTREMA_OVERRIDE=maxMultiDrawCount=2,maxTransformFeedbackBuffers=1,maxRayRecursionDepth=1,"
                 "maxTaskWorkGroupTotalCount=100,maxMeshWorkGroupTotalCount=100,maxRayDispatchInvocationCount=1000"})
                .standardError;
        for (const char* line : {"is 3, but maxMultiDrawCount is 2", "is 2, but maxTransformFeedbackBuffers is 1",
                                 "is 2, but maxRayRecursionDepth is 1", "is 121, but maxMeshWorkGroupTotalCount is 100",
                                 "is 1024, but maxRayDispatchInvocationCount is 1000"})
            CHECK_THAT(log, Catch::Contains(line));
        return;
    }
    const Device& device = test::device();
    const RayPipelineInfo info{.generation = "#extension GL_EXT_ray_tracing : require\nvoid main() {}",
                               .maxRecursion = 2};
    const Pipeline pipeline = makeRayPipeline(device, info);
    const BindingTables tables(device, pipeline, BindingTables::recordsOf(info));
    const Buffer captured(device, 16, nullptr, VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_BUFFER_BIT_EXT);

    Commands commands(device);
    const VkMultiDrawInfoEXT draws[3]{};
    CLIENT_FUNCTION(device, vkCmdDrawMultiEXT)(commands, 3, draws, 1, 0, sizeof draws[0]);
    CLIENT_FUNCTION(device, vkCmdDrawMeshTasksEXT)(commands, 11, 11, 1);
    VkBuffer buffer = captured;
    const VkDeviceSize offset = 0;
    CLIENT_FUNCTION(device, vkCmdBindTransformFeedbackBuffersEXT)(commands, 1, 1, &buffer, &offset, nullptr);
    commands.bind(pipeline);
    tables.trace(commands, 32, 32);
}
