#include "tests/fuzz/harness.hpp"

#include <cstdlib>
#include <cstring>

#include "base/log.hpp"
#include "ir/program.hpp"

namespace fuzz {

using namespace extrema;

namespace {

/// Keeps everything in the memory that the program's argument points to.
class PlainStage final : public shader::Stage, public shader::Named {
public:
    std::string name() const override { return "fuzzed"; }
    ir::Pointer resources() override { return ir::arguments(); }
    ir::Pointer sharedMemory() override { return ir::arguments(); }
    ir::UInt systemValue(shader::SystemValue value, uint32_t) override { return read(static_cast<uint32_t>(value)); }
    ir::UInt loadInput(uint32_t slot, ir::UInt) override { return read(slot); }
    ir::UInt loadOutput(uint32_t slot, ir::UInt) override { return read(slot); }
    void storeOutput(uint32_t slot, ir::UInt, ir::UInt word) override {
        ir::storeRun(ir::arguments(), slot * 128, word);
    }
    ir::UInt interpolate(uint32_t slot, shader::InterpolateAt, ir::UInt, ir::UInt) override { return read(slot); }
    void demote() override { helper_.set(true); }
    ir::Mask isHelper() override { return helper_.get(); }
    void emitVertex(uint32_t) override {}
    void endPrimitive(uint32_t) override {}

private:
    static ir::UInt read(uint32_t slot) { return ir::loadRun(ir::UInt(0U), ir::arguments(), slot * 128); }

    ir::Variable<ir::Mask> helper_;
};

shader::ResourceLayout makeLayout() {
    constexpr VkDescriptorType types[] = {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC,
                                          VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK};
    shader::ResourceLayout layout;
    for (uint32_t binding = 0; binding < 8; ++binding)
        layout[0].push_back({binding, binding < 2 ? types[binding] : VK_DESCRIPTOR_TYPE_MUTABLE_EXT, 64,
                             16 + binding * 1024, 0,
                             binding == 7 ? VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT : 0U});
    return layout;
}

} // namespace

std::shared_ptr<const shader::Shader> translate(std::span<const uint8_t> bytes) {
    static const shader::ResourceLayout layout = makeLayout();
    std::vector<uint32_t> words(bytes.size() / 4);
    if (!words.empty())
        std::memcpy(words.data(), bytes.data(), words.size() * 4);
    // The header's word for the generator means nothing to the reader, so it chooses the device.
    constexpr uint32_t subgroupSizes[] = {16, 4, 8, 32, 64, 128};
    const uint32_t standIn = words.size() > 2 ? words[2] >> 24 : 0;
    for (uint32_t stage = VK_SHADER_STAGE_COMPUTE_BIT; stage != 0; stage >>= 1) {
        try {
            return std::make_shared<shader::Shader>(
                shader::Source{.code = words,
                               .stage = static_cast<VkShaderStageFlagBits>(stage),
                               .layout = &layout,
                               .subgroupSize = subgroupSizes[standIn % std::size(subgroupSizes)],
                               .relaxesPrecision = (standIn & 8) != 0});
        } catch (const Error& error) {
            if (std::strstr(error.what(), "no OpEntryPoint") == nullptr)
                break;
        }
    }
    return nullptr;
}

void link(const shader::Shader& shader) {
    try {
        const auto emit = [&] {
            PlainStage stage;
            shader.emit(stage, stage);
        };
        const ir::Program program("fuzzed", emit, {.lanes = shader.interface().lanes});
    } catch (const Error&) {
        // The driver reports this as a lost device.
    }
}

} // namespace fuzz
