#include "checks/report/sarif.hpp"

#define JSON_NO_IO
#include <cerrno>
#include <cstring>
#include <nlohmann/json.hpp>

#include "base/log.hpp"
#include "base/os/file.hpp"
#include "base/os/process.hpp"

namespace extrema::checks {
namespace {

using nlohmann::json;

/// Names need not be UTF-8, and JSON must.
std::string textOf(const json& value) {
    return value.dump(-1, ' ', false, json::error_handler_t::replace);
}

/// In a message, "{0}" would be a placeholder and "[a](b)" a link.
json messageOf(std::string_view text) {
    std::string escaped;
    for (size_t at = 0; at < text.size(); ++at) {
        if (text[at] == '{' || text[at] == '}')
            escaped += text[at];
        else if (text.substr(at).starts_with("]("))
            escaped += '\\';
        escaped += text[at];
    }
    return {{"text", escaped}};
}

std::string uriOf(std::string_view path) {
    const bool hasDrive = path.size() > 2 && path[1] == ':' && (path[2] == '/' || path[2] == '\\');
    std::string uri = hasDrive ? "file:///" : path.starts_with('/') || path.starts_with('\\') ? "file://" : "";
    for (size_t at = 0; at < path.size(); ++at) {
        const char each = path[at] == '\\' ? '/' : path[at];
        const bool isLetter = (each | 0x20) >= 'a' && (each | 0x20) <= 'z';
        if (isLetter || (each >= '-' && each <= '9') || each == '_' || each == '~' || (hasDrive && at == 1))
            uri += each;
        else
            uri += formatText("%%%02X", static_cast<unsigned char>(each));
    }
    return uri;
}

json locationOf(const Party& party) {
    json location{{"message", messageOf(party.role + ": " + party.description)}};
    const Source& source = party.source;
    if (source.line == 0 || source.file.empty())
        return location;
    json region{{"startLine", source.line}};
    if (!source.text.empty())
        region["snippet"] = {{"text", source.text}};
    location["physicalLocation"] = {{"artifactLocation", {{"uri", uriOf(source.file)}}}, {"region", region}};
    return location;
}

json describeTool() {
    constexpr const char* meanings[] = {"An access is out of range, or goes through a descriptor that is not valid.",
                                        "Two invocations of one command access the same bytes in no order.",
                                        "Two commands access the same bytes without a dependency between them.",
                                        "A value that was never written is used."};
    json rules = json::array();
    for (const Check check : allChecks)
        rules.push_back({{"id", nameOf(check)}, {"shortDescription", messageOf(meanings[static_cast<size_t>(check)])}});
    return {{"driver", {{"name", "Extrema"}, {"rules", rules}}}};
}

[[noreturn]] void throwFor(const std::string& path) {
    throw Error(formatText("EXTREMA_REPORT: cannot write %s: %s", printable(path).c_str(), std::strerror(errno)));
}

} // namespace

SarifFile::SarifFile(const std::string& folder) {
    os::makeFolders(folder);
    // Processes in different containers, or far apart in time, may have one number.
    for (uint32_t attempt = 0; path_.empty(); ++attempt) {
        const std::string path = folder + formatText("/extrema-%u", os::processId()) +
                                 (attempt != 0 ? formatText("-%u", attempt) : "") + ".sarif";
        if (os::createNewFile(path))
            path_ = path;
        else if (errno != EEXIST)
            throwFor(path);
    }
    write();
}

void SarifFile::add(const Finding& finding, const std::string& fingerprint) {
    json result{{"ruleId", nameOf(finding.check)},
                {"ruleIndex", static_cast<int>(finding.check)},
                {"level", "error"},
                {"message", messageOf(finding.text())},
                {"locations", json::array({locationOf(finding.parties.back())})},
                {"partialFingerprints", {{"site/v1", fingerprint}}}};
    for (size_t index = 0; index + 1 < finding.parties.size(); ++index) {
        json location = locationOf(finding.parties[index]);
        location["id"] = index;
        result["relatedLocations"].push_back(location);
    }
    results_ += (results_.empty() ? "\n" : ",\n") + textOf(result);
    write();
}

void SarifFile::write() const {
    const std::string text = R"({"$schema":"https://json.schemastore.org/sarif-2.1.0.json","version":"2.1.0",)"
                             R"("runs":[{"tool":)" +
                             textOf(describeTool()) + R"(,"results":[)" + results_ + "\n]}]}\n";
    const os::Stream stream = os::openFile(path_, "w");
    if (!stream || std::fwrite(text.data(), 1, text.size(), stream.get()) != text.size() ||
        std::fflush(stream.get()) != 0)
        throwFor(path_);
}

} // namespace extrema::checks
