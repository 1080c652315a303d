// The features, limits and properties of a description, by their names in the specification.
#pragma once

#include <algorithm>
#include <array>
#include <string>
#include <string_view>

#include "device/description.hpp"

namespace extrema::device {

/// It holds any value of any member exactly, 64-bit integers too.
using Number = long double;

/// The elements of a member. Those that it lacks are zero.
using Value = std::array<Number, 3>;

enum class Scalar : uint8_t { Bool, UInt32, Int32, UInt64, Float, Flags, Enum };

struct Member {
    const char* name;
    const char* prefix; ///< Of the enumerants of its type, if it has any.
    uint16_t offset;    ///< In Features or in Properties.
    Scalar scalar;
    uint8_t count;
    bool isFeature;

    Value get(const Description& device) const;

    /// The value is one that its type can hold.
    void set(Description& device, const Value& value) const;

    std::string show(const Value& value) const;
};

/// Names, with spaces between them.
using Words = const char*;

struct Structure {
    const char* name;
    Words members; ///< Each is a Member's name, or "name=Member's name" where the two differ.
};

struct Enumerant {
    const char* name; ///< Without its author.
    uint64_t value;
};

// Generated, and sorted by name. A structure is there under each of its names.
std::span<const Member> allMembers();
std::span<const Structure> allStructures();
std::span<const Enumerant> allEnumerants();

// Generated: the features that each minor version of Vulkan added, and those of each Extension.
std::span<const Words> featuresByVersion();
std::span<const Words> featuresByExtension();

/// Null if there is none.
template <class Row>
const Row* findNamed(std::span<const Row> sorted, std::string_view name) {
    const auto found =
        std::partition_point(sorted.begin(), sorted.end(), [&](const Row& row) { return row.name < name; });
    return found != sorted.end() && found->name == name ? &*found : nullptr;
}

/// For a name that the driver's own tables give.
const Member& memberNamed(std::string_view name);

/// Whether the device has any of these: extensions, features, or versions such as "1.2".
bool hasAnyOf(const Description& device, Words names);

/// VK_SHADER_STAGE_MESH_BIT_EXT without _EXT, or VkPhysicalDeviceRobustness2FeaturesKHR without KHR.
std::string_view withoutAuthor(std::string_view name);

} // namespace extrema::device
