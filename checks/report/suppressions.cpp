#include "checks/report/suppressions.hpp"

#include <algorithm>
#include <cerrno>
#include <cstring>

#include "base/log.hpp"
#include "base/os/file.hpp"
#include "base/settings_text.hpp"

namespace extrema::checks {
namespace {

constexpr size_t maxFileBytes = 1 << 20;

bool isDigit(char character) {
    return character >= '0' && character <= '9';
}

/// Whether the parts of the pattern between its stars all occur in the text, in order. A number at the end of a part
/// is a whole number, so that line 3 is not line 31.
bool occursIn(std::string_view pattern, std::string_view text) {
    for (size_t from = 0; !pattern.empty();) {
        const std::string_view part = pattern.substr(0, pattern.find('*'));
        const bool isLast = part.size() == pattern.size();
        pattern.remove_prefix(std::min(part.size() + 1, pattern.size()));
        size_t at = text.find(part, from);
        while (isLast && at != text.npos && isDigit(part.back()) && at + part.size() < text.size() &&
               isDigit(text[at + part.size()]))
            at = text.find(part, at + 1);
        if (at == text.npos)
            return false;
        from = at + part.size();
    }
    return true;
}

std::optional<std::string> readStart(const std::string& path) {
    const os::Stream stream = os::openFile(path, "r");
    if (!stream)
        return std::nullopt;
    std::string bytes(maxFileBytes + 1, '\0');
    bytes.resize(std::fread(bytes.data(), 1, bytes.size(), stream.get()));
    return std::ferror(stream.get()) != 0 ? std::nullopt : std::optional(std::move(bytes));
}

} // namespace

Suppressions::Suppressions(const std::string& path, Complaint complain) {
    if (path.empty())
        return;
    const std::string place = "EXTREMA_SUPPRESSIONS: " + printable(path);
    const std::optional<std::string> bytes = readStart(path);
    if (!bytes || bytes->size() > maxFileBytes) {
        complain(place + ": " + (bytes ? "it is larger than 1 MiB" : std::strerror(errno)));
        return;
    }
    const std::string text = decodedText(*bytes);
    size_t number = 1;
    for (size_t start = 0; start < text.size(); ++number) {
        const size_t end = std::min(text.find_first_of("\r\n", start), text.size());
        const std::string fault = addRule(trimmed(std::string_view(text).substr(start, end - start)));
        if (!fault.empty())
            complain(formatText("%s:%zu: %s", place.c_str(), number, fault.c_str()));
        start = end + (text.compare(end, 2, "\r\n") == 0 ? 2 : 1);
    }
}

std::string Suppressions::addRule(std::string_view line) {
    if (line.empty() || line.starts_with('#'))
        return {};
    // So that a finding's first line can be pasted.
    if (constexpr std::string_view prefix = "extrema:"; line.starts_with(prefix))
        line = trimmed(line.substr(prefix.size()));
    const size_t colon = line.find(':');
    const std::string shown = printable(line.substr(0, std::min<size_t>(colon, 80)));
    if (colon == line.npos)
        return "\"" + shown + "\" is not of the form check: pattern";
    const std::string name = lowerCase(trimmed(line.substr(0, colon)));
    const auto* check = std::ranges::find(allChecks, name == "uninitialised" ? "uninitialized" : name,
                                          [](Check each) { return std::string(nameOf(each)); });
    if (check == std::end(allChecks) && name != "all" && name != "*")
        return "\"" + shown + "\" is no check; the choices are all, bounds, races, barriers, uninitialized";
    const std::string_view pattern = trimmed(line.substr(colon + 1));
    if (pattern.empty())
        return "the pattern is empty; * matches every finding";
    rules_.push_back({check != std::end(allChecks) ? std::optional(*check) : std::nullopt, printable(pattern)});
    return {};
}

bool Suppressions::matches(const Finding& finding) const {
    // The advice is the same for many findings, and would make a pattern match more than was meant.
    std::string text = finding.text();
    text.resize(text.size() - finding.fix.size());
    return std::ranges::any_of(rules_, [&](const Rule& rule) {
        return rule.check.value_or(finding.check) == finding.check && occursIn(rule.pattern, text);
    });
}

} // namespace extrema::checks
