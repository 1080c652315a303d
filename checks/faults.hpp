// The findings that concern one access: it is out of range, its descriptor or its layout is wrong, or it uses a value
// that was never written.
#pragma once

#include "checks/command.hpp"
#include "checks/frame.hpp"
#include "checks/images.hpp"

namespace extrema::checks {

void offerOutOfRange(const Frame& frame, uint32_t site, uint32_t lane);
/// For a fixed function. `topic` tells the sites of one vertex shader apart.
void offerOutOfRange(const Command& command, const ShaderSites& shader, uint32_t topic, const std::string& headline,
                     uint64_t order);

/// Null if nothing is wrong. `resource` is null if it was destroyed long ago.
const char* faultOfDescriptor(const Registry& registry, const Resource* resource, const ViewUse* view, uint64_t sampler,
                              const Site& site);
void offerStaleDescriptor(const Frame& frame, uint32_t site, uint32_t lane, const char* fault,
                          const Resource* resource);

void offerWrongLayout(const Access& access, const WrongLayout& wrong, VkImageLayout expected,
                      std::optional<uint64_t> invocation);

void offerUndefinedUse(const Frame& frame, uint32_t site, uint32_t lane);
/// By a fixed function. `cause` is as in State.
void offerUndefinedUse(const Access& access, const std::string& place, const Access* cause, uint64_t order);

} // namespace extrema::checks
