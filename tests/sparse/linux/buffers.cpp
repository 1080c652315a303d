#include <filesystem>
#include <fstream>

#include "tests/sparse/linux/helpers.hpp"

namespace sparse {
namespace {

/// Blocks that each hold one word throughout.
Words blocksOf(const Words& values) {
    Words words;
    for (const uint32_t value : values)
        words.insert(words.end(), blockWords, value);
    return words;
}

Owned<VkDeviceMemory> memoryOf(const Words& values, const void* next = nullptr) {
    Owned<VkDeviceMemory> memory = allocateBlocks(values.size(), next);
    std::ranges::copy(blocksOf(values), mapWords(memory));
    return memory;
}

void fill(Commands& commands, const SparseBuffer& buffer, uint32_t word) {
    vkCmdFillBuffer(commands, buffer.handle, 0, VK_WHOLE_SIZE, word);
}

/// Of four blocks, the first and the third hold 5 and 6.
struct HalfBound {
    HalfBound() {
        buffer.bindBlock(0, memory, 1);
        buffer.bindBlock(2, memory, 0);
    }

    Owned<VkDeviceMemory> memory = memoryOf({6, 5});
    SparseBuffer buffer{4 * blockBytes};
};

/// Sixteen invocations, four to each block.
Words perBlock(const Words& values) {
    Words words;
    for (uint32_t index = 0; index < 16; ++index)
        words.push_back(values[index % 4]);
    return words;
}

} // namespace

TEST_CASE("A sparse buffer shows the blocks that are bound to it, and keeps its address", "[sparseBinding]") {
    const VkExternalMemoryBufferCreateInfo external{VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO, nullptr,
                                                    VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT};
    const SparseBuffer buffer(3 * blockBytes - 4, 0, &external);
    VkMemoryRequirements requirements{};
    vkGetBufferMemoryRequirements(device(), buffer.handle, &requirements);
    CHECK(requirements.size == 3 * blockBytes);
    CHECK(requirements.alignment == blockBytes);
    const VkBufferDeviceAddressInfo info{VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, nullptr, buffer.handle};
    const VkDeviceAddress address = vkGetBufferDeviceAddress(device(), &info);

    const VkExportMemoryAllocateInfo exported{VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO, nullptr,
                                              VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT};
    const auto first = memoryOf({1, 2, 3});
    const auto second = memoryOf({4, 5}, &exported);
    check(buffer.bind({{0, blockBytes, second, blockBytes}, {blockBytes, 2 * blockBytes, first, 0}}));
    CHECK(firstDifference(buffer.read(), blocksOf({5, 1, 2})) == 3 * blockWords - 1);
    buffer.bindBlock(1, first, 2);
    CHECK(firstDifference(buffer.read(), blocksOf({5, 3, 2})) == 3 * blockWords - 1);
    CHECK(vkGetBufferDeviceAddress(device(), &info) == address);
}

TEST_CASE("Aliased blocks of buffers show one another's writes", "[sparseResidencyAliased]") {
    constexpr VkBufferCreateFlags flags = VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT | VK_BUFFER_CREATE_SPARSE_ALIASED_BIT;
    const auto memory = allocateBlocks(1);
    const SparseBuffer written(blockBytes, flags);
    const SparseBuffer read(3 * blockBytes, flags);
    written.bindBlock(0, memory);
    read.bindBlock(0, memory);
    read.bindBlock(2, memory);
    run(device(), [&](Commands& commands) { fill(commands, written, 9); });
    CHECK(firstDifference(read.read(), blocksOf({9, 0, 9})) == -1);
    CHECK(mapWords(memory)[77] == 9);
}

TEST_CASE("Unbound blocks of a buffer read as zeros, whatever is written to them", "[sparseResidencyBuffer]") {
    const HalfBound half;
    const DescriptorSet set(device(), {storageBuffer(half.buffer.handle)});
    const Pipeline increment = makeComputePipeline(
        device(), {.shader = "layout(local_size_x = 64) in; layout(binding = 0) buffer B { uint words[]; };"
                             "void main() { words[gl_GlobalInvocationID.x] += 1; }",
                   .layouts = {set.layout()}});
    const Buffer copy(device(), 4 * blockBytes);
    const VkBufferCopy whole{0, 0, 4 * blockBytes};
    run(device(), [&](Commands& commands) {
        fill(commands, half.buffer, 20);
        commands.bind(increment, {set});
        for (int turn = 0; turn < 3; ++turn) {
            commands.barrier();
            commands.dispatch(4 * blockWords / 64);
        }
        commands.barrier();
        vkCmdCopyBuffer(commands, half.buffer.handle, copy, 1, &whole);
        commands.barrier();
        vkCmdUpdateBuffer(commands, half.buffer.handle, blockBytes + 8, sizeof whole, &whole);
    });
    CHECK(firstDifference(copy.read<uint32_t>(), blocksOf({23, 0, 23, 0})) == -1);
    half.buffer.bindBlock(0, VK_NULL_HANDLE);
    CHECK(firstDifference(half.buffer.read(), blocksOf({0, 0, 23, 0})) == -1);
}

TEST_CASE("Within a dispatch, neither a volatile load nor an atomic sees a write to an unbound block") {
    const HalfBound half;
    const std::string place = "uint at = i % 4 * 16384 + i;";
    CHECK(compute(16, 1, "layout(binding = 1) volatile buffer B { uint words[]; };",
                  place + "words[at] = 7; result[i] = words[at];",
                  {storageBuffer(half.buffer.handle)}) == perBlock({7, 0, 7, 0}));
    CHECK(compute(16, 1, "layout(binding = 1) buffer B { uint words[]; };",
                  place + "atomicAdd(words[at], 1); result[i] = atomicAdd(words[at], 1);",
                  {storageBuffer(half.buffer.handle)}) == perBlock({8, 0, 8, 0}));
    const VkBufferDeviceAddressInfo info{VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, nullptr, half.buffer.handle};
    const Buffer address(device(), std::vector{vkGetBufferDeviceAddress(device(), &info)});
    CHECK(compute(16, 1,
                  "#extension GL_EXT_buffer_reference : require\nlayout(buffer_reference) buffer P { uint words[]; };"
                  "layout(binding = 1) buffer B { P pointer; };",
                  place + "atomicAdd(pointer.words[at], 1); result[i] = atomicAdd(pointer.words[at], 1);",
                  {storageBuffer(address)}) == perBlock({10, 0, 10, 0}));
}

TEST_CASE("A texel buffer drops writes to unbound blocks, and says which are resident", "[shaderResourceResidency]") {
    const HalfBound half;
    const VkBufferViewCreateInfo info{VK_STRUCTURE_TYPE_BUFFER_VIEW_CREATE_INFO,
                                      nullptr,
                                      0,
                                      half.buffer.handle,
                                      VK_FORMAT_R32_UINT,
                                      0,
                                      VK_WHOLE_SIZE};
    const auto view = create(device(), info, vkCreateBufferView, vkDestroyBufferView);
    const Binding binding{VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER, {}, {}, {view}};
    CHECK(
        compute(16, 1, "layout(binding = 1, r32ui) uniform volatile uimageBuffer t;",
                "int at = int(i % 4 * 16384 + i); imageStore(t, at, imageLoad(t, at) + 10); imageAtomicAdd(t, at, 100);"
                "result[i] = imageLoad(t, at).x;",
                {binding}) == perBlock({115, 0, 116, 0}));
    // GLSL has no such function for a buffer. 313 is OpImageSparseFetch.
    const std::string fetch = R"(#extension GL_EXT_spirv_intrinsics : require
        layout(binding = 1) uniform utextureBuffer t;
        struct Fetched { int code; uvec4 texel; };
        spirv_instruction(capabilities = [41], id = 313) Fetched fetchSparse(utextureBuffer image, int at);)";
    CHECK(compute(16, 1, fetch,
                  "Fetched got = fetchSparse(t, int(i % 4 * 16384 + i));"
                  "result[i] = got.texel.x + (sparseTexelsResidentARB(got.code) ? 0 : 1000);",
                  {{VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER, {}, {}, {view}}}) == perBlock({115, 1000, 116, 1000}));
}

