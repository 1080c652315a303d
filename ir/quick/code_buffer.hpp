#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <vector>

#include "base/assert.hpp"

namespace extrema::ir::quick {

/// A register's number within its file.
using Register = uint8_t;
constexpr Register noRegister = 0xff;

/// Memory at a general register plus a displacement.
struct Address {
    Register base = noRegister;
    int32_t displacement = 0;

    Address plus(int32_t bytes) const { return {base, displacement + bytes}; }
};

/// What the encoders write into.
class CodeBuffer {
public:
    /// The most that one IR instruction may take. The longest are a call, before which every register may be stored,
    /// and an access that goes lane by lane.
    static constexpr uint32_t maxBytesPerInstruction = 2048;

    /// Makes room for the code of one IR instruction. Nothing else checks.
    void reserve() {
        const size_t used = position();
        if (used + maxBytesPerInstruction > buffer_.size()) {
            EXTREMA_ASSERT(used <= buffer_.size());
            buffer_.resize(std::max(2 * buffer_.size(), size_t{4} * maxBytesPerInstruction));
            next_ = buffer_.data() + used;
        }
    }

    uint32_t position() const { return static_cast<uint32_t>(next_ - buffer_.data()); }

    void byte(uint32_t value) { *next_++ = static_cast<uint8_t>(value); }
    void word(uint32_t value) {
        std::memcpy(next_, &value, sizeof value);
        next_ += sizeof value;
    }

    /// Ends the writing.
    std::vector<uint8_t> takeCode() {
        buffer_.resize(position());
        return std::move(buffer_);
    }

protected:
    uint32_t wordBefore(uint32_t end) const {
        uint32_t value = 0;
        std::memcpy(&value, &buffer_[end - sizeof value], sizeof value);
        return value;
    }

    /// Sets bits in that word.
    void patch(uint32_t end, uint32_t bits) {
        const uint32_t value = wordBefore(end) | bits;
        std::memcpy(&buffer_[end - sizeof value], &value, sizeof value);
    }

private:
    std::vector<uint8_t> buffer_;
    uint8_t* next_ = nullptr;
};

} // namespace extrema::ir::quick
