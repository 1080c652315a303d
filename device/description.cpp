#include "device/description.hpp"

#include <algorithm>
#include <type_traits>

#include "base/assert.hpp"
#include "base/log.hpp"
#include "device/describe.hpp"

namespace extrema::device {
namespace {

static_assert(std::is_trivially_destructible_v<Description>);

size_t rowOf(const formats::Format& format) {
    const auto row = static_cast<size_t>(&format - formats::allFormats().data());
    EXTREMA_ASSERT(row < formats::allFormats().size());
    return row;
}

Description describeAndLog() {
    const Request request{settings(), readDeviceSetting(), readOverrideSetting()};
    const Described result = describe(request, [](const std::string& line) { logWarning("%s", line.c_str()); });
    if (!result.shortfalls.empty())
        logWarning("%s", summarizeShortfalls(result).c_str());
    return result.device;
}

} // namespace

formats::Features FormatFeatures::of(VkFormat format) const {
    const formats::Format* found = formats::findFormat(format);
    return found ? rows_.at(rowOf(*found)) : formats::Features{};
}

formats::Features& FormatFeatures::operator[](const formats::Format& format) {
    return rows_.at(rowOf(format));
}

void FormatFeatures::remove(const formats::Format& format, VkFormatFeatureFlags2 features) {
    formats::Features& row = (*this)[format];
    row = {row.linearTiling & ~features, row.optimalTiling & ~features, row.buffer & ~features};
}

bool Description::offers(std::string_view extension) const {
    const auto known = knownExtensions();
    return extensions[std::ranges::find(known, extension, &ExtensionInfo::name) - known.begin()];
}

const Description& description() {
    static const Description instance = describeAndLog();
    return instance;
}

} // namespace extrema::device