TEST_CASE("A bind waits for its semaphore, and signals once it is done") {
    const VkSemaphoreTypeCreateInfo type{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                         VK_SEMAPHORE_TYPE_TIMELINE};
    const auto semaphore = create(device(), VkSemaphoreCreateInfo{VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &type},
                                  vkCreateSemaphore, vkDestroySemaphore);
    const HalfBound half;
    const VkSparseMemoryBind bind{blockBytes, blockBytes, half.memory, 0};
    const VkSparseBufferMemoryBindInfo binds{half.buffer.handle, 1, &bind};
    const uint64_t values[] = {1, 2};
    const VkTimelineSemaphoreSubmitInfo timeline{
        VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, nullptr, 1, &values[0], 1, &values[1]};
    const VkBindSparseInfo batch{.sType = VK_STRUCTURE_TYPE_BIND_SPARSE_INFO,
                                 .pNext = &timeline,
                                 .waitSemaphoreCount = 1,
                                 .pWaitSemaphores = semaphore.address(),
                                 .bufferBindCount = 1,
                                 .pBufferBinds = &binds,
                                 .signalSemaphoreCount = 1,
                                 .pSignalSemaphores = semaphore.address()};
    check(vkQueueBindSparse(device().queue(), 1, &batch, VK_NULL_HANDLE));
    const VkSemaphoreWaitInfo wait{
        VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, nullptr, 0, 1, semaphore.address(), &values[1]};
    CHECK(vkWaitSemaphores(device(), &wait, 0) == VK_TIMEOUT);
    const VkSemaphoreSignalInfo signal{VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, semaphore, 1};
    check(vkSignalSemaphore(device(), &signal));
    CHECK(vkWaitSemaphores(device(), &wait, UINT64_MAX) == VK_SUCCESS);
    CHECK(firstDifference(half.buffer.read(), blocksOf({5, 6, 6, 0})) == -1);
}

