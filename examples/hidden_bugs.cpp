// Four bugs that give the right result on this driver and on many a GPU, and that EXTREMA_CHECK names.
//
// The argument chooses one by the name of its check. With --fixed the program runs without it.
#include <cstdio>
#include <map>
#include <string_view>

#include "examples/client/client.hpp"

namespace {

using namespace client;

/// Each dispatch is a pass: its name, and a shader in which FIX() holds what the faulty program lacks.
using Passes = std::vector<std::pair<const char*, const char*>>;

const std::map<std::string_view, Passes>& programs() {
    static const std::map<std::string_view, Passes> all{{"races", {{"swap", R"(shared uint tile[64];
void main() {
    uint i = gl_LocalInvocationIndex;
    tile[i] = values[i];
    FIX(barrier();)
    values[i] = tile[i ^ 1];
})"}}},
                                                        {"barriers",
                                                         {{"move", R"(void main() {
    values[gl_GlobalInvocationID.x] += 1;
})"},
                                                          {"total", R"(void main() {
    atomicAdd(total, values[gl_GlobalInvocationID.x]);
})"}}},
                                                        {"uninitialized", {{"sum", R"(void main() {
    uint sum FIX(= 0);
    for (uint i = 0; i < 64; ++i)
        sum += values[i];
    atomicMax(total, sum);
})"}}},
                                                        {"bounds", {{"smooth", R"(void main() {
    uint i = gl_LocalInvocationIndex;
    FIX(if (i == 63) return;)
    atomicOr(values[i + 1], 0);
})"}}}};
    return all;
}

void name(const Device& device, VkObjectType type, const void* handle, const char* text) {
    const VkDebugUtilsObjectNameInfoEXT info{VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, nullptr, type,
                                             reinterpret_cast<uintptr_t>(handle), text};
    check(CLIENT_FUNCTION(device, vkSetDebugUtilsObjectNameEXT)(device, &info));
}

void runPasses(const Passes& passes, bool fixed) {
    const Device device;
    const Buffer buffer(device, std::vector<uint32_t>(65, 1));
    name(device, VK_OBJECT_TYPE_BUFFER, VkBuffer{buffer}, "particles");
    const DescriptorSet set(device, {storageBuffer(buffer)});
    const std::string prelude = std::string("#version 460\n#define FIX(code) ") + (fixed ? "code" : "") + R"(
layout(local_size_x = 64) in;
layout(binding = 0) buffer State { uint values[64]; uint total; };
#line 1
)";
    std::vector<Pipeline> pipelines;
    Commands commands(device);
    for (const auto& [title, source] : passes) {
        const Spirv code = compileGlsl(VK_SHADER_STAGE_COMPUTE_BIT, prelude + source, {.debugInfo = true});
        pipelines.push_back(makeComputePipeline(device, {.shader = code, .layouts = {set.layout()}}));
        name(device, VK_OBJECT_TYPE_PIPELINE, VkPipeline{pipelines.back()}, title);
        commands.bind(pipelines.back(), {set});
        commands.dispatch(1);
        if (fixed)
            commands.barrier();
    }
    commands.submit();
    std::printf("the total is %u\n", buffer.data<uint32_t>()[64]);
}

} // namespace

int main(int count, char** arguments) {
    try {
        const bool fixed = count == 3 && std::string_view(arguments[2]) == "--fixed";
        if (count != (fixed ? 3 : 2) || !programs().contains(arguments[1]))
            throw std::runtime_error("the arguments are races, barriers, uninitialized or bounds, and perhaps --fixed");
        runPasses(programs().at(arguments[1]), fixed);
        return 0;
    } catch (const std::exception& error) {
        std::fprintf(stderr, "%s: %s\n", arguments[0], error.what());
        return 2;
    }
}
