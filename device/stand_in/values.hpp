// Values as text, and which of them the driver can truthfully report.
#pragma once

#include <set>
#include <vector>

#include "device/members.hpp"

namespace extrema::device {

/// Names that are newer than the driver, or belong to what it lacks.
using UnknownNames = std::set<std::string>;

/// A number, a truth value or an enumerant that starts with `prefix`. Throws Error, which says what it should be.
/// An unknown enumerant is noted, and reads as zero.
Number readScalar(Scalar scalar, std::string_view prefix, std::string_view text, UnknownNames& unknown);

/// The union of several flags.
uint64_t readFlags(std::string_view prefix, const std::vector<std::string_view>& words, UnknownNames& unknown);

/// "1.3", "1.3.204", or the packed number. Throws Error.
uint32_t readApiVersion(std::string_view text);
std::string showApiVersion(uint32_t version);

/// The value nearest to `wanted` that is true of a driver whose own is `ours`: a lower maximum or a wider alignment
/// is, and another rule for lines is not.
Value nearestTruthful(const Member& member, const Value& wanted, const Value& ours);

/// The value that meets both as requirements.
Value stronger(const Member& member, const Value& a, const Value& b);

} // namespace extrema::device
