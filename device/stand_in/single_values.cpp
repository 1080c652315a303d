#include "device/stand_in/single_values.hpp"

#include "base/settings_text.hpp"
#include "device/stand_in/requirements.hpp"
#include "device/stand_in/stand_in.hpp"

namespace extrema::device {
namespace {

template <class Row>
const Row* findLoosely(std::span<const Row> rows, std::string_view name) {
    const std::string key = keyOf(name);
    const auto mayMatch = [&](const Row& row) {
        return !key.empty() && (row.name[0] | 0x20) == key[0] && keyOf(row.name) == key;
    };
    const auto found = std::ranges::find_if(rows, mayMatch);
    return found != rows.end() ? &*found : nullptr;
}

/// maxComputeWorkGroupSize[2] names an element.
std::string_view withoutIndex(std::string_view name) {
    return name.substr(0, name.find('['));
}

/// Of "[1, 2]", "1x2" or "A|B".
std::vector<std::string_view> partsOf(std::string_view text, const Member& member) {
    if (text.size() >= 2 && (text.starts_with('[') || text.starts_with('(')))
        text = text.substr(1, text.size() - 2);
    const bool splitsAtX = member.count > 1 && text.find("0x") != 0 && text.find(',') == std::string_view::npos;
    std::vector<std::string_view> parts;
    for (size_t start = 0; start <= text.size();) {
        const size_t end = std::min(text.find_first_of(splitsAtX ? "x" : ",|", start), text.size());
        parts.push_back(unquoted(text.substr(start, end - start)));
        start = end + 1;
    }
    return parts;
}

Value readValue(const Member& member, const Value& present, std::string_view index, std::string_view text) {
    UnknownNames unknown;
    Value value = present;
    const std::vector<std::string_view> parts = partsOf(text, member);
    if (!index.empty()) {
        if (index.size() != 3 || index[2] != ']' || index[1] < '0' || index[1] >= '0' + member.count)
            throw Error(formatText("%s has no such element", member.name));
        value.at(index[1] - '0') = readScalar(member.scalar, member.prefix, text, unknown);
    } else if (member.scalar == Scalar::Flags) {
        value[0] = static_cast<uint32_t>(readFlags(member.prefix, parts, unknown));
    } else if (parts.size() == member.count) {
        for (size_t i = 0; i < parts.size(); i++)
            value.at(i) = readScalar(member.scalar, member.prefix, parts[i], unknown);
    } else {
        throw Error(formatText("expected a value such as %s", member.show(present).c_str()));
    }
    if (!unknown.empty())
        throw Error("the driver does not know " + *unknown.begin());
    return value;
}

/// What a feature stands for goes with it.
void followFeature(Description& device, const Description& fullest, const Member& feature) {
    const std::string_view name = feature.name;
    const bool isOn = feature.get(device)[0] != 0;
    for (const formats::Format& format : formats::allFormats())
        if (const char* promise = compressionFeatureOf(format); promise != nullptr && name == promise)
            device.formats[format] = isOn ? fullest.formats.of(format.format) : formats::Features{};
    if (name == "samplerFilterMinmax" && !isOn)
        device.extensions.reset(static_cast<size_t>(Extension::EXT_sampler_filter_minmax));
    if (name == "sparseBinding" && isOn)
        device.queueFamilies.all()[0].queueFlags |= VK_QUEUE_SPARSE_BINDING_BIT;
}

/// The other sizes move no further than they must to stay in order.
void followSubgroupSize(Properties& properties, const Member& member) {
    const std::string_view name = member.name;
    uint32_t& size = properties.subgroupSize;
    if (name == "minSubgroupSize")
        size = std::max(size, properties.minSubgroupSize);
    else if (name == "maxSubgroupSize")
        size = std::min(size, properties.maxSubgroupSize);
    properties.minSubgroupSize = std::min(properties.minSubgroupSize, size);
    properties.maxSubgroupSize = std::max(properties.maxSubgroupSize, size);
}

/// Gives the formats the features that have come with a change, and no others.
void followInFormats(Description& device, const Description& before, const Description& fullest) {
    Description old = before;
    Description now = device;
    for (Description* each : {&old, &now}) {
        addRequiredFormats(*each);
        addImpliedFormatFeatures(*each, {});
    }
    for (const formats::Format& format : formats::allFormats())
        for (const auto use :
             {&formats::Features::linearTiling, &formats::Features::optimalTiling, &formats::Features::buffer})
            device.formats[format].*use |=
                now.formats[format].*use & ~(old.formats[format].*use) & fullest.formats.of(format.format).*use;
}

void setMember(Description& device, const Description& fullest, const Member& member, const Value& wanted) {
    const Value possible = nearestTruthful(member, wanted, member.get(fullest));
    if (possible != wanted)
        throw Error(formatText("the nearest that the driver can offer is %s", member.show(possible).c_str()));
    member.set(device, wanted);
    if (member.isFeature)
        followFeature(device, fullest, member);
    followSubgroupSize(device.properties, member);
    makeConsistent(device);
    if (member.get(device) != wanted)
        throw Error(formatText("with the device's version, extensions and other values it is %s",
                               member.show(member.get(device)).c_str()));
}

void setExtension(Description& device, const Description& fullest, size_t index, bool isOn) {
    if (knownExtensions()[index].isInstance || (isOn && !fullest.extensions[index]))
        throw Error("it is not among the driver's device extensions");
    device.extensions[index] = isOn;
    for (const std::string_view name : wordsOf(isOn ? featuresByExtension()[index] : ""))
        memberNamed(name).set(device, memberNamed(name).get(fullest));
    makeConsistent(device);
}

/// It takes a truth value, or the number of bits.
bool readRelaxedPrecision(std::string_view text) {
    UnknownNames none;
    if (text == "16" || text == "32")
        return text == "16";
    return readScalar(Scalar::Bool, "", text, none) != 0;
}

void setApiVersion(Description& device, const Description& fullest, uint32_t version) {
    if (version > fullest.properties.core.apiVersion)
        throw Error("the nearest that the driver can offer is " + showApiVersion(fullest.properties.core.apiVersion));
    if (VK_API_VERSION_MINOR(version) > VK_API_VERSION_MINOR(device.properties.core.apiVersion))
        throw Error("the version can only be lowered, since a higher one requires more than the device has");
    device.properties.core.apiVersion = version;
    makeConsistent(device);
}

} // namespace

bool isSettable(std::string_view name) {
    return keyOf(name) == "apiversion" || keyOf(name) == "relaxedprecision" ||
           findLoosely(knownExtensions(), name) != nullptr || findLoosely(allMembers(), withoutIndex(name)) != nullptr;
}

void setSingleValue(Description& device, const Description& fullest, std::string_view name, std::string_view text) {
    Description changed = device;
    UnknownNames none;
    name = unquoted(name);
    if (const Member* member = findLoosely(allMembers(), withoutIndex(name)))
        setMember(changed, fullest, *member,
                  readValue(*member, member->get(device), name.substr(withoutIndex(name).size()), text));
    else if (const ExtensionInfo* extension = findLoosely(knownExtensions(), name))
        setExtension(changed, fullest, extension - knownExtensions().data(),
                     readScalar(Scalar::Bool, "", text, none) != 0);
    else if (keyOf(name) == "relaxedprecision")
        changed.behavior.relaxesPrecision = readRelaxedPrecision(text);
    else
        setApiVersion(changed, fullest, readApiVersion(text));
    followInFormats(changed, device, fullest);
    changed.isStandIn = true;
    device = changed;
}

} // namespace extrema::device
