#pragma once

#include "base/lasting.hpp"

namespace extrema::ir {

using extrema::Lasting;

} // namespace extrema::ir
