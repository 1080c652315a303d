#include "device/members.hpp"

#include <cinttypes>
#include <cstring>
#include <limits>

#include "base/assert.hpp"
#include "base/log.hpp"
#include "base/settings_text.hpp"

namespace extrema::device {
namespace {

static_assert(std::numeric_limits<Number>::digits >= 64 && sizeof(size_t) == sizeof(uint64_t));

/// Calls `visit` with a zero of the scalar's type.
template <class Visit>
void withType(Scalar scalar, Visit visit) {
    switch (scalar) {
    case Scalar::Int32: return visit(int32_t{});
    case Scalar::UInt64: return visit(uint64_t{});
    case Scalar::Float: return visit(float{});
    default: return visit(uint32_t{});
    }
}

std::string showElement(const Member& member, Number number) {
    switch (member.scalar) {
    case Scalar::Bool: return number != 0 ? "true" : "false";
    case Scalar::Float:
    case Scalar::Int32: return formatText("%g", static_cast<double>(number));
    case Scalar::Flags: return formatText("0x%" PRIx64, static_cast<uint64_t>(number));
    default: return std::to_string(static_cast<uint64_t>(number));
    }
}

} // namespace

Value Member::get(const Description& device) const {
    const void* flat = isFeature ? static_cast<const void*>(&device.features) : &device.properties;
    Value value{};
    withType(scalar, [&](auto element) {
        for (size_t i = 0; i < count; i++) {
            std::memcpy(&element, static_cast<const std::byte*>(flat) + offset + i * sizeof element, sizeof element);
            value.at(i) = element;
        }
    });
    return value;
}

void Member::set(Description& device, const Value& value) const {
    void* flat = isFeature ? static_cast<void*>(&device.features) : &device.properties;
    withType(scalar, [&](auto element) {
        for (size_t i = 0; i < count; i++) {
            element = static_cast<decltype(element)>(value.at(i));
            std::memcpy(static_cast<std::byte*>(flat) + offset + i * sizeof element, &element, sizeof element);
        }
    });
}

std::string Member::show(const Value& value) const {
    std::string text = showElement(*this, value[0]);
    for (size_t i = 1; i < count; i++)
        text += "," + showElement(*this, value.at(i));
    return count > 1 ? "[" + text + "]" : text;
}

const Member& memberNamed(std::string_view name) {
    const Member* member = findNamed(allMembers(), name);
    EXTREMA_ASSERT(member != nullptr);
    if (member == nullptr)
        throw Error("the driver has no member " + std::string(name));
    return *member;
}

bool hasAnyOf(const Description& device, Words names) {
    return std::ranges::any_of(wordsOf(names), [&](std::string_view name) {
        if (name.starts_with("1."))
            return VK_API_VERSION_MINOR(device.properties.core.apiVersion) >= static_cast<uint32_t>(name[2] - '0');
        return name.starts_with("VK_") ? device.offers(name) : memberNamed(name).get(device)[0] != 0;
    });
}

std::string_view withoutAuthor(std::string_view name) {
    if (name.ends_with("KHR") || name.ends_with("EXT"))
        name.remove_suffix(3);
    return name.ends_with('_') ? name.substr(0, name.size() - 1) : name;
}

} // namespace extrema::device
