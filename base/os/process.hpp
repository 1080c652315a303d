// The process that the driver is a guest in. Text is UTF-8.
#pragma once

#include <cstdint>
#include <string>

namespace extrema::os {

uint32_t processId();

/// Empty if the variable is not set.
std::string environmentVariable(const char* name);

/// Has `handler` called in the child of each fork, for as long as this code is loaded. Without fork, does nothing.
void callInForkedChild(void (*handler)());

} // namespace extrema::os
