#pragma once

#include <cstdint>

#include "base/function_ref.hpp"
#include "base/os/memory.hpp"

namespace extrema::icd {

/// The payload of a binary semaphore that devices and processes share, in a file that each of them maps. It counts as
/// Semaphore does: a signal that is submitted takes the next value, and a wait is for the last one taken.
class SharedPayload {
public:
    /// A new payload, unsignaled.
    SharedPayload();

    /// Takes over a descriptor from exportFile(). If it is not one, throws, and leaves it open.
    explicit SharedPayload(int file);

    ~SharedPayload();
    SharedPayload(const SharedPayload&) = delete;
    SharedPayload& operator=(const SharedPayload&) = delete;

    int exportFile() const;

    uint64_t promise() const;
    uint64_t lastPromised() const;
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
