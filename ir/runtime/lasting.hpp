#pragma once

#include <cstddef>
#include <new>

namespace extrema::ir {

/// Whether there is a RuntimeScope, and so whether the driver's threads may be running programs.
bool isRuntimeInUse();

/// A static object that programs use. It is destroyed with the library, unless a device is still there: the process is
/// then exiting without teardown, and its threads may go on drawing until the end.
template <class T>
class Lasting {
public:
    Lasting() : object_(new (storage_) T) {}
    ~Lasting() {
        if (!isRuntimeInUse())
            object_->~T();
    }
    Lasting(const Lasting&) = delete;
    Lasting& operator=(const Lasting&) = delete;

    T& operator*() const { return *object_; }
    T* operator->() const { return object_; }

private:
    alignas(T) std::byte storage_[sizeof(T)];
    T* object_;
};

} // namespace extrema::ir
