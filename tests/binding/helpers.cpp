#include "tests/binding/helpers.hpp"

namespace binding {
namespace {

constexpr VkBufferUsageFlags descriptorBufferUsage =
    VK_BUFFER_USAGE_RESOURCE_DESCRIPTOR_BUFFER_BIT_EXT | VK_BUFFER_USAGE_SAMPLER_DESCRIPTOR_BUFFER_BIT_EXT;

bool holdsImage(VkDescriptorType type) {
    return type >= VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER && type <= VK_DESCRIPTOR_TYPE_STORAGE_IMAGE;
}

bool holdsSampler(VkDescriptorType type) {
    return type <= VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
}

Memory makeHeap(const Device& owner, VkDeviceSize reserved) {
    return Memory(Words((VkDeviceSize{Heaps::count} * Heaps::stride + reserved) / 4), owner,
                  VK_BUFFER_USAGE_DESCRIPTOR_HEAP_BIT_EXT);
}

} // namespace

Words sequence(uint32_t count, uint32_t first, uint32_t step) {
    Words words(count);
    for (uint32_t i = 0; i < count; i++)
        words[i] = first + i * step;
    return words;
}

Words wordsOf(VkDeviceAddress address) {
    return {static_cast<uint32_t>(address), static_cast<uint32_t>(address >> 32)};
}

Words join(const std::vector<Words>& parts) {
    Words all;
    for (const Words& part : parts)
        for (const uint32_t word : part)
            all.push_back(word);
    return all;
}

Watched::Watched() {
    const VkDebugUtilsMessengerCreateInfoEXT info = inbox_.createInfo(test::Inbox::error);
    check(reinterpret_cast<PFN_vkCreateDebugUtilsMessengerEXT>(
        vkGetInstanceProcAddr(instance(), "vkCreateDebugUtilsMessengerEXT"))(instance(), &info, nullptr, &messenger_));
}

Watched::~Watched() {
    reinterpret_cast<PFN_vkDestroyDebugUtilsMessengerEXT>(
        vkGetInstanceProcAddr(instance(), "vkDestroyDebugUtilsMessengerEXT"))(instance(), messenger_, nullptr);
}

VkResult Watched::outcome(const Record& record) const {
    return test::resultOf([&] { run(*this, record); });
}

VkSamplerCreateInfo nearestSampler(VkSamplerAddressMode addressMode) {
    return {.sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO,
            .addressModeU = addressMode,
            .borderColor = VK_BORDER_COLOR_INT_OPAQUE_WHITE};
}

Image makeRow(const Words& texels, const Device& owner) {
    Image image(owner, {.format = VK_FORMAT_R32_UINT, .width = static_cast<uint32_t>(texels.size())});
    image.upload(texels);
    return image;
}

Heaps::Heaps(const Device& owner)
    : device_(owner), properties_(owner.queryProperties<VkPhysicalDeviceDescriptorHeapPropertiesEXT>(
                          VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_HEAP_PROPERTIES_EXT)),
      samplers_(makeHeap(owner, properties_.minSamplerHeapReservedRangeWithEmbedded)),
      resources_(makeHeap(owner, properties_.minResourceHeapReservedRange)) {}

void Heaps::write(uint32_t index, VkDescriptorType type, const Resource& resource) const {
    if (holdsSampler(type)) {
        const VkSamplerCreateInfo info = nearestSampler(resource.addressMode);
        const VkHostAddressRangeEXT target{samplers_.data() + size_t{index} * stride, stride};
        check(CALL_ON(device_, vkWriteSamplerDescriptorsEXT, device_, 1, &info, &target));
        if (!holdsImage(type))
            return;
        type = VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE;
    }
    VkImageViewCreateInfo view{.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO, .viewType = VK_IMAGE_VIEW_TYPE_2D};
    const VkImageDescriptorInfoEXT image{VK_STRUCTURE_TYPE_IMAGE_DESCRIPTOR_INFO_EXT, nullptr, &view, general};
    const VkTexelBufferDescriptorInfoEXT texels{VK_STRUCTURE_TYPE_TEXEL_BUFFER_DESCRIPTOR_INFO_EXT, nullptr,
                                                resource.format, resource.range};
    VkResourceDescriptorInfoEXT info{VK_STRUCTURE_TYPE_RESOURCE_DESCRIPTOR_INFO_EXT, nullptr, type};
    if (resource.image != nullptr) {
        view.image = *resource.image;
        view.format = resource.image->info().format;
        view.subresourceRange = resource.image->range();
        info.data.pImage = &image;
    } else if (resource.range.address != 0 && type <= VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER) {
        info.data.pTexelBuffer = &texels;
    } else if (resource.range.address != 0) {
        info.data.pAddressRange = &resource.range;
    }
    const VkHostAddressRangeEXT target{this->resource(index), stride};
    check(CALL_ON(device_, vkWriteResourceDescriptorsEXT, device_, 1, &info, &target));
}

void Heaps::bind(VkCommandBuffer commands) const {
    constexpr VkDeviceSize used = VkDeviceSize{count} * stride;
    const auto infoOf = [](const Memory& heap) {
        return VkBindHeapInfoEXT{VK_STRUCTURE_TYPE_BIND_HEAP_INFO_EXT, nullptr, heap.range(), used, heap.size() - used};
    };
    const VkBindHeapInfoEXT samplers = infoOf(samplers_);
    const VkBindHeapInfoEXT resources = infoOf(resources_);
    CALL_ON(device_, vkCmdBindSamplerHeapEXT, commands, &samplers);
    CALL_ON(device_, vkCmdBindResourceHeapEXT, commands, &resources);
}

Mapping mapping(uint32_t binding, VkDescriptorMappingSourceEXT source, const VkDescriptorMappingSourceDataEXT& data) {
    return {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_AND_BINDING_MAPPING_EXT,
            nullptr,
            0,
            binding,
            1,
            VK_SPIRV_RESOURCE_TYPE_ALL_EXT,
            source,
            data};
}

Mapping constantMapping(uint32_t binding, uint32_t index) {
    constexpr uint32_t stride = Heaps::stride;
    return mapping(binding, VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_CONSTANT_OFFSET_EXT,
                   {.constantOffset = {index * stride, stride, nullptr, index * stride, stride}});
}

Owned<VkPipeline> makeHeapPipeline(const Shader& shader, const std::vector<Mapping>& mappings, const Device& owner,
                                   VkPipelineCache cache) {
    const VkShaderDescriptorSetAndBindingMappingInfoEXT mapped{
        VK_STRUCTURE_TYPE_SHADER_DESCRIPTOR_SET_AND_BINDING_MAPPING_INFO_EXT, nullptr,
        static_cast<uint32_t>(mappings.size()), mappings.data()};
    const VkPipelineCreateFlags2CreateInfo flags{VK_STRUCTURE_TYPE_PIPELINE_CREATE_FLAGS_2_CREATE_INFO, nullptr,
                                                 VK_PIPELINE_CREATE_2_DESCRIPTOR_HEAP_BIT_EXT};
    const auto module = makeShaderModule(owner, VK_SHADER_STAGE_COMPUTE_BIT, shader);
    const VkComputePipelineCreateInfo info{
        VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        &flags,
        0,
        {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, &mapped, 0, VK_SHADER_STAGE_COMPUTE_BIT, module, "main"}};
    VkPipeline handle = VK_NULL_HANDLE;
    check(vkCreateComputePipelines(owner, cache, 1, &info, nullptr, &handle));
    return {owner, handle, vkDestroyPipeline};
}

void pushData(VkCommandBuffer commands, const Words& words, uint32_t offset) {
    const VkPushDataInfoEXT info{
        VK_STRUCTURE_TYPE_PUSH_DATA_INFO_EXT, nullptr, offset, {words.data(), words.size() * 4}};
    CALL(vkCmdPushDataEXT, commands, &info);
}

Owned<VkDescriptorSetLayout> makeStoredLayout(const std::vector<VkDescriptorSetLayoutBinding>& bindings,
                                              VkDescriptorSetLayoutCreateFlags flags, const void* next,
                                              const Device& owner) {
    const VkDescriptorSetLayoutCreateInfo info{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, next,
                                               flags | VK_DESCRIPTOR_SET_LAYOUT_CREATE_DESCRIPTOR_BUFFER_BIT_EXT,
                                               static_cast<uint32_t>(bindings.size()), bindings.data()};
    return create(owner, info, vkCreateDescriptorSetLayout, vkDestroyDescriptorSetLayout);
}

Pipeline makeStoredPipeline(const Shader& shader, const std::vector<VkDescriptorSetLayout>& layouts,
                            const Device& owner) {
    const VkPipelineCreateFlags2CreateInfo flags{VK_STRUCTURE_TYPE_PIPELINE_CREATE_FLAGS_2_CREATE_INFO, nullptr,
                                                 VK_PIPELINE_CREATE_DESCRIPTOR_BUFFER_BIT_EXT};
    return makeComputePipeline(owner, {.shader = shader, .layouts = layouts, .next = &flags});
}

size_t descriptorSize(VkDescriptorType type, const Device& owner) {
    const auto sizes = owner.queryProperties<VkPhysicalDeviceDescriptorBufferPropertiesEXT>(
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_PROPERTIES_EXT);
    if (type == VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR)
        return sizes.accelerationStructureDescriptorSize;
    return std::array{sizes.samplerDescriptorSize,
                      sizes.combinedImageSamplerDescriptorSize,
                      sizes.sampledImageDescriptorSize,
                      sizes.storageImageDescriptorSize,
                      sizes.uniformTexelBufferDescriptorSize,
                      sizes.storageTexelBufferDescriptorSize,
                      sizes.uniformBufferDescriptorSize,
                      sizes.storageBufferDescriptorSize}
        .at(type);
}

Bindings::Bindings(Model model, std::vector<Shape> shapes, const Device& owner)
    : device_(owner), shapes_(std::move(shapes)) {
    if (model == Model::Heap) {
        heaps_.emplace(owner);
        return;
    }
    std::vector<VkDescriptorSetLayoutBinding> bindings(shapes_.size());
    for (uint32_t i = 0; i < bindings.size(); i++)
        bindings[i] = {i, shapes_[i].type, shapes_[i].count, VK_SHADER_STAGE_ALL};
    layout_ = makeStoredLayout(bindings, 0, nullptr, owner);
    VkDeviceSize size = 0;
    CALL_ON(owner, vkGetDescriptorSetLayoutSizeEXT, owner, layout_, &size);
    memory_.emplace(Words(size / 4), owner, descriptorBufferUsage);
}

uint32_t Bindings::heapIndex(uint32_t binding) const {
    return binding == 0 ? 0 : heapIndex(binding - 1) + shapes_[binding - 1].count;
}

std::byte* Bindings::bytes(uint32_t binding, uint32_t element) const {
    if (heaps_)
        return heaps_->resource(heapIndex(binding) + element);
    VkDeviceSize offset = 0;
    CALL_ON(device_, vkGetDescriptorSetLayoutBindingOffsetEXT, device_, layout_, binding, &offset);
    return memory_.value().data<std::byte>() + offset + element * descriptorSize(shapes_[binding].type, device_);
}

void Bindings::write(uint32_t binding, const Resource& resource, uint32_t element) {
    write(binding, shapes_[binding].type, resource, element);
}

void Bindings::write(uint32_t binding, VkDescriptorType type, const Resource& resource, uint32_t element) {
    if (heaps_)
        return heaps_->write(heapIndex(binding) + element, type, resource);
    VkDescriptorImageInfo image{VK_NULL_HANDLE, resource.image ? resource.image->view() : VK_NULL_HANDLE, general};
    if (holdsSampler(type))
        image.sampler = samplers_.emplace_back(makeSamplerFrom(device_, nearestSampler(resource.addressMode)));
    const VkDescriptorAddressInfoEXT buffer{VK_STRUCTURE_TYPE_DESCRIPTOR_ADDRESS_INFO_EXT, nullptr,
                                            resource.range.address, resource.range.size, resource.format};
    VkDescriptorGetInfoEXT info{VK_STRUCTURE_TYPE_DESCRIPTOR_GET_INFO_EXT, nullptr, type};
    if (type == VK_DESCRIPTOR_TYPE_SAMPLER)
        info.data.pSampler = &image.sampler;
    else if (type == VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR)
        info.data.accelerationStructure = resource.range.address;
    else if (holdsSampler(type) || resource.image != nullptr)
        info.data.pSampledImage = &image;
    else if (resource.range.address != 0)
        info.data.pStorageBuffer = &buffer;
    CALL_ON(device_, vkGetDescriptorEXT, device_, &info, descriptorSize(type, device_), bytes(binding, element));
}

void Bindings::bind(VkCommandBuffer commands, VkPipelineBindPoint bindPoint, VkPipelineLayout layout,
                    uint32_t set) const {
    const VkDescriptorBufferBindingInfoEXT info{VK_STRUCTURE_TYPE_DESCRIPTOR_BUFFER_BINDING_INFO_EXT, nullptr,
                                                memory_.value().deviceAddress(), descriptorBufferUsage};
    const uint32_t index = 0;
    const VkDeviceSize offset = 0;
    CALL_ON(device_, vkCmdBindDescriptorBuffersEXT, commands, 1, &info);
    CALL_ON(device_, vkCmdSetDescriptorBufferOffsetsEXT, commands, bindPoint, layout, set, 1, &index, &offset);
}

void Bindings::dispatch(const Shader& shader) const {
    std::vector<Mapping> mappings(shapes_.size());
    for (uint32_t i = 0; i < mappings.size(); i++)
        mappings[i] = constantMapping(i, heapIndex(i));
    const Pipeline pipeline =
        heaps_ ? Pipeline{VK_PIPELINE_BIND_POINT_COMPUTE, {}, makeHeapPipeline(shader, mappings, device_)}
               : makeStoredPipeline(shader, {layout_}, device_);
    run(device_, [&](Commands& commands) {
        commands.bind(pipeline);
        if (heaps_)
            heaps_->bind(commands);
        else
            bind(commands, pipeline.bindPoint, pipeline.layout);
        commands.dispatch(1);
    });
}

} // namespace binding
