// How a translated shader is stored, in a pipeline cache's data and as a shader object's binary.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "base/hash.hpp"

namespace extrema::icd {

/// Of the build, and of what in the device's description changes how a shader is translated.
Hash translationIdentity();

struct ShaderRecord {
    /// Takes one record off the front of `bytes`. Nothing if it is cut short, damaged, or of another identity.
    static std::optional<ShaderRecord> read(std::span<const std::byte>& bytes);

    size_t size() const;
    void write(std::byte* destination) const;

    Hash key{};
    std::span<const std::byte> payload; ///< What shader::Shader::serialize() gave.
};

} // namespace extrema::icd
