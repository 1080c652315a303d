#include "tests/checks/lab.hpp"

#include <algorithm>
#include <cstdlib>
#include <mutex>

namespace test {

using namespace client;

namespace {

[[gnu::constructor(101)]] void turnChecksOn() {
    if (std::getenv("EXTREMA_CHECK") == nullptr)
        setVariable("EXTREMA_CHECK", "all");
}

std::mutex heardMutex;
Words heard;
uint32_t labCount = 0;

VkBool32 VKAPI_PTR hear(VkDebugUtilsMessageSeverityFlagBitsEXT, VkDebugUtilsMessageTypeFlagsEXT,
                        const VkDebugUtilsMessengerCallbackDataEXT* message, void*) {
    const std::lock_guard lock(heardMutex);
    heard.emplace_back(message->pMessage);
    return VK_FALSE;
}

/// A lab has a device of its own, so that its submissions count from one.
struct HeardDevice {
    HeardDevice() {
        const VkDebugUtilsMessengerCreateInfoEXT info{.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
                                                      .messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
                                                      .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT,
                                                      .pfnUserCallback = hear};
        check(CLIENT_FUNCTION(device, vkCreateDebugUtilsMessengerEXT)(device.instance(), &info, nullptr, &messenger));
    }
    ~HeardDevice() { destroy(device.instance(), messenger, nullptr); }
    HeardDevice(const HeardDevice&) = delete;
    HeardDevice& operator=(const HeardDevice&) = delete;

    Device device{{.queues = 2}};
    VkDebugUtilsMessengerEXT messenger = VK_NULL_HANDLE;
    PFN_vkDestroyDebugUtilsMessengerEXT destroy = CLIENT_FUNCTION(device, vkDestroyDebugUtilsMessengerEXT);
};

Device& startDevice(std::deque<std::shared_ptr<void>>& kept) {
    test::device(); // It keeps the driver loaded between labs.
    heard.clear();
    const auto made = std::make_shared<HeardDevice>();
    kept.push_back(made);
    return made->device;
}

Words runInLab(bool isFixed, const Plant& bug) {
    Lab lab(isFixed);
    bug(lab);
    return lab.run();
}

} // namespace

Lab::Lab(bool isFixed, const GlslOptions& options)
    : number_(++labCount), options_(options), isFixed(isFixed), device(startDevice(kept_)),
      commands(&keep(Commands(device))), data(buffer("data")), result(buffer("result")), fresh(deviceBuffer("fresh")),
      picture(clearedImage("picture", {.format = VK_FORMAT_R32_UINT})),
      common(
          makeSet({storageBuffer(data), storageBuffer(result), storageBuffer(fresh), storageImage(picture.view())})) {}

Lab::~Lab() {
    vkDeviceWaitIdle(device);
    while (!kept_.empty())
        kept_.pop_back();
}

void Lab::name(VkObjectType type, const void* handle, const std::string& text) const {
    const std::string numbered = text + " " + std::to_string(number_);
    const VkDebugUtilsObjectNameInfoEXT info{VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, nullptr, type,
                                             reinterpret_cast<uintptr_t>(handle), numbered.c_str()};
    check(CLIENT_FUNCTION(device, vkSetDebugUtilsObjectNameEXT)(device, &info));
}

Buffer& Lab::buffer(const std::string& text, const std::vector<uint32_t>& words) {
    Buffer& made =
        keep(Buffer(device, words,
                    VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT | VK_BUFFER_USAGE_CONDITIONAL_RENDERING_BIT_EXT |
                        VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_BUFFER_BIT_EXT));
    name(VK_OBJECT_TYPE_BUFFER, VkBuffer{made}, text);
    return made;
}

DeviceBuffer& Lab::deviceBuffer(const std::string& text, VkDeviceMemory memory) {
    DeviceBuffer& made = keep(DeviceBuffer{});
    const VkBufferCreateInfo info{.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                                  .size = VkDeviceSize{4} * labWords,
                                  .usage = VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT * 2 - 1};
    made.buffer = create(device, info, vkCreateBuffer, vkDestroyBuffer);
    VkMemoryRequirements requirements{};
    vkGetBufferMemoryRequirements(device, made, &requirements);
    if (memory == VK_NULL_HANDLE)
        memory = made.memory = device.allocate(requirements, 0);
    check(vkBindBufferMemory(device, made, memory, 0));
    name(VK_OBJECT_TYPE_BUFFER, VkBuffer{made}, text);
    return made;
}

Image& Lab::image(const std::string& text, ImageInfo info) {
    info.width = info.height = labSide;
    Image& made = keep(Image(device, info));
    name(VK_OBJECT_TYPE_IMAGE, VkImage{made}, text);
    return made;
}

Image& Lab::clearedImage(const std::string& text, const ImageInfo& info) {
    Image& made = image(text, info);
    client::run(device, [&](Commands& own) {
        const VkClearColorValue zero{};
        const VkImageSubresourceRange range = made.range();
        vkCmdClearColorImage(own, made, VK_IMAGE_LAYOUT_GENERAL, &zero, 1, &range);
    });
    return made;
}

Binding Lab::sampled(const Image& image, VkImageLayout layout) {
    Binding binding = combinedSampler(image.view(), keep(makeSampler(device, {.filter = VK_FILTER_NEAREST})));
    binding.images[0].imageLayout = layout;
    return binding;
}

std::string Lab::prelude(VkShaderStageFlagBits stage) const {
    std::string text = "#version 460\n// Lab " + std::to_string(number_) + "\n";
    for (const char* extension :
         {"KHR_memory_scope_semantics", "KHR_shader_subgroup_basic", "EXT_buffer_reference", "EXT_nonuniform_qualifier",
          "EXT_shader_8bit_storage", "EXT_shader_explicit_arithmetic_types", "EXT_samplerless_texture_functions"})
        text += std::string("#extension GL_") + extension + " : require\n";
    if (stage == VK_SHADER_STAGE_COMPUTE_BIT)
        text += "#extension GL_EXT_ray_query : require\nlayout(local_size_x_id = 0) in;\n";
    if (stage == VK_SHADER_STAGE_FRAGMENT_BIT)
        text += "#extension GL_ARB_fragment_shader_interlock : require\nlayout(location = 0) out vec4 color;\n";
    if (stage == VK_SHADER_STAGE_MESH_BIT_EXT)
        text += "#extension GL_EXT_mesh_shader : require\n";
    text += isFixed ? "#define FIX(code) code\n#define PICK(a, b) b\n" : "#define FIX(code)\n#define PICK(a, b) a\n";
    return text + R"(#define I gl_LocalInvocationIndex
#define G gl_GlobalInvocationID.x
layout(set = 1, binding = 0) buffer Data { uint data[]; };
layout(set = 1, binding = 1) buffer Result { uint result[]; };
layout(set = 1, binding = 2) buffer Fresh { uint fresh[]; };
layout(set = 1, binding = 3, r32ui) uniform uimage2D picture;
)";
}

