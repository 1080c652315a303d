#include "device/stand_in/values.hpp"

#include <bit>
#include <charconv>
#include <cmath>
#include <optional>

#include "base/log.hpp"
#include "base/settings_text.hpp"
#include "device/limits.hpp"

namespace extrema::device {
namespace {

/// How a member may differ from the driver's own value.
enum class Latitude : uint8_t {
    Exact,     ///< It says what the driver does.
    Any,       ///< It is a hint, or the driver's value is the strongest.
    AtMost,    ///< It is a capability or a maximum.
    AtLeast,   ///< It is a minimum or a granularity.
    Alignment, ///< Likewise, and a power of two.
    Subset,
    SubgroupSize,
};

/// A pattern is a name, or a part of one with * at either end.
bool matchesAny(std::string_view name, Words patterns) {
    return std::ranges::any_of(wordsOf(patterns), [&](std::string_view pattern) {
        const bool isOpenAtStart = pattern.starts_with('*');
        const bool isOpenAtEnd = pattern.ends_with('*');
        pattern = pattern.substr(isOpenAtStart, pattern.size() - isOpenAtStart - isOpenAtEnd);
        if (isOpenAtStart)
            return isOpenAtEnd ? name.find(pattern) != std::string_view::npos : name.ends_with(pattern);
        return isOpenAtEnd ? name.starts_with(pattern) : name == pattern;
    });
}

Latitude latitudeOf(const Member& member, size_t element) {
    if (member.isFeature)
        return Latitude::AtMost;
    if (matchesAny(member.name,
                   "optimalBufferCopy* discreteQueuePriorities maxPreferred* prefers* *Native *Accelerated "
                   "nativeUnalignedPerformance defaultRobustness* *Independence graphicsPipelineLibraryFastLinking "
                   "meshOutputPer* maxComputeWorkgroupSubgroups"))
        return Latitude::Any;
    if (matchesAny(member.name, "subgroupSize minSubgroupSize maxSubgroupSize"))
        return Latitude::SubgroupSize;
    if (matchesAny(member.name, "strictLines nonStrict* polygonModePointSize earlyFragment* residencyAlignedMipSize "
                                "degenerate* triStripVertexOrder*"))
        return Latitude::Exact;
    if (member.scalar == Scalar::Bool || member.scalar == Scalar::Flags)
        return member.scalar == Scalar::Bool ? Latitude::AtMost : Latitude::Subset;
    if (member.count == 2 && matchesAny(member.name, "*Range"))
        return element == 0 ? Latitude::AtLeast : Latitude::AtMost;
    if (matchesAny(member.name, "minMemoryMapAlignment"))
        return Latitude::AtMost;
    if (matchesAny(member.name, "*Alignment* bufferImageGranularity nonCoherentAtomSize"))
        return Latitude::Alignment;
    if (matchesAny(member.name, "min* *Granularity maxCombinedImageSamplerDescriptorCount samplerYcbcrConversionCount"))
        return Latitude::AtLeast;
    return matchesAny(member.name, "max* *Max* *Bits *AddressSpaceSize") ? Latitude::AtMost : Latitude::Exact;
}

/// In a few members the driver can go further than its own device says.
Number utmostOf(const Member& member, Number ours) {
    const std::string_view name = member.name;
    if (name == "nonCoherentAtomSize")
        return 1;
    return name == "requiredSubgroupSizeStages" ? static_cast<Number>(VK_SHADER_STAGE_ALL) : ours;
}

template <class Type, class... Base>
std::optional<Number> wholly(std::string_view text, Base... base) {
    Type number{};
    const char* last = text.data() + text.size();
    const auto [end, error] = std::from_chars(text.data(), last, number, base...);
    return error == std::errc() && end == last ? std::optional<Number>(number) : std::nullopt;
}

std::optional<Number> numberIn(std::string_view text) {
    if (text.starts_with("0x") || text.starts_with("0X"))
        return wholly<uint64_t>(text.substr(2), 16);
    const std::optional<Number> number = wholly<uint64_t>(text, 10);
    return number ? number : wholly<double>(text);
}

Number readTruth(std::string_view text) {
    const std::string key = keyOf(text);
    for (const bool truth : {false, true})
        if (std::ranges::count(wordsOf(truth ? "true vktrue on yes 1 1.0" : "false vkfalse off no 0 0.0"), key) != 0)
            return truth;
    throw Error("expected true or false");
}

Number readNumber(Scalar scalar, std::string_view text) {
    const std::optional<Number> number = numberIn(text);
    if (!number || !std::isfinite(*number))
        throw Error("expected a number");
    if (scalar == Scalar::Float)
        return static_cast<float>(std::clamp<Number>(*number, -3e38, 3e38));
    if (*number != std::floor(*number) || (*number < 0 && scalar != Scalar::Int32))
        throw Error(scalar == Scalar::Int32 ? "expected a whole number"
                                            : "expected a whole number that is not negative");
    // Exporters that go through floating point round the largest values up.
    const Number largest = scalar == Scalar::UInt64 ? UINT64_MAX : scalar == Scalar::Int32 ? INT32_MAX : UINT32_MAX;
    return std::clamp<Number>(*number, INT32_MIN, largest);
}

} // namespace

Number readScalar(Scalar scalar, std::string_view prefix, std::string_view text, UnknownNames& unknown) {
    text = trimmed(text);
    if (scalar == Scalar::Bool)
        return readTruth(text);
    if (prefix.empty() || numberIn(text))
        return readNumber(scalar, text);
    if (!text.starts_with(prefix))
        throw Error("expected a number, or a name that starts with " + std::string(prefix));
    const Enumerant* enumerant = findNamed(allEnumerants(), withoutAuthor(text));
    if (enumerant == nullptr)
        unknown.insert(printable(text));
    return enumerant != nullptr ? enumerant->value : 0;
}

uint64_t readFlags(std::string_view prefix, const std::vector<std::string_view>& words, UnknownNames& unknown) {
    uint64_t singles = 0;
    std::set<uint64_t> groups;
    for (const std::string_view word : words) {
        const auto flags = static_cast<uint64_t>(readScalar(Scalar::UInt64, prefix, word, unknown));
        if (std::has_single_bit(flags) || numberIn(word))
            singles |= flags;
        else
            groups.insert(flags);
    }
    // Exporters list a name such as VK_SHADER_STAGE_ALL_GRAPHICS whenever one of its bits is set.
    uint64_t all = singles;
    for (const uint64_t group : groups)
        all |= (group & all) == 0 ? group : 0;
    return all;
}

uint32_t readApiVersion(std::string_view text) {
    text = trimmed(text);
    std::vector<Number> parts;
    for (size_t start = 0; start <= text.size() && parts.size() < 4;) {
        const size_t end = std::min(text.find('.', start), text.size());
        parts.push_back(wholly<uint32_t>(text.substr(start, end - start), 10).value_or(-1));
        start = end + 1;
    }
    // Some exporters write every number with a fraction, the packed version too.
    const bool isOneNumber = parts.size() == 1 || (parts.size() == 2 && parts[1] == 0);
    if (isOneNumber && parts[0] >= VK_API_VERSION_1_0 && parts[0] < VK_MAKE_API_VERSION(1, 0, 0, 0))
        return static_cast<uint32_t>(parts[0]);
    if (parts.size() == 2)
        parts.push_back(0);
    if (parts.size() != 3 || std::ranges::min(parts) < 0 || parts[0] < 1 || parts[0] > 127 || parts[1] > 1023 ||
        parts[2] > 4095)
        throw Error("expected a version of Vulkan, such as 1.3.204");
    return VK_MAKE_API_VERSION(0, parts[0], parts[1], parts[2]);
}

std::string showApiVersion(uint32_t version) {
    return formatText("%u.%u.%u", VK_API_VERSION_MAJOR(version), VK_API_VERSION_MINOR(version),
                      VK_API_VERSION_PATCH(version));
}

Value nearestTruthful(const Member& member, const Value& wanted, const Value& ours) {
    constexpr Number widestAlignment = 1 << 20;
    Value result = ours;
    for (size_t i = 0; i < member.count; i++) {
        const Number own = utmostOf(member, ours[i]);
        switch (latitudeOf(member, i)) {
        case Latitude::Exact: break;
        case Latitude::Any: result[i] = wanted[i]; break;
        case Latitude::AtMost: result[i] = std::min(wanted[i], own); break;
        case Latitude::AtLeast:
            // A device without wide lines or large points gives them a granularity of zero.
            result[i] =
                wanted[i] == 0 && member.count == 1 && member.scalar == Scalar::Float ? 0 : std::max(wanted[i], own);
            break;
        case Latitude::Alignment:
            result[i] = std::bit_ceil(static_cast<uint64_t>(std::max(std::min(wanted[i], widestAlignment), own)));
            break;
        case Latitude::SubgroupSize:
            result[i] = std::bit_floor(
                static_cast<uint32_t>(std::clamp<Number>(wanted[i], smallestStandInSubgroup, largestStandInSubgroup)));
            break;
        case Latitude::Subset: result[i] = static_cast<uint64_t>(wanted[i]) & static_cast<uint64_t>(own); break;
        }
    }
    return result;
}

Value stronger(const Member& member, const Value& a, const Value& b) {
    Value result{};
    for (size_t i = 0; i < member.count; i++) {
        const Latitude latitude = latitudeOf(member, i);
        if (latitude == Latitude::Subset)
            result[i] = static_cast<uint64_t>(a[i]) | static_cast<uint64_t>(b[i]);
        else
            result[i] = latitude == Latitude::AtLeast || latitude == Latitude::Alignment ? std::min(a[i], b[i])
                                                                                         : std::max(a[i], b[i]);
    }
    return result;
}

} // namespace extrema::device
