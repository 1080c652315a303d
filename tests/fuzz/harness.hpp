#pragma once

#include <memory>
#include <span>

#include "shader/shader.hpp"

namespace fuzz {

/// Translates the module for the first stage that accepts it. Null if none does.
std::shared_ptr<const extrema::shader::Shader> translate(std::span<const uint8_t> bytes);

/// Places the shader in a stage and lowers the program, as a first draw would. It is not run: a device address in it
/// may point anywhere.
void link(const extrema::shader::Shader& shader);

} // namespace fuzz
