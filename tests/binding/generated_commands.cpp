#include "tests/binding/generator.hpp"

using namespace binding;

namespace {

constexpr VkShaderStageFlags bothStages = VK_SHADER_STAGE_VERTEX_BIT | VK_SHADER_STAGE_FRAGMENT_BIT;
constexpr VkPipelineCreateFlags2CreateInfo bindable{VK_STRUCTURE_TYPE_PIPELINE_CREATE_FLAGS_2_CREATE_INFO, nullptr,
                                                    VK_PIPELINE_CREATE_2_INDIRECT_BINDABLE_BIT_EXT};

/// Each workgroup adds the expression to word `place`.
std::string adding(const std::string& expression) {
    return "layout(binding = 0) buffer B { uint words[]; }; layout(push_constant) uniform P { uint place, term, "
           "fixedTerm; };"
           "void main() { atomicAdd(words[place], " +
           expression + "); }";
}

struct Adders {
    explicit Adders(const Device& owner = device())
        : result(Words(4), owner), set(owner, {storageBuffer(result)}), plain(make(owner, "term + fixedTerm")),
          tenfold(make(owner, "10 * term")), generator{owner,
                                                       VK_SHADER_STAGE_COMPUTE_BIT,
                                                       {{pushToken, 2}, {dispatchToken, 3}},
                                                       plain,
                                                       plain.layout} {}

    Pipeline make(const Device& owner, const char* expression) const {
        return makeComputePipeline(owner, {.shader = adding(expression), .layouts = {set.layout()}, .next = &bindable});
    }

    Words execute(const Words& stream) const {
        generator.execute(Memory(stream, generator.owner), [&](Commands& commands) { bind(commands); });
        return result.words();
    }

    void bind(Commands& commands) const {
        commands.bind(plain, {set});
        commands.push(std::array{0U, 0U, 1000U});
    }

    Memory result;
    DescriptorSet set;
    Pipeline plain;
    Pipeline tenfold;
    Generator generator;
};

/// Draws points into a row of 8. A vertex is its column, and the colour is an expression.
struct Plotter {
    explicit Plotter(const Device& owner = device())
        : target(makeRow(Words(8), owner)), columns(sequence(8), owner),
          plain(make(owner, "value")), generator{owner, bothStages, {}, plain, plain.layout} {}

    static Pipeline make(const Device& owner, const std::string& color) {
        return makeGraphicsPipeline(
            owner, {.vertex = "layout(location = 0) in uint column; layout(location = 0) out uint value;"
                              "layout(push_constant) uniform P { uint pushed; }; void main() { gl_PointSize = 1;"
                              "value = pushed + 100 * gl_DrawID + 1000 * gl_InstanceIndex;"
                              "gl_Position = vec4((column + 0.5) / 4 - 1, 0, 0, 1); }",
                    .fragment = "layout(location = 0) flat in uint value; layout(location = 0) out uint c;"
                                "void main() { c = " +
                                color + "; }",
                    .colorFormats = {VK_FORMAT_R32_UINT},
                    .vertexBindings = {{0, 4}},
                    .vertexAttributes = {{0, 0, VK_FORMAT_R32_UINT}},
                    .topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST,
                    .dynamicStates = {VK_DYNAMIC_STATE_VERTEX_INPUT_BINDING_STRIDE},
                    .next = &bindable});
    }

    Words execute(const Words& stream) const {
        const auto begin = [&](Commands& commands) {
            commands.beginRendering({.colors = {{&target}}});
            commands.bind(plain);
            commands.push(1U);
            VkBuffer buffer = columns;
            const VkDeviceSize offset = 0;
            const VkDeviceSize stride = 4;
            vkCmdBindVertexBuffers2(commands, 0, 1, &buffer, &offset, nullptr, &stride);
            commands.bindIndices(columns);
        };
        generator.execute(Memory(stream, generator.owner), begin, [](Commands& commands) { commands.endRendering(); });
        return target.download<uint32_t>();
    }

    Image target;
    Memory columns;
    Pipeline plain;
    Generator generator;
};

} // namespace

TEST_CASE("Generated dispatches take their constants from the stream, and keep those that it does not set",
          "[VK_EXT_device_generated_commands][deviceGeneratedCommands]") {
    Adders adders;
    adders.generator.preprocesses = GENERATE(false, true);
    CHECK(adders.execute({0, 1, 1, 1, 1, /**/ 2, 2, 3, 2, 1, /**/ 3, 3, 0, 1, 1}) == Words{1001, 0, 6 * 1002, 0});
}

