// Windows passes a program one string, which its C run-time library splits again.
#pragma once

#include <string>
#include <vector>

namespace extrema::os {

/// Backslashes are plain, except before a quotation mark, where each pair stands for one and an odd one escapes it.
inline std::string quoteArgument(const std::string& argument) {
    if (!argument.empty() && argument.find_first_of(" \t\n\v\"*?") == std::string::npos)
        return argument;
    std::string quoted = "\"";
    size_t backslashes = 0;
    for (const char letter : argument) {
        if (letter == '"')
            quoted.append(backslashes + 1, '\\');
        backslashes = letter == '\\' ? backslashes + 1 : 0;
        quoted += letter;
    }
    return quoted.append(backslashes, '\\') + '"';
}

inline std::string commandLine(const std::vector<std::string>& arguments) {
    std::string line;
    for (const std::string& argument : arguments)
        line += (line.empty() ? "" : " ") + quoteArgument(argument);
    return line;
}

} // namespace extrema::os
