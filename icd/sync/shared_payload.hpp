#pragma once

#include <cstdint>

#include "base/function_ref.hpp"
#include "base/os/memory.hpp"

namespace extrema::icd {

/// The payload of a binary semaphore or a fence that devices and processes share, in a file that each maps. It counts
/// as Semaphore does: a signal that is submitted takes the next value, and a wait is for the last one taken.
class SharedPayload {
public:
    /// The values mark the file: "xtrmsem1" and "xtrmfen1".
    enum class Kind : uint64_t { Semaphore = 0x316d'6573'6d72'7478, Fence = 0x316e'6566'6d72'7478 };

    /// A new payload, with nothing promised.
    explicit SharedPayload(Kind kind);

    /// Takes over a descriptor from exportFile(). If it is not one of this kind, throws, and leaves it open.
    SharedPayload(Kind kind, int file);

    ~SharedPayload();
    SharedPayload(const SharedPayload&) = delete;
    SharedPayload& operator=(const SharedPayload&) = delete;

    int exportFile() const;

    uint64_t promise() const;
    uint64_t lastPromised() const;
    bool isReached(uint64_t value) const;
    void reach(uint64_t value) const;

    /// Until the value is reached, or `giveUp`, which is asked now and then, is true.
    void wait(uint64_t value, FunctionRef<bool()> giveUp) const;

private:
    struct State;
    State& state() const;

    int file_;
    os::Pages pages_;
};

} // namespace extrema::icd