Spirv Lab::compile(VkShaderStageFlagBits stage, const std::string& source) const {
    const bool isWhole = source.find("main") != std::string::npos;
    return compileGlsl(stage, prelude(stage) + "#line 1\n" + (isWhole ? source : "void main() { " + source + "\n}"),
                       options_);
}

DescriptorSet& Lab::makeSet(std::vector<Binding> bindings) {
    if (bindings.empty())
        bindings.push_back(storageBuffer(data));
    return keep(DescriptorSet(device, bindings));
}

void Lab::bindCompute(const std::string& source, const DescriptorSet& set, uint32_t size) {
    const Pipeline& pipeline = keep(makeComputePipeline(device, {.shader = compile(VK_SHADER_STAGE_COMPUTE_BIT, source),
                                                                 .layouts = {set.layout(), common.layout()},
                                                                 .constants = {size}}));
    name(VK_OBJECT_TYPE_PIPELINE, VkPipeline{pipeline}, "kernel");
    commands->bind(pipeline, {set, common});
}

void Lab::dispatch(const std::string& source, const std::vector<Binding>& bindings, uint32_t groups, uint32_t size) {
    bindCompute(source, makeSet(bindings), size);
    commands->dispatch(groups);
}

void Lab::bindGraphics(GraphicsInfo info, const std::vector<Binding>& bindings) {
    for (const auto& [shader, stage] : {std::pair(&info.vertex, VK_SHADER_STAGE_VERTEX_BIT),
                                        {&info.mesh, VK_SHADER_STAGE_MESH_BIT_EXT},
                                        {&info.fragment, VK_SHADER_STAGE_FRAGMENT_BIT}})
        if (!shader->glsl.empty())
            *shader = compile(stage, shader->glsl);
    const DescriptorSet& set = makeSet(bindings);
    info.layouts = {set.layout(), common.layout()};
    const Pipeline& pipeline = keep(makeGraphicsPipeline(device, info));
    name(VK_OBJECT_TYPE_PIPELINE, VkPipeline{pipeline}, "material");
    commands->bind(pipeline, {set, common});
}

