// The names and the source text that a module carries for people.
#pragma once

#include <map>
#include <span>
#include <string>

#include "shader/spirv/module.hpp"

namespace extrema::shader {

class DebugInfo {
public:
    /// `module` has checked the framing of the code.
    DebugInfo(std::span<const uint32_t> code, const Module& module);

    /// These are empty where the module does not say.
    std::string_view name(uint32_t id) const;
    std::string_view memberName(uint32_t type, uint32_t member) const;
    std::string_view line(std::string_view file, uint32_t number) const;

private:
    struct SourceText {
        std::string_view file;
        std::string text;
    };

    void readDebugInstruction(Instruction instruction, const Module& module);
    void splitIntoLines(const SourceText& source);

    std::map<std::pair<uint32_t, uint32_t>, std::string_view> names_;
    std::vector<SourceText> sources_;
    std::map<std::string_view, std::map<uint32_t, std::string_view>> lines_;
};

} // namespace extrema::shader
