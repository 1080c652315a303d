#include "launcher/junit.hpp"

#include <algorithm>
#include <cerrno>
#include <cstring>

#include "base/settings_text.hpp"
#include "launcher/options.hpp"

namespace extrema::launcher {
namespace {

/// For an attribute. XML cannot hold control characters or malformed UTF-8 at all, so those are spelled out.
std::string escaped(std::string_view text) {
    const bool isPlain = isPlainText(text) && text.find("\xef\xbf") == std::string_view::npos;
    std::string result;
    for (const char letter : text) {
        const auto byte = static_cast<uint8_t>(letter);
        if (std::string_view("<>&\"'").find(letter) != std::string_view::npos)
            result += formatText("&#%d;", byte);
        else if (byte < ' ' || (byte > '~' && !isPlain))
            result += formatText("\\x%02x", byte);
        else
            result += letter;
    }
    return result;
}

} // namespace

JunitFile::JunitFile(const std::string& path) : path_(path), stream_(path.empty() ? nullptr : os::openFile(path, "w")) {
    if (!path.empty() && !stream_)
        throw UsageError(formatText("--junit: %s: %s", printable(path).c_str(), std::strerror(errno)));
}

void JunitFile::write(const std::string& suite, const std::vector<Verdict>& verdicts) {
    if (!stream_)
        return;
    std::string text = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n";
    text += formatText("  <testsuite name=\"%s\" tests=\"%zu\" failures=\"%td\" errors=\"0\">\n",
                       escaped(suite).c_str(), verdicts.size(), std::ranges::count(verdicts, false, &Verdict::passed));
    for (const Verdict& verdict : verdicts) {
        text += formatText(R"(    <testcase classname="%s" name="%s" time="%.3f")", escaped(suite).c_str(),
                           escaped(verdict.name).c_str(), verdict.seconds);
        text += verdict.passed ? "/>\n" : "><failure message=\"" + escaped(verdict.detail) + "\"/></testcase>\n";
    }
    text += "  </testsuite>\n</testsuites>\n";
    if (std::fputs(text.c_str(), stream_.get()) < 0 || std::fflush(stream_.get()) != 0)
        throw Error(formatText("cannot write %s: %s", printable(path_).c_str(), std::strerror(errno)));
}

} // namespace extrema::launcher