TEST_CASE("Freeing memory unbinds it") {
    HalfBound half;
    const auto other = memoryOf({3});
    half.buffer.bindBlock(1, other);
    half.memory = Owned<VkDeviceMemory>();
    run(device(), [&](Commands& commands) { fill(commands, half.buffer, 4); });
    CHECK(firstDifference(half.buffer.read(), blocksOf({0, 4, 0, 0})) == -1);
}

TEST_CASE("An invalid bind is an error, and its batch changes nothing") {
    const HalfBound half;
    const auto ordinary = device().allocate({blockBytes, 1, 1}, 0);
    const VkSparseMemoryBind unbind{0, blockBytes};
    const VkSparseMemoryBind invalid[] = {
        {4 * blockBytes, blockBytes, half.memory},
        {blockBytes, ~VkDeviceSize{0}, half.memory},
        {blockBytes + 4096, blockBytes, half.memory},
        {blockBytes, blockBytes, half.memory, 4096},
        {blockBytes, 2 * blockBytes, half.memory, blockBytes},
        {blockBytes, blockBytes, ordinary},
    };
    for (const VkSparseMemoryBind& bind : invalid)
        CHECK(half.buffer.bind({unbind, bind}) == VK_ERROR_UNKNOWN);
    const Buffer plain(device(), blockBytes);
    const VkSparseBufferMemoryBindInfo info{plain, 1, &unbind};
    CHECK(bindSparse({.bufferBindCount = 1, .pBufferBinds = &info}) == VK_ERROR_UNKNOWN);
    CHECK(firstDifference(half.buffer.read(), blocksOf({5, 0, 6, 0})) == -1);
}

TEST_CASE("Allocations for sparse resources take no file descriptors") {
    const auto descriptors = [] { return std::distance(std::filesystem::directory_iterator("/proc/self/fd"), {}); };
    std::vector<Owned<VkDeviceMemory>> all;
    all.push_back(allocateBlocks(1));
    const auto before = descriptors();
    while (all.size() < 2000)
        all.push_back(allocateBlocks(1));
    CHECK(descriptors() == before);
}

TEST_CASE("Binds that would use up the process's mappings fail, and those that can share a mapping do not", "[slow]") {
    uint64_t limit = 0;
    std::ifstream("/proc/sys/vm/max_map_count") >> limit;
    constexpr uint32_t blocks = 65536;
    if (limit == 0 || limit > blocks || test::isEmulated())
        return;
    const SparseBuffer buffer(blocks * blockBytes);
    const auto memory = allocateBlocks(blocks);
    std::vector<VkSparseMemoryBind> binds;
    for (VkDeviceSize block = 0; block < blocks; ++block)
        binds.push_back({block * blockBytes, blockBytes, memory, 0});
    CHECK(buffer.bind(binds) == VK_ERROR_OUT_OF_DEVICE_MEMORY);
    // Nothing of the failed batch is still counted.
    CHECK(buffer.bind({binds.begin(), binds.begin() + 1000}) == VK_SUCCESS);
    for (VkSparseMemoryBind& bind : binds)
        bind.memoryOffset = bind.resourceOffset;
    CHECK(buffer.bind(binds) == VK_SUCCESS);
    run(device(),
        [&](Commands& commands) { vkCmdFillBuffer(commands, buffer.handle, blocks * blockBytes - 4, 4, 12); });
    CHECK(mapWords(memory)[uint64_t{blocks} * blockWords - 1] == 12);
}

} // namespace sparse
