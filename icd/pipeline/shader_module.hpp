#pragma once

#include <span>

#include "base/hash.hpp"
#include "icd/core/object.hpp"

namespace extrema::icd {

/// A SPIR-V module as a stage receives it. With only an identifier, there is a hash and no words.
struct Code {
    static Code of(const void* words, size_t bytes);

    std::span<const uint32_t> words;
    Hash hash{};
};

class ShaderModule : public ObjectOf<VkShaderModule> {
public:
    explicit ShaderModule(const Code& code) : words_(code.words.begin(), code.words.end()), hash_(code.hash) {}

    Code code() const { return {words_, hash_}; }

private:
    std::vector<uint32_t> words_;
    Hash hash_;
};

} // namespace extrema::icd
