// What a profile says of a device, before it meets what the driver can do.
#pragma once

#include <map>
#include <vector>

#include "base/log.hpp"
#include "device/stand_in/json.hpp"
#include "device/stand_in/values.hpp"

namespace extrema::device {

struct Wishes {
    struct Stated {
        Value value;
        uint32_t minorVersion; ///< The highest of the profiles that state it.
    };

    std::string name;
    uint32_t apiVersion = 0;
    std::map<std::string, uint32_t, std::less<>> extensions; ///< With their revisions.
    std::map<const Member*, Stated> members;
    std::map<const formats::Format*, formats::Features> formats;
    std::vector<VkQueueFamilyProperties> queueFamilies;
    std::vector<VkMemoryHeap> heaps;
    std::vector<VkMemoryType> memoryTypes;
    bool relaxesPrecision = false;
    UnknownNames unknown;
};

/// Adds one of a file's "capabilities". Where two state the same member, the stronger counts. Throws Error.
void addCapability(Wishes& wishes, const Place& capability, uint32_t minorVersion);

/// Runs `read`, and gives the place to any Error from it.
template <class Read>
auto readAt(const Place& place, Read read) {
    const std::string& text = place.text();
    try {
        return read(text);
    } catch (const Error& error) {
        constexpr size_t longest = 60;
        place.fail(error.what() + (", not \"" + printable(text.substr(0, longest))) + "\"");
    }
}

} // namespace extrema::device
