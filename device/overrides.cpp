#include "device/overrides.hpp"

#include <algorithm>
#include <charconv>
#include <optional>
#include <vector>

#include "base/log.hpp"
#include "base/settings_text.hpp"
#include "device/stand_in/single_values.hpp"

namespace extrema::device {
namespace {

constexpr size_t nowhere = std::string_view::npos;

std::optional<uint32_t> numberOf(std::string_view digits, int base) {
    uint32_t number = 0;
    const char* last = digits.data() + digits.size();
    const auto [end, error] = std::from_chars(digits.data(), last, number, base);
    return error == std::errc() && end == last ? std::optional(number) : std::nullopt;
}

uint32_t idOf(const std::string& name, std::string_view value) {
    const bool isHexadecimal = value.starts_with("0x") || value.starts_with("0X");
    const std::optional<uint32_t> id = isHexadecimal ? numberOf(value.substr(2), 16) : numberOf(value, 10);
    if (!id)
        throw Error(name + " is a 32-bit number, in decimal or after 0x, as in 0x10de");
    return *id;
}

// Each of these sets its member, or throws an Error that says what the value should be.

void setConformanceVersion(Properties& properties, std::string_view value) {
    uint8_t parts[4] = {};
    for (size_t start = 0, index = 0; start <= value.size(); index++) {
        const size_t end = std::min(value.find('.', start), value.size());
        const std::optional<uint32_t> part = numberOf(value.substr(start, end - start), 10);
        if (!part || *part > UINT8_MAX || index == std::size(parts))
            throw Error("conformanceVersion is up to four numbers from 0 to 255, as in 1.4.0.0");
        parts[index] = static_cast<uint8_t>(*part);
        start = end + 1;
    }
    properties.conformanceVersion = {parts[0], parts[1], parts[2], parts[3]};
}

void setDeviceName(Properties& properties, std::string_view value) {
    auto& name = properties.core.deviceName;
    if (value.empty() || value.size() >= sizeof name || !isPlainText(value))
        throw Error("deviceName is 1 to 255 bytes of UTF-8, without control characters");
    std::ranges::fill(name, '\0');
    std::ranges::copy(value, name);
}

void setDeviceType(Properties& properties, std::string_view value) {
    static constexpr const char* types[] = {"other", "integratedgpu", "discretegpu", "virtualgpu", "cpu"};
    const std::string key = keyOf(value);
    for (size_t index = 0; index < std::size(types); index++) {
        const std::string type = types[index];
        // vulkaninfo prints the enumerant without VK_.
        if (key == type || key + "gpu" == type || key == "vkphysicaldevicetype" + type ||
            key == "physicaldevicetype" + type || numberOf(value, 10) == index) {
            properties.core.deviceType = static_cast<VkPhysicalDeviceType>(index);
            return;
        }
    }
    throw Error("the choices for deviceType are cpu, discrete_gpu, integrated_gpu, virtual_gpu, other");
}

void setVendorId(Properties& properties, std::string_view value) {
    // lspci prints IDs in hexadecimal without 0x. Those of AMD, Imagination, Qualcomm and Intel then look decimal.
    for (const std::string digits : {"1002", "1010", "5143", "8086"})
        if (value == digits)
            throw Error("vendorID " + digits + " could be decimal or hexadecimal, so write 0x" + digits);
    properties.core.vendorID = idOf("vendorID", value);
}

void setDeviceId(Properties& properties, std::string_view value) {
    properties.core.deviceID = idOf("deviceID", value);
}

struct Identity {
    const char* name;
    void (*set)(Properties& properties, std::string_view value);
    bool isText = false; ///< The value may hold the separators of entries.
};

constexpr Identity identities[] = {
    {"conformanceVersion", setConformanceVersion},
    {"deviceID", setDeviceId},
    {"deviceName", setDeviceName, true},
    {"deviceType", setDeviceType},
    {"vendorID", setVendorId},
};

const Identity* identityOf(std::string_view entry) {
    const std::string key = keyOf(entry.substr(0, entry.find('=')));
    const auto* found = std::ranges::find(identities, key, [](const Identity& each) { return keyOf(each.name); });
    return found != std::end(identities) ? found : nullptr;
}

bool startsWithKnownName(std::string_view entry) {
    return identityOf(entry) != nullptr || isSettable(entry.substr(0, entry.find('=')));
}

/// Whether the text starts with one word and an equals sign.
bool startsWithAssignment(std::string_view text) {
    const std::string_view name = trimmed(text.substr(0, text.find('=')));
    return text.find('=') != nowhere && !name.empty() && name.find_first_of(",; \t\r\n()") == nowhere;
}

/// The length of the first entry. Names of devices hold commas and spaces, as "llvmpipe (LLVM 15.0.6, 256 bits)" does,
/// so there a separator ends the entry only outside quotes, and before another entry.
size_t lengthOfEntry(std::string_view text) {
    const size_t equals = text.find_first_of("=,;\n");
    if (equals == nowhere || text[equals] != '=')
        return std::min(equals, text.size());
    size_t start = std::min(text.find_first_not_of(" \t", equals + 1), text.size());
    if (start < text.size() && (text[start] == '"' || text[start] == '\''))
        if (const size_t closing = text.find(text[start], start + 1); closing != nowhere)
            start = closing;
    const Identity* identity = identityOf(text);
    const bool isText = identity != nullptr && identity->isText;
    if (identity == nullptr && start < text.size() && (text[start] == '[' || text[start] == '('))
        start = std::min(text.find_first_of("])", start), text.size());
    for (size_t end = start; (end = text.find_first_of(",; \t\n", end)) != nowhere; end++) {
        const std::string_view rest = text.substr(end + 1);
        const std::string_view next = trimmed(rest.substr(0, rest.find_first_of(",;\n")));
        const bool isSpace = text[end] == ' ' || text[end] == '\t';
        if (isSpace ? startsWithAssignment(next) && startsWithKnownName(next)
                    : !isText || text[end] == '\n' || next.empty() || startsWithAssignment(next) || identityOf(next))
            return end;
    }
    return text.size();
}

void applyEntry(Description& device, const Description& fullest, std::string_view entry) {
    const size_t equals = entry.find('=');
    if (const Identity* identity = identityOf(entry); identity != nullptr && equals != nowhere)
        return identity->set(device.properties, unquoted(entry.substr(equals + 1)));
    if (equals != nowhere && isSettable(entry.substr(0, equals)))
        return setSingleValue(device, fullest, entry.substr(0, equals), unquoted(entry.substr(equals + 1)));
    std::string names;
    for (const Identity& known : identities)
        names += known.name + std::string(", ");
    throw Error((equals == nowhere ? "an entry is name=value, and the names are " : "the names are ") + names +
                "apiVersion, relaxedPrecision, and those of the extensions, features, limits and properties in "
                "docs/features.md");
}

} // namespace

void applyOverrides(Description& device, const Description& fullest, std::string_view text, Complaint complain) {
    constexpr size_t longestText = 4096;
    if (text.size() > longestText)
        return complain(formatText("EXTREMA_OVERRIDE: ignoring a value of more than %zu bytes", longestText));
    for (text = unquoted(text); !text.empty();) {
        const size_t length = lengthOfEntry(text);
        const std::string_view entry = unquoted(text.substr(0, length));
        text.remove_prefix(std::min(length + 1, text.size()));
        try {
            if (!entry.empty())
                applyEntry(device, fullest, entry);
        } catch (const Error& error) {
            complain(formatText("EXTREMA_OVERRIDE: ignoring \"%s\"; %s", printable(entry).c_str(), error.what()));
        }
    }
}

} // namespace extrema::device
