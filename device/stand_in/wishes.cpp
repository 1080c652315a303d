#include "device/stand_in/wishes.hpp"

#include "base/settings_text.hpp"

namespace extrema::device {
namespace {

/// A structure that is newer than the driver may be one that it knows, under another author.
const Structure* findStructure(std::string_view name) {
    if (const Structure* exact = findNamed(allStructures(), name))
        return exact;
    // This one has the members of the core's, for another feature.
    if (name == "VkPhysicalDeviceBufferDeviceAddressFeaturesEXT")
        return nullptr;
    for (const char* author : {"", "KHR", "EXT"})
        if (const Structure* other = findNamed(allStructures(), std::string(withoutAuthor(name)) + author))
            return other;
    return nullptr;
}

const Member* findMemberOf(const Structure& structure, std::string_view name) {
    for (const std::string_view word : wordsOf(structure.members))
        if (word.substr(0, word.find('=')) == name)
            return &memberNamed(word.substr(word.find('=') + 1));
    return nullptr;
}

/// The identity, and the lists that hang from some structures.
bool isNeverTaken(std::string_view name) {
    const auto starts = [&](std::string_view start) { return name.starts_with(start); };
    return name.ends_with("UID") ||
           std::ranges::any_of(wordsOf("sType pNext device driver vendor conformance copy pCopy shaderBinary"), starts);
}

class CapabilityReader {
public:
    CapabilityReader(Wishes& wishes, uint32_t minorVersion) : wishes_(wishes), minorVersion_(minorVersion) {}

    void read(const Place& capability) {
        for (const Place& part : capability.members()) {
            if (part.key() == "extensions")
                readExtensions(part);
            else if (part.key() == "features" || part.key() == "properties")
                std::ranges::for_each(part.members(), [&](const Place& each) { readStructure(each); });
            else if (part.key() == "formats")
                std::ranges::for_each(part.members(), [&](const Place& each) { readFormat(each); });
            else if (part.key() == "queueFamiliesProperties")
                std::ranges::for_each(part.elements(), [&](const Place& each) { readQueueFamily(each); });
            else
                wishes_.unknown.insert(printable(part.key()));
        }
    }

private:
    Number scalar(const Place& place, Scalar type, std::string_view prefix = "") {
        return readAt(place, [&](std::string_view text) { return readScalar(type, prefix, text, wishes_.unknown); });
    }

    uint32_t word(const Place& place, uint32_t fallback) {
        return place ? static_cast<uint32_t>(scalar(place, Scalar::UInt32)) : fallback;
    }

    /// A list of names, or one name or number.
    uint64_t flags(const Place& place, std::string_view prefix) {
        std::vector<std::string_view> words;
        for (const Place& each : place.is(Json::Kind::Scalar) ? std::vector{place} : place.elements()) {
            scalar(each, Scalar::UInt64, prefix); // So that an error has its place.
            words.emplace_back(each.text());
        }
        return readFlags(prefix, words, wishes_.unknown);
    }

    uint32_t narrowFlags(const Place& place, std::string_view prefix) {
        return static_cast<uint32_t>(flags(place, prefix));
    }

    Value value(const Member& member, const Place& place) {
        if (member.scalar == Scalar::Flags)
            return {static_cast<Number>(narrowFlags(place, member.prefix))};
        if (member.count == 1)
            return {scalar(place, member.scalar, member.prefix)};
        const std::vector<Place> elements =
            place.is(Json::Kind::Object) ? std::vector{place["width"], place["height"]} : place.elements();
        if (elements.size() != member.count)
            place.fail(formatText("expected %d numbers", member.count));
        Value result{};
        for (size_t i = 0; i < elements.size(); i++)
            result.at(i) = scalar(elements[i], member.scalar);
        return result;
    }

    void readExtensions(const Place& list) {
        for (const Place& extension : list.members()) {
            uint32_t& revision = wishes_.extensions[extension.key()];
            revision = std::max(revision, word(extension, 0));
        }
    }

    void readStructure(const Place& place) {
        const std::string_view name = withoutAuthor(place.key());
        if (name == "ExtremaBehavior")
            return readBehavior(place);
        if (!name.starts_with("Vk"))
            place.fail("expected the name of a structure, such as VkPhysicalDeviceFeatures");
        if (name == "VkPhysicalDeviceFeatures2")
            readMembers(place["features"], "VkPhysicalDeviceFeatures");
        else if (name == "VkPhysicalDeviceProperties" || name == "VkPhysicalDeviceProperties2")
            readCoreProperties(name.ends_with('2') ? place["properties"] : place);
        else if (name == "VkPhysicalDeviceMemoryProperties" || name == "VkPhysicalDeviceMemoryProperties2")
            readMemory(name.ends_with('2') ? place["memoryProperties"] : place);
        else
            readMembers(place, place.key());
    }

    /// What no structure of Vulkan says.
    void readBehavior(const Place& place) {
        for (const Place& each : place.members()) {
            if (each.key() != "relaxedPrecision")
                each.fail("expected relaxedPrecision");
            wishes_.relaxesPrecision |= scalar(each, Scalar::Bool) != 0;
        }
    }