TEST_CASE("A count that the device wrote limits the sequences, and each knows its index",
          "[dynamicGeneratedPipelineLayout]") {
    Adders adders;
    const Memory count({0});
    const uint32_t written = GENERATE(0U, 2U, 9U);
    const VkPushConstantRange range{VK_SHADER_STAGE_ALL, 0, pushConstantSize};
    VkDescriptorSetLayout setLayout = adders.set.layout();
    const VkPipelineLayoutCreateInfo layout{
        VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, nullptr, 0, 1, &setLayout, 1, &range};
    Generator& generator = adders.generator;
    generator.steps = {{VK_INDIRECT_COMMANDS_TOKEN_TYPE_SEQUENCE_INDEX_EXT, 1}, {dispatchToken, 3}};
    generator.pipelineLayout = VK_NULL_HANDLE;
    generator.layoutNext = &layout;
    generator.count = count.deviceAddress();
    generator.maxSequences = 3;
    const Memory stream{Words(16)};
    generator.execute(stream, [&](Commands& commands) {
        vkCmdFillBuffer(commands, count, 0, 4, written);
        vkCmdFillBuffer(commands, stream, 0, VK_WHOLE_SIZE, 1);
        commands.barrier();
        adders.bind(commands);
    });
    const uint32_t runs = std::min(written, 3U);
    CHECK(adders.result.words() == join({Words(runs, 1000), Words(4 - runs)}));
}

TEST_CASE("Each sequence chooses a pipeline or a shader object from an execution set") {
    Adders adders;
    Generator& generator = adders.generator;
    const Words stream{2, 0, 7, 1, 1, 1, /**/ 0, 1, 8, 1, 1, 1, /**/ 2, 3, 9, 2, 1, 1};
    SECTION("pipelines") {
        const auto set = makePipelineSet(device(), adders.plain, adders.tenfold);
        generator.set = set;
        generator.steps.insert(generator.steps.begin(),
                               {choiceToken, 1, VK_INDIRECT_EXECUTION_SET_INFO_TYPE_PIPELINES_EXT});
        adders.execute(stream);
    }
    SECTION("shader objects") {
        const VkPushConstantRange range{VK_SHADER_STAGE_ALL, 0, pushConstantSize};
        VkDescriptorSetLayout setLayout = adders.set.layout();
        constexpr VkShaderStageFlagBits stage = VK_SHADER_STAGE_COMPUTE_BIT;
        const auto makeShader = [&](const char* expression) {
            const Spirv code = compileGlsl(stage, adding(expression));
            const VkShaderCreateInfoEXT info{VK_STRUCTURE_TYPE_SHADER_CREATE_INFO_EXT,
                                             nullptr,
                                             VK_SHADER_CREATE_INDIRECT_BINDABLE_BIT_EXT,
                                             stage,
                                             0,
                                             VK_SHADER_CODE_TYPE_SPIRV_EXT,
                                             code.size() * 4,
                                             code.data(),
                                             "main",
                                             1,
                                             &setLayout,
                                             1,
                                             &range};
            VkShaderEXT handle = VK_NULL_HANDLE;
            check(CALL(vkCreateShadersEXT, device(), 1, &info, nullptr, &handle));
            return Owned<VkShaderEXT>(device(), handle, CLIENT_FUNCTION(device(), vkDestroyShaderEXT));
        };
        const auto plain = makeShader("term + fixedTerm");
        const auto tenfold = makeShader("10 * term");
        const VkIndirectExecutionSetShaderInfoEXT info{VK_STRUCTURE_TYPE_INDIRECT_EXECUTION_SET_SHADER_INFO_EXT,
                                                       nullptr,
                                                       1,
                                                       plain.address(),
                                                       nullptr,
                                                       3,
                                                       1,
                                                       &range};
        const auto set =
            makeExecutionSet(device(), VK_INDIRECT_EXECUTION_SET_INFO_TYPE_SHADER_OBJECTS_EXT, {.pShaderInfo = &info});
        const VkWriteIndirectExecutionSetShaderEXT write{VK_STRUCTURE_TYPE_WRITE_INDIRECT_EXECUTION_SET_SHADER_EXT,
                                                         nullptr, 2, tenfold};
        CALL(vkUpdateIndirectExecutionSetShaderEXT, device(), set, 1, &write);
        generator.set = set;
        generator.steps.insert(generator.steps.begin(),
                               {choiceToken, 1, VK_INDIRECT_EXECUTION_SET_INFO_TYPE_SHADER_OBJECTS_EXT});
        generator.execute(Memory(stream), [&](Commands& commands) {
            adders.bind(commands);
            CALL(vkCmdBindShadersEXT, commands, 1, &stage, plain.address());
        });
    }
    CHECK(adders.result.words() == Words{70, 1008, 0, 180});
}

