#include "device/overrides.hpp"

#include <algorithm>
#include <charconv>
#include <optional>
#include <vector>

#include "base/log.hpp"
#include "base/settings_text.hpp"

namespace extrema::device {
namespace {

constexpr size_t nowhere = std::string_view::npos;

/// So that vendorID, vendor_id and VENDOR-ID are one name, and DISCRETE_GPU and wgpu's DiscreteGpu one value.
std::string keyOf(std::string_view text) {
    std::string key = lowerCase(unquoted(text));
    std::erase_if(key, [](char letter) { return letter == '_' || letter == '-' || letter == ' '; });
    return key;
}

std::optional<uint32_t> numberOf(std::string_view digits, int base) {
    uint32_t number = 0;
    const char* last = digits.data() + digits.size();
    const auto [end, error] = std::from_chars(digits.data(), last, number, base);
    return error == std::errc() && end == last ? std::optional(number) : std::nullopt;
}

/// Well-formed UTF-8, which the specification demands of strings, and no control character.
bool isPlainText(std::string_view text) {
    for (size_t i = 0; i < text.size();) {
        const auto first = static_cast<uint8_t>(text[i++]);
        const int extra = first >= 0xf0 ? 3 : first >= 0xe0 ? 2 : first >= 0xc0 ? 1 : 0;
        uint32_t code = extra == 0 ? first : first & (0x7fU >> (extra + 1));
        for (int count = 0; count < extra; count++, i++) {
            if (i == text.size() || (text[i] & 0xc0) != 0x80)
                return false;
            code = code << 6 | (text[i] & 0x3f);
        }
        static constexpr uint32_t least[] = {0x20, 0xa0, 0x800, 0x10000};
        static constexpr uint32_t most[] = {0x7e, 0x7ff, 0xffff, 0x10ffff};
        if (code < least[extra] || code > most[extra] || first > 0xf4 || (code >= 0xd800 && code <= 0xdfff))
            return false;
    }
    return true;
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

struct Member {
    const char* name;
    void (*set)(Properties& properties, std::string_view value);
    bool isText = false; ///< The value may hold the separators of entries.
};

constexpr Member members[] = {
    {"conformanceVersion", setConformanceVersion},
    {"deviceID", setDeviceId},
    {"deviceName", setDeviceName, true},
    {"deviceType", setDeviceType},
    {"vendorID", setVendorId},
};

const Member* memberOf(std::string_view entry) {
    const std::string key = keyOf(entry.substr(0, entry.find('=')));
    const auto* found = std::ranges::find(members, key, [](const Member& member) { return keyOf(member.name); });
    return found != std::end(members) ? found : nullptr;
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
    const Member* member = memberOf(text);
    const bool isText = member != nullptr && member->isText;
    for (size_t end = start; (end = text.find_first_of(",; \t\n", end)) != nowhere; end++) {
        const std::string_view rest = text.substr(end + 1);
        const std::string_view next = trimmed(rest.substr(0, rest.find_first_of(",;\n")));
        const bool isSpace = text[end] == ' ' || text[end] == '\t';
        if (isSpace ? startsWithAssignment(next) && memberOf(next)
                    : !isText || text[end] == '\n' || next.empty() || startsWithAssignment(next) || memberOf(next))
            return end;
    }
    return text.size();
}

void applyEntry(Properties& properties, std::string_view entry) {
    const size_t equals = entry.find('=');
    const Member* member = memberOf(entry);
    if (member != nullptr && equals != nowhere)
        return member->set(properties, unquoted(entry.substr(equals + 1)));
    std::string names;
    for (const Member& known : members)
        names += (names.empty() ? "" : ", ") + std::string(known.name);
    throw Error((equals == nowhere ? "an entry is name=value, and the names are " : "the names are ") + names);
}

} // namespace

void applyOverrides(Properties& properties, std::string_view text, Complaint complain) {
    constexpr size_t longestText = 4096;
    if (text.size() > longestText)
        return complain(formatText("EXTREMA_OVERRIDE: ignoring a value of more than %zu bytes", longestText));
    for (text = unquoted(text); !text.empty();) {
        const size_t length = lengthOfEntry(text);
        const std::string_view entry = unquoted(text.substr(0, length));
        text.remove_prefix(std::min(length + 1, text.size()));
        try {
            if (!entry.empty())
                applyEntry(properties, entry);
        } catch (const Error& error) {
            complain(formatText("EXTREMA_OVERRIDE: ignoring \"%s\"; %s", printable(entry).c_str(), error.what()));
        }
    }
}

} // namespace extrema::device
