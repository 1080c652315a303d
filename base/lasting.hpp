// Static objects that can be used at any time in the life of the process.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <new>

#include "base/fork.hpp"

namespace extrema {

/// While one lives, Lasting objects keep their contents. Each device has one, and so has each thread of the driver.
class LastingHold {
public:
    LastingHold() { ++count; }
    ~LastingHold() { --count; }
    LastingHold(const LastingHold&) = delete;
    LastingHold& operator=(const LastingHold&) = delete;

    static bool exists() { return count != 0; }

private:
    static inline std::atomic<uint32_t> count = 0;
};

/// A T at namespace scope that is never destroyed, since an application may draw while it exits, and may even make a
/// device in a static destructor. Making a T should allocate nothing.
///
/// When the library's destructors run, it is emptied, so that unloading leaks nothing, unless there is a LastingHold.
/// In the child of a fork it is given up for a new one: see base/fork.hpp.
template <class T>
class Lasting {
public:
    Lasting() { renew(storage_); }
    ~Lasting() {
        if (!LastingHold::exists()) {
            (*this)->~T();
            renew(storage_);
        }
        // Without this the compiler may drop the stores, as it takes the object's life to be over.
        asm volatile("" : : "r"(storage_) : "memory");
    }
    Lasting(const Lasting&) = delete;
    Lasting& operator=(const Lasting&) = delete;

    T* operator->() { return std::launder(reinterpret_cast<T*>(storage_)); }
    T& operator*() { return *operator->(); }

private:
    static void renew(void* storage) { new (storage) T; }

    alignas(T) std::byte storage_[sizeof(T)];
    const ForkReset afterFork_{renew, storage_};
};

} // namespace extrema