TEST_CASE("Generated push data chooses a descriptor from a heap") {
    const Heaps heaps;
    const Memory results[] = {Memory({0, 0}), Memory({0, 0})};
    for (uint32_t i = 0; i < 2; i++)
        heaps.write(i, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, {results[i].range()});
    const auto pipeline = makeHeapPipeline(
        adding("term"),
        {mapping(0, VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_PUSH_INDEX_EXT, {.pushIndex = {0, 8, Heaps::stride}})});
    const Generator generator{device(),
                              VK_SHADER_STAGE_COMPUTE_BIT,
                              {{VK_INDIRECT_COMMANDS_TOKEN_TYPE_PUSH_DATA_SEQUENCE_INDEX_EXT, 1, 0},
                               {VK_INDIRECT_COMMANDS_TOKEN_TYPE_PUSH_DATA_EXT, 2, 4},
                               {dispatchToken, 3}},
                              pipeline};
    generator.execute(Memory({0, 5, 1, 1, 1, 1, /**/ 0, 6, 0, 1, 1, 1}), [&](Commands& commands) {
        vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
        heaps.bind(commands);
    });
    CHECK(results[0].words() == Words{0, 6});
    CHECK(results[1].words() == Words{5, 0});
}

TEST_CASE("Generated draws each keep their own pipeline, constants, vertices and indices") {
    Plotter plotter;
    const Pipeline doubled = Plotter::make(device(), "2 * value");
    const auto set = makePipelineSet(device(), plotter.plain, doubled);
    const bool isDxgi = GENERATE(false, true);
    plotter.generator.set = set;
    plotter.generator.steps = {{choiceToken, 1},
                               {pushToken, 1},
                               {VK_INDIRECT_COMMANDS_TOKEN_TYPE_VERTEX_BUFFER_EXT, 4},
                               {VK_INDIRECT_COMMANDS_TOKEN_TYPE_INDEX_BUFFER_EXT, 4, isDxgi ? 2U : 1U},
                               {VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_INDEXED_EXT, 5}};
    const Memory indices({1 | 3 << 16, 2});
    const VkDeviceAddress vertices = plotter.columns.deviceAddress();
    const uint32_t shortType = isDxgi ? 57 : VK_INDEX_TYPE_UINT16;
    const uint32_t longType = isDxgi ? 42 : VK_INDEX_TYPE_UINT32;
    // The first draws vertices 1 and 3 of every second column; the second, vertex 2 + 1 of those from column 4.
    CHECK(plotter.execute(join({{2, 7},
                                wordsOf(vertices),
                                {32, 8},
                                wordsOf(indices.deviceAddress()),
                                {4, shortType},
                                {2, 1, 0, 0, 0},
                                {0, 9},
                                wordsOf(vertices + 16),
                                {16, 4},
                                wordsOf(indices.deviceAddress()),
                                {8, longType},
                                {1, 1, 1, 1, 3}})) == Words{0, 0, 14, 0, 0, 0, 14, 3009});
}

TEST_CASE("A counted token runs several draws, up to the limit, each with its index") {
    Plotter plotter;
    const bool isIndexed = GENERATE(false, true);
    plotter.generator.maxDraws = 2;
    plotter.generator.steps = {{pushToken, 1},
                               {isIndexed ? VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_INDEXED_COUNT_EXT
                                          : VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_COUNT_EXT,
                                4}};
    const Memory draws({1, 1, 0, 0, 0, 0, /**/ 2, 1, 2, 0, 0, 0, /**/ 1, 1, 6, 0, 0, 0});
    CHECK(plotter.execute(join({{5},
                                wordsOf(draws.deviceAddress()),
                                {24, 3},
                                {6},
                                wordsOf(draws.deviceAddress() + 48),
                                {24, 1},
                                {7},
                                wordsOf(0),
                                {24, 0}})) == Words{5, 0, 105, 105, 0, 0, 6, 0});
}

TEST_CASE("More generated draws than the executor keeps constants for are all drawn with their own", "[slow]") {
    Plotter plotter;
    plotter.generator.steps = {{pushToken, 1}, {VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_EXT, 4}};
    Words stream;
    // One in 5,000 draws anything, so that the early ones are still waiting when the room runs out.
    for (uint32_t i = 0; i < 40000; i++)
        stream.insert(stream.end(), {i, i % 5000 == 0 ? 1U : 0U, 1, i / 5000, 0});
    CHECK(plotter.execute(stream) == sequence(8, 0, 5000));
}

