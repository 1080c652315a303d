#pragma once

#include "checks/site.hpp"
#include "ir/function.hpp"

namespace extrema::shader {

/// Sets Site::cannotRace. If variables `mayAlias`, a write to any of them counts.
void findReadsThatCannotRace(const ir::Function& body, checks::ShaderSites& shader, bool mayAlias);

} // namespace extrema::shader
