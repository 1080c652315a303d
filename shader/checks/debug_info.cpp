#include "shader/checks/debug_info.hpp"

#include <charconv>
#include <spirv/unified1/NonSemanticShaderDebugInfo100.h>

#include "base/settings_text.hpp"
#include "shader/spirv/spirv.hpp"

namespace extrema::shader {
namespace {

constexpr uint32_t noMember = ~0U;

/// Follows a line such as `#line 12 "blur.glsl"`. False for any other.
bool followDirective(std::string_view line, uint32_t& number, std::string_view& file) {
    if (!line.starts_with('#') || !(line = trimmed(line.substr(1))).starts_with("line"))
        return false;
    line = trimmed(line.substr(4));
    if (std::from_chars(line.data(), line.data() + line.size(), number).ec != std::errc())
        return false;
    if (const size_t quote = line.find('"'); quote != line.rfind('"'))
        file = line.substr(quote + 1, line.rfind('"') - quote - 1);
    return true;
}

} // namespace

DebugInfo::DebugInfo(std::span<const uint32_t> code, const Module& module) {
    constexpr size_t headerWords = 5;
    for (size_t at = headerWords; at < code.size(); at += Instruction(&code[at]).size()) {
        const Instruction each(&code[at]);
        if (each.opcode() == spv::OpFunction)
            break;
        if (each.opcode() == spv::OpName)
            names_[{each[1], noMember}] = each.string(2);
        else if (each.opcode() == spv::OpMemberName)
            names_[{each[1], each[2]}] = each.string(3);
        else if (each.opcode() == spv::OpSource && each.size() > 4)
            sources_.push_back({module.text(each[3]), std::string(each.string(4))});
        else if (each.opcode() == spv::OpSourceContinued && !sources_.empty())
            sources_.back().text += each.string(1);
        else if (each.opcode() == spv::OpExtInst && module.instructionSet(each[3]) == InstructionSet::DebugInfo)
            readDebugInstruction(each, module);
    }
    for (const SourceText& source : sources_)
        splitIntoLines(source);
}

void DebugInfo::readDebugInstruction(Instruction instruction, const Module& module) {
    if (instruction[4] == NonSemanticShaderDebugInfo100DebugSource && instruction.size() > 6)
        sources_.push_back({module.text(instruction[5]), std::string(module.text(instruction[6]))});
    else if (instruction[4] == NonSemanticShaderDebugInfo100DebugSourceContinued && !sources_.empty())
        sources_.back().text += module.text(instruction[5]);
}

void DebugInfo::splitIntoLines(const SourceText& source) {
    std::string_view file = source.file;
    uint32_t number = 1;
    for (std::string_view rest = source.text; !rest.empty();) {
        const std::string_view line = rest.substr(0, rest.find('\n'));
        rest.remove_prefix(std::min(line.size() + 1, rest.size()));
        if (!followDirective(trimmed(line), number, file))
            lines_[file][number++] = trimmed(line);
    }
}

std::string_view DebugInfo::name(uint32_t id) const {
    return memberName(id, noMember);
}

std::string_view DebugInfo::memberName(uint32_t type, uint32_t member) const {
    const auto found = names_.find({type, member});
    return found != names_.end() ? found->second : std::string_view();
}

std::string_view DebugInfo::line(std::string_view file, uint32_t number) const {
    const auto lines = lines_.find(file);
    if (lines == lines_.end())
        return {};
    const auto found = lines->second.find(number);
    return found != lines->second.end() ? found->second : std::string_view();
}

} // namespace extrema::shader
