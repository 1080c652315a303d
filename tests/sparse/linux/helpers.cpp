#include "tests/sparse/linux/helpers.hpp"

#include <random>

namespace sparse {
namespace {

uint32_t partsOf(uint32_t length, uint32_t part) {
    return (length + part - 1) / part;
}

ImageInfo withUsage(ImageInfo info) {
    info.usage = info.usage != 0 ? info.usage : VkImageUsageFlags{VK_IMAGE_USAGE_SAMPLED_BIT};
    return info;
}

} // namespace

Owned<VkDeviceMemory> allocateBlocks(VkDeviceSize count, const void* next) {
    static const uint32_t types = [] {
        VkMemoryRequirements requirements{};
        vkGetBufferMemoryRequirements(device(), SparseBuffer(1).handle, &requirements);
        return requirements.memoryTypeBits;
    }();
    const VkMemoryAllocateFlagsInfo addressable{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO, next,
                                                VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
    return device().allocate({count * blockBytes, blockBytes, types}, VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT,
                             &addressable);
}

uint32_t* mapWords(VkDeviceMemory memory) {
    void* data = nullptr;
    check(vkMapMemory(device(), memory, 0, VK_WHOLE_SIZE, 0, &data));
    return static_cast<uint32_t*>(data);
}

VkResult bindSparse(VkBindSparseInfo batch) {
    batch.sType = VK_STRUCTURE_TYPE_BIND_SPARSE_INFO;
    const VkResult result = vkQueueBindSparse(device().queue(), 1, &batch, VK_NULL_HANDLE);
    check(vkQueueWaitIdle(device().queue()));
    return result;
}

Bytes randomBytes(size_t count, uint32_t seed) {
    std::minstd_rand random(seed);
    Bytes bytes(count);
    // Without bit 6, no float is infinite or NaN.
    for (uint8_t& byte : bytes)
        byte = static_cast<uint8_t>(random() >> 8U & 0xbfU);
    return bytes;
}

Words compute(uint32_t count, uint32_t words, const std::string& declarations, const std::string& body,
              std::vector<Binding> bindings) {
    const Buffer result(device(), Words(size_t{count} * words));
    bindings.insert(bindings.begin(), storageBuffer(result));
    const DescriptorSet set(device(), bindings);
    const std::string source = "#extension GL_ARB_sparse_texture2 : require\n" + declarations +
                               "\nlayout(local_size_x = 16) in; layout(binding = 0) buffer Result { uint result[]; };"
                               "void main() { uint i = gl_GlobalInvocationID.x;" +
                               body + "}";
    const Pipeline pipeline = makeComputePipeline(device(), {.shader = source, .layouts = {set.layout()}});
    run(device(), [&](Commands& commands) {
        commands.bind(pipeline, {set});
        commands.dispatch(count / 16);
    });
    return result.read<uint32_t>();
}

SparseBuffer::SparseBuffer(VkDeviceSize size, VkBufferCreateFlags flags, const void* next) : size(size) {
    const VkBufferCreateInfo info{.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                                  .pNext = next,
                                  .flags = flags | VK_BUFFER_CREATE_SPARSE_BINDING_BIT,
                                  .size = size,
                                  .usage = (VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT * 2 - 1) |
                                           VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT};
    handle = create(device(), info, vkCreateBuffer, vkDestroyBuffer);
}

VkResult SparseBuffer::bind(const std::vector<VkSparseMemoryBind>& binds) const {
    const VkSparseBufferMemoryBindInfo info{handle, uint32_t(binds.size()), binds.data()};
    return bindSparse({.bufferBindCount = 1, .pBufferBinds = &info});
}

void SparseBuffer::bindBlock(VkDeviceSize block, VkDeviceMemory memory, VkDeviceSize memoryBlock) const {
    check(bind({{block * blockBytes, blockBytes, memory, memoryBlock * blockBytes}}));
}

Words SparseBuffer::read() const {
    const Buffer copy(device(), Words(size / 4, 0xdeadbeef));
    const VkBufferCopy region{0, 0, size};
    run(device(), [&](Commands& commands) { vkCmdCopyBuffer(commands, handle, copy, 1, &region); });
    return copy.read<uint32_t>();
}

SparseImage::SparseImage(const ImageInfo& given) : info(withUsage(given)) {
    const bool isCube = info.type == VK_IMAGE_VIEW_TYPE_CUBE;
    const VkImageCreateInfo createInfo{
        .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .flags = info.flags | VK_IMAGE_CREATE_SPARSE_BINDING_BIT | (isCube ? VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT : 0),
        .imageType = info.type == VK_IMAGE_VIEW_TYPE_3D ? VK_IMAGE_TYPE_3D : VK_IMAGE_TYPE_2D,
        .format = info.format,
        .extent = extent(0),
        .mipLevels = info.levels,
        .arrayLayers = info.layers,
        .samples = VkSampleCountFlagBits(info.samples),
        .usage = info.usage | VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT};
    image_ = create(device(), createInfo, vkCreateImage, vkDestroyImage);
    vkGetImageMemoryRequirements(device(), image_, &memoryRequirements);
    uint32_t count = 0;
    vkGetImageSparseMemoryRequirements(device(), image_, &count, nullptr);
    aspects.resize(count);
    vkGetImageSparseMemoryRequirements(device(), image_, &count, aspects.data());
    view_ = makeView({});

    const VkImageMemoryBarrier toGeneral{
        .sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
        .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT,
        .newLayout = VK_IMAGE_LAYOUT_GENERAL,
        .image = image_,
        .subresourceRange = {aspectsOf(info.format), 0, info.levels, 0, VK_REMAINING_ARRAY_LAYERS}};
    run(device(), [&](Commands& commands) {
        vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0,
                             nullptr, 0, nullptr, 1, &toGeneral);
    });
}

Owned<VkImageView> SparseImage::makeView(const ViewInfo& view) const {
    const VkImageViewCreateInfo createInfo{
        .sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
        .pNext = view.next,
        .image = image_,
        .viewType = view.type != VK_IMAGE_VIEW_TYPE_MAX_ENUM ? view.type : info.type,
        .format = view.format != VK_FORMAT_UNDEFINED ? view.format : info.format,
        .subresourceRange = {aspectsOf(info.format), view.baseLevel, view.levels, view.baseLayer, view.layers}};
    return create(device(), createInfo, vkCreateImageView, vkDestroyImageView);
}

VkExtent3D SparseImage::extent(uint32_t level) const {
    return {std::max(info.width >> level, 1U), std::max(info.height >> level, 1U), std::max(info.depth >> level, 1U)};
}

VkImageSubresourceLayers SparseImage::layers(Subresource subresource) const {
    return {subresource.aspect != 0 ? subresource.aspect : aspectsOf(info.format), subresource.level, 0, info.layers};
}

VkResult SparseImage::bindRegion(const VkSparseImageMemoryBind& bind) const {
    const VkSparseImageMemoryBindInfo binds{image_, 1, &bind};
    return bindSparse({.imageBindCount = 1, .pImageBinds = &binds});
}

VkResult SparseImage::bindOpaque(const std::vector<VkSparseMemoryBind>& binds) const {
    const VkSparseImageOpaqueMemoryBindInfo opaque{image_, uint32_t(binds.size()), binds.data()};
    return bindSparse({.imageOpaqueBindCount = 1, .pImageOpaqueBinds = &opaque});
}

void SparseImage::bindChequers() {
    memory_ = allocateBlocks(memoryRequirements.size / blockBytes);
    VkDeviceSize offset = memoryRequirements.size;
    std::vector<VkSparseImageMemoryBind> regions;
    for (uint32_t index = 0; index < aspects.size() * info.layers; ++index) {
        const VkSparseImageMemoryRequirements& aspect = aspects[index / info.layers];
        const VkExtent3D block = aspect.formatProperties.imageGranularity;
        const uint32_t layer = index % info.layers;
        for (uint32_t level = 0; level < aspect.imageMipTailFirstLod; ++level) {
            const VkExtent3D size = extent(level);
            for (uint32_t z = 0; z < size.depth; z += block.depth)
                for (uint32_t y = 0; y < size.height; y += block.height)
                    for (uint32_t x = 0; x < size.width; x += block.width)
                        if (isOnBoundChequer({x, y, z + layer, level}, index / info.layers))
                            regions.push_back(
                                {{aspect.formatProperties.aspectMask, level, layer},
                                 {int(x), int(y), int(z)},
                                 {std::min(block.width, size.width - x), std::min(block.height, size.height - y),
                                  std::min(block.depth, size.depth - z)},
                                 memory_,
                                 offset -= blockBytes});
        }
        if (aspect.imageMipTailFirstLod < info.levels && layer % 2 == 0)
            check(bindOpaque({{aspect.imageMipTailOffset + layer * aspect.imageMipTailStride, aspect.imageMipTailSize,
                               memory_, offset -= aspect.imageMipTailSize}}));
    }
    const VkSparseImageMemoryBindInfo binds{image_, uint32_t(regions.size()), regions.data()};
    check(bindSparse({.imageBindCount = regions.empty() ? 0U : 1U, .pImageBinds = &binds}));
}

bool SparseImage::isOnBoundChequer(Texel texel, uint32_t aspectIndex) const {
    const VkSparseImageMemoryRequirements& aspect = aspects[aspectIndex];
    const VkExtent3D block = aspect.formatProperties.imageGranularity;
    if (texel.level >= aspect.imageMipTailFirstLod)
        return info.type == VK_IMAGE_VIEW_TYPE_3D || texel.z % 2 == 0;
    return (texel.x / block.width + texel.y / block.height + texel.z / block.depth + texel.level) % 2 == 0;
}

Bytes SparseImage::withHoles(Bytes texels, uint32_t level, uint32_t blockSide, uint32_t aspectIndex) const {
    const uint32_t width = partsOf(extent(level).width, blockSide);
    const uint32_t height = partsOf(extent(level).height, blockSide);
    const uint32_t count = width * height * extent(level).depth * info.layers;
    const size_t bytes = texels.size() / count;
    for (uint32_t index = 0; index < count; ++index)
        if (!isOnBoundChequer(
                {index % width * blockSide, index / width % height * blockSide, index / width / height, level},
                aspectIndex))
            std::fill_n(&texels[index * bytes], bytes, 0);
    return texels;
}

void SparseImage::upload(const Bytes& texels, Subresource subresource) const {
    const Buffer staging(device(), texels);
    const VkBufferImageCopy region{0, 0, 0, layers(subresource), {}, extent(subresource.level)};
    run(device(), [&](Commands& commands) {
        vkCmdCopyBufferToImage(commands, staging, image_, VK_IMAGE_LAYOUT_GENERAL, 1, &region);
    });
}

Bytes SparseImage::download(size_t size, Subresource subresource) const {
    const Buffer staging(device(), Bytes(size, 0xee));
    const VkBufferImageCopy region{0, 0, 0, layers(subresource), {}, extent(subresource.level)};
    run(device(), [&](Commands& commands) {
        vkCmdCopyImageToBuffer(commands, image_, VK_IMAGE_LAYOUT_GENERAL, staging, 1, &region);
    });
    return staging.read<uint8_t>();
}

ImageInfo partiallyResident(ImageInfo info) {
    info.flags |= VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT;
    return info;
}

Twins::Twins(const ImageInfo& info, uint32_t bytes, uint32_t blockSide)
    : sparse(partiallyResident(info)), plain(device(), withUsage(info)) {
    sparse.bindChequers();
    for (uint32_t level = 0; level < info.levels; ++level) {
        const VkExtent3D size = sparse.extent(level);
        const Bytes texels = randomBytes(size_t{bytes} * partsOf(size.width, blockSide) *
                                             partsOf(size.height, blockSide) * size.depth * info.layers,
                                         level + 1);
        sparse.upload(texels, {level});
        plain.upload(levels.emplace_back(sparse.withHoles(texels, level, blockSide)), {level});
    }
}

} // namespace sparse