void Lab::draw(const RenderingInfo& rendering, const GraphicsInfo& info, const std::vector<Binding>& bindings,
               uint32_t instances) {
    commands->beginRendering(rendering);
    bindGraphics(info, bindings);
    commands->draw(3, instances);
    commands->endRendering();
}

void Lab::barrier(Scope source, Scope destination) const {
    const VkMemoryBarrier2 memory{VK_STRUCTURE_TYPE_MEMORY_BARRIER_2,
                                  nullptr,
                                  source.stages,
                                  source.access,
                                  destination.stages,
                                  destination.access};
    const VkDependencyInfo info{
        .sType = VK_STRUCTURE_TYPE_DEPENDENCY_INFO, .memoryBarrierCount = 1, .pMemoryBarriers = &memory};
    vkCmdPipelineBarrier2(*commands, &info);
}

void Lab::transition(const Image& image, VkImageLayout from, VkImageLayout to, Scope source, Scope destination) const {
    const VkImageMemoryBarrier barrier{VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                       nullptr,
                                       static_cast<VkAccessFlags>(source.access),
                                       static_cast<VkAccessFlags>(destination.access),
                                       from,
                                       to,
                                       VK_QUEUE_FAMILY_IGNORED,
                                       VK_QUEUE_FAMILY_IGNORED,
                                       image,
                                       image.range()};
    vkCmdPipelineBarrier(*commands, static_cast<VkPipelineStageFlags>(source.stages),
                         static_cast<VkPipelineStageFlags>(destination.stages), 0, 0, nullptr, 0, nullptr, 1, &barrier);
}

VkCommandBuffer Lab::finish() {
    VkCommandBuffer finished = *std::exchange(commands, &keep(Commands(device)));
    check(vkEndCommandBuffer(finished));
    return finished;
}

void Lab::submit(uint32_t index, const std::vector<Wait>& waits, const std::vector<Wait>& signals, VkFence fence) {
    const auto describe = [](const std::vector<Wait>& all) {
        std::vector<VkSemaphoreSubmitInfo> infos;
        infos.reserve(all.size());
        for (const Wait& each : all)
            infos.push_back(
                {VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, nullptr, each.semaphore, each.value, each.stages});
        return infos;
    };
    const auto before = describe(waits);
    const auto after = describe(signals);
    const VkCommandBufferSubmitInfo buffer{VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO, nullptr, finish()};
    const VkSubmitInfo2 info{VK_STRUCTURE_TYPE_SUBMIT_INFO_2,
                             nullptr,
                             0,
                             static_cast<uint32_t>(before.size()),
                             before.data(),
                             1,
                             &buffer,
                             static_cast<uint32_t>(after.size()),
                             after.data()};
    VkQueue queue = VK_NULL_HANDLE;
    vkGetDeviceQueue(device, 0, index, &queue);
    check(vkQueueSubmit2(queue, 1, &info, fence));
}

VkSemaphore Lab::semaphore(VkSemaphoreType type) {
    const VkSemaphoreTypeCreateInfo kind{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr, type};
    return keep(create(device, VkSemaphoreCreateInfo{VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &kind}, vkCreateSemaphore,
                       vkDestroySemaphore));
}

Words Lab::run() {
    submit(0);
    check(vkDeviceWaitIdle(device));
    const std::lock_guard lock(heardMutex);
    return heard;
}

void plant(const std::string& check, const Words& words, const Plant& bug, size_t others) {
    CHECK(runInLab(true, bug) == Words{});
    const Words findings = runInLab(false, bug);
    CAPTURE(findings, words);
    CHECK(std::ranges::any_of(findings, [&](const std::string& finding) {
        return finding.starts_with(check + ": ") &&
               std::ranges::all_of(words, [&](const std::string& word) { return finding.find(word) != finding.npos; });
    }));
    CHECK(findings.size() == 1 + others);
}

void plantInShader(const std::string& check, const Words& words, const std::string& source, uint32_t groups,
                   size_t others) {
    plant(
        check, words, [&](Lab& lab) { lab.dispatch(source, {}, groups); }, others);
}

void requireSilence(const Plant& program) {
    CHECK(runInLab(true, program) == Words{});
}

} // namespace test
