#pragma once

#include <functional>
#include <optional>
#include <utility>

#include "base/function_ref.hpp"
#include "base/os/thread.hpp"

namespace extrema {

/// A thread of the driver. It inherits nothing from the thread that starts it: it has its own size of stack, the
/// process's cores and the driver's floating-point mode, and it takes none of the application's signals.
class Thread {
public:
    Thread() = default;

    /// `body` must not throw. Throws std::system_error if the system refuses a thread.
    Thread(const char* name, std::function<void()> body);

    Thread(Thread&& other) noexcept : handle_(std::exchange(other.handle_, std::nullopt)) {}
    Thread& operator=(Thread other) noexcept {
        std::swap(handle_, other.handle_);
        return *this;
    }

    /// Waits for the thread to end.
    ~Thread();

    explicit operator bool() const { return handle_.has_value(); }

    /// Lets the thread end by itself. The caller sees to it that the library stays loaded until then.
    void detach();

private:
    std::optional<os::ThreadHandle> handle_;
};

/// Runs work that recurses deeply: on this thread if it has megabytes of stack to spare, and else on a new one, which
/// it waits for. Rethrows what the work throws.
void runOnLargeStack(FunctionRef<void()> work);

} // namespace extrema
