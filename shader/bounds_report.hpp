// The host's side of EXTREMA_DEBUG=bounds.
#pragma once

#include <atomic>
#include <string>

#include "ir/typed.hpp"

namespace extrema::shader {

class Named;

struct BoundsSite {
    const std::string* text = nullptr;
    uint32_t stage = 0;
    std::atomic<bool> reported = false;
};

/// Emits a call that prints the site's report, the first time that it is reached.
void emitBoundsReport(BoundsSite& site, const Named& owner, ir::ULong amount);

/// Emits a test of whether each lane's bytes lie inside one of the address ranges.
ir::Mask emitAddressCheck(ir::Pointer address, uint64_t bytes);

} // namespace extrema::shader