    void readCoreProperties(const Place& place) {
        for (const Place& part : place.members()) {
            if (part.key() == "limits")
                readMembers(part, "VkPhysicalDeviceLimits");
            else if (part.key() == "sparseProperties")
                readMembers(part, "VkPhysicalDeviceSparseProperties");
            else if (part.key() == "apiVersion")
                wishes_.apiVersion = std::max(wishes_.apiVersion, readAt(part, readApiVersion));
            else if (!isNeverTaken(part.key()))
                wishes_.unknown.insert("VkPhysicalDeviceProperties::" + printable(part.key()));
        }
    }

    /// An unknown structure belongs to an unknown extension, and that is what the user hears of.
    void readMembers(const Place& place, std::string_view structureName) {
        const Structure* structure = findStructure(structureName);
        for (const Place& each : structure != nullptr ? place.members() : std::vector<Place>()) {
            if (const Member* member = findMemberOf(*structure, each.key())) {
                const Value stated = value(*member, each);
                Wishes::Stated& wish = wishes_.members.try_emplace(member, Wishes::Stated{stated, 0}).first->second;
                wish = {stronger(*member, wish.value, stated), std::max(wish.minorVersion, minorVersion_)};
            } else if (!isNeverTaken(each.key())) {
                wishes_.unknown.insert(structure->name + ("::" + printable(each.key())));
            }
        }
    }

    void readFormat(const Place& place) {
        constexpr std::string_view prefix = "VK_FORMAT_";
        if (!place.key().starts_with(prefix))
            place.fail("expected the name of a format, such as VK_FORMAT_R8_UNORM");
        const auto known = formats::allFormats();
        const std::string name = place.key().substr(prefix.size());
        const auto row =
            std::ranges::find(known, withoutAuthor(name), [](const auto& each) { return withoutAuthor(each.name); });
        formats::Features ofUnknown;
        formats::Features& features = row != known.end() ? wishes_.formats[&*row] : ofUnknown;
        for (const Place& structure : place.members()) {
            if (!structure.key().starts_with("VkFormatProperties"))
                continue;
            const Place own = structure["formatProperties"] ? structure["formatProperties"] : structure;
            features.linearTiling |= flags(own["linearTilingFeatures"], "VK_FORMAT_FEATURE_");
            features.optimalTiling |= flags(own["optimalTilingFeatures"], "VK_FORMAT_FEATURE_");
            features.buffer |= flags(own["bufferFeatures"], "VK_FORMAT_FEATURE_");
        }
        if ((ofUnknown.linearTiling | ofUnknown.optimalTiling | ofUnknown.buffer) != 0)
            wishes_.unknown.insert(printable(place.key()));
    }

    void readQueueFamily(const Place& place) {
        for (const Place& structure : place.members()) {
            if (!withoutAuthor(structure.key()).starts_with("VkQueueFamilyProperties"))
                continue;
            const Place own = structure["queueFamilyProperties"] ? structure["queueFamilyProperties"] : structure;
            const Place granularity = own["minImageTransferGranularity"];
            wishes_.queueFamilies.push_back(
                {narrowFlags(own["queueFlags"], "VK_QUEUE_"),
                 word(own["queueCount"], 1),
                 word(own["timestampValidBits"], 64),
                 {word(granularity["width"], 1), word(granularity["height"], 1), word(granularity["depth"], 1)}});
            return;
        }
    }

    /// The first `count` of a list, since exporters may write out the whole of the structure's array.
    std::vector<Place> counted(const Place& list, const Place& count, size_t most) {
        std::vector<Place> all = list.elements();
        all.erase(all.begin() + static_cast<ptrdiff_t>(std::min<size_t>(all.size(), word(count, UINT32_MAX))),
                  all.end());
        if (all.empty() || all.size() > most)
            list.fail(formatText("expected 1 to %zu entries", most));
        return all;
    }

    void readMemory(const Place& place) {
        if (!wishes_.heaps.empty())
            place.fail("the profile describes its memory twice");
        for (const Place& heap : counted(place["memoryHeaps"], place["memoryHeapCount"], VK_MAX_MEMORY_HEAPS)) {
            wishes_.heaps.push_back({static_cast<uint64_t>(scalar(heap["size"], Scalar::UInt64)),
                                     narrowFlags(heap["flags"], "VK_MEMORY_HEAP_")});
            if (wishes_.heaps.back().size == 0)
                heap["size"].fail("a heap cannot be empty");
        }
        for (const Place& type : counted(place["memoryTypes"], place["memoryTypeCount"], VK_MAX_MEMORY_TYPES)) {
            wishes_.memoryTypes.push_back(
                {narrowFlags(type["propertyFlags"], "VK_MEMORY_PROPERTY_"), word(type["heapIndex"], 0)});
            if (wishes_.memoryTypes.back().heapIndex >= wishes_.heaps.size())
                type["heapIndex"].fail("there is no such heap");
        }
    }

    Wishes& wishes_;
    uint32_t minorVersion_;
};

} // namespace

void addCapability(Wishes& wishes, const Place& capability, uint32_t minorVersion) {
    CapabilityReader(wishes, minorVersion).read(capability);
}

} // namespace extrema::device