TEST_CASE("Conditional rendering skips generated commands") {
    const Adders adders;
    const uint32_t condition = GENERATE(0U, 1U);
    const Memory predicate({condition}, device(), VK_BUFFER_USAGE_CONDITIONAL_RENDERING_BIT_EXT);
    const VkConditionalRenderingBeginInfoEXT info{VK_STRUCTURE_TYPE_CONDITIONAL_RENDERING_BEGIN_INFO_EXT, nullptr,
                                                  predicate};
    const auto begin = [&](Commands& commands) {
        adders.bind(commands);
        CALL(vkCmdBeginConditionalRenderingEXT, commands, &info);
    };
    adders.generator.execute(Memory({0, 1, 1, 1, 1}), begin,
                             [](Commands& commands) { CALL(vkCmdEndConditionalRenderingEXT, commands); });
    CHECK(adders.result.words()[0] == condition * 1001);
}

TEST_CASE("A sequence that is filled in wrongly loses the device, and the message says which and why") {
    const auto fault = [](const std::function<void(const Device&)>& work) {
        Watched watched;
        CHECK(test::resultOf([&] { work(watched); }) == VK_ERROR_DEVICE_LOST);
        return watched.messages();
    };
    const auto choosing = [&](uint32_t index) {
        return fault([&](const Device& owner) {
            Adders adders(owner);
            const auto set = makePipelineSet(owner, adders.plain, adders.tenfold);
            adders.generator.set = set;
            adders.generator.steps = {{choiceToken, 1}, {dispatchToken, 3}};
            adders.execute({0, 1, 1, 1, index, 1, 1, 1});
        });
    };
    CHECK_THAT(choosing(1), Contains("sequence 1: no pipeline was written at index 1"));
    CHECK_THAT(choosing(4), Contains("sequence 1: index 4 is past the 4 pipelines"));
    CHECK_THAT(fault([](const Device& owner) {
                   Adders(owner).execute({0, 0, untouched, 1, 1});
               }),
               Contains("sequence 0: 3735928559 x 1 x 1 workgroups are over the limit"));
    CHECK_THAT(fault([](const Device& owner) {
                   Adders adders(owner);
                   adders.generator.maxSequences = 2;
                   adders.execute({0, 0, 1, 1, 1, 0});
               }),
               Contains("sequence 1: it ends past the 24 bytes of the stream"));

    const auto drawing = [&](const Step& step, bool isInBuffer, const Words& rest) {
        return fault([&](const Device& owner) {
            Plotter plotter(owner);
            plotter.generator.maxDraws = 100;
            plotter.generator.steps = {step};
            if (step.type != VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_COUNT_EXT)
                plotter.generator.steps.push_back({VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_INDEXED_EXT, 5});
            plotter.execute(join({wordsOf(isInBuffer ? plotter.columns.deviceAddress() : 0x1000), rest}));
        });
    };
    const Step indices{VK_INDIRECT_COMMANDS_TOKEN_TYPE_INDEX_BUFFER_EXT, 4, 1};
    CHECK_THAT(drawing(indices, false, {4, 1, 1, 1, 0, 0, 0}),
               Contains("the index buffer: 0x1000 is not the device address"));
    CHECK_THAT(drawing(indices, true, {4, 77, 1, 1, 0, 0, 0}), Contains("77 is not a type of indices"));
    CHECK_THAT(drawing({VK_INDIRECT_COMMANDS_TOKEN_TYPE_VERTEX_BUFFER_EXT, 4}, false, {4, 4, 1, 1, 0, 0, 0}),
               Contains("the vertex buffer: 0x1000 is not the device address"));
    CHECK_THAT(drawing({VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_COUNT_EXT, 4}, true, {16, 3}),
               Contains("the draws: 48 bytes at") && Contains("run past the end of their buffer"));
}

TEST_CASE("A layout of generated commands that cannot be run is refused") {
    Watched watched;
    const auto refusal = [&](const std::vector<Step>& steps) {
        CHECK(test::resultOf([&] { Generator{watched, VK_SHADER_STAGE_COMPUTE_BIT, steps}.makeLayout(); }) < 0);
        return watched.messages();
    };
    CHECK_THAT(refusal({{dispatchToken, 3}, {pushToken, 1}}), Contains("as its last token"));
    CHECK_THAT(refusal({}), Contains("as its last token"));
    CHECK_THAT(refusal({{pushToken, 2, 252}, {dispatchToken, 3}}), Contains("pushes 8 bytes at offset 252"));
    CHECK_THAT(refusal({{VK_INDIRECT_COMMANDS_TOKEN_TYPE_VERTEX_BUFFER_EXT, 4, 99}}), Contains("vertex binding 99"));
}
