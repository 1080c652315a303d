#include "shader/spirv/instruction.hpp"

#include <cstdarg>
#include <cstdio>

#include "base/log.hpp"

namespace extrema::shader {

void refuse(const char* format, ...) {
    char text[512];
    va_list arguments;
    va_start(arguments, format);
    std::vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    throw Error(text);
}

std::string_view Instruction::string(uint32_t index) const {
    require(index < size(), "a string is missing");
    const std::string_view rest(reinterpret_cast<const char*>(words_ + index), size_t{size() - index} * 4);
    const size_t length = rest.find('\0');
    require(length != std::string_view::npos, "a string has no end");
    return rest.substr(0, length);
}

std::string Instruction::name() const {
    // One string of "OpName = number," entries: unlike a table of pointers, it costs no relocations at start.
    static constexpr std::string_view names =
#include "opcode_names.inc"
        ;
    const size_t end = names.find(formatText(" = %u,", opcode()));
    if (end == std::string_view::npos)
        return formatText("opcode %u", opcode());
    const size_t begin = names.rfind(' ', end - 1) + 1;
    return std::string(names.substr(begin, end - begin));
}

} // namespace extrema::shader
