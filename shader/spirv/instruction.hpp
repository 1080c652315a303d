#pragma once

#include <string>
#include <string_view>

#include "shader/spirv/spirv.hpp"

namespace extrema::shader {

/// Throws an Error. Whoever is reading the module adds the name of the instruction.
[[noreturn, gnu::format(printf, 1, 2)]] void refuse(const char* format, ...);

inline void require(bool condition, const char* complaint) {
    if (!condition)
        refuse("%s", complaint);
}

/// A view of one instruction, whose words are known to lie inside the module.
class Instruction {
public:
    Instruction() = default;
    explicit Instruction(const uint32_t* words) : words_(words) {}

    explicit operator bool() const { return words_ != nullptr; }
    bool operator==(const Instruction&) const = default;

    uint32_t opcode() const { return words_[0] & spv::OpCodeMask; }
    uint32_t size() const { return words_[0] >> spv::WordCountShift; }
    const uint32_t* words() const { return words_; }
    Instruction next() const { return Instruction(words_ + size()); }

    /// Word 0 is the opcode's. Where there is a result type and a result, they are words 1 and 2.
    uint32_t operator[](uint32_t index) const {
        require(index < size(), "an operand is missing");
        return words_[index];
    }

    std::string_view string(uint32_t index) const;

    /// Such as OpLoad.
    std::string name() const;

private:
    const uint32_t* words_ = nullptr;
};

} // namespace extrema::shader
