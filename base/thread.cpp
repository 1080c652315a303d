#include "base/thread.hpp"

#include <exception>
#include <memory>

#include "base/cpu.hpp"
#include "base/lasting.hpp"
#include "base/log.hpp"
#include "base/sanitizer.hpp"

namespace extrema {
namespace {

/// What Linux gives by default. Any of the threads may come to emit a deeply nested shader, or to run LLVM.
constexpr size_t stackBytes = size_t{8} << 20;

struct Start {
    Start(const char* name, std::function<void()> body) : name(name), body(std::move(body)) { countThread(true); }
    ~Start() { countThread(false); }
    Start(const Start&) = delete;
    Start& operator=(const Start&) = delete;

    const LastingHold hold;
    const char* name;
    std::function<void()> body;
};

void run(void* argument) {
    const UninstrumentedScope uninstrumented;
    const std::unique_ptr<Start> start(static_cast<Start*>(argument));
    os::nameThisThread(start->name);
    // The first use of a library's thread-local storage allocates it, and ends the process if that fails. So it is
    // used now, both the driver's and the C++ library's, and not first when memory has run out.
    const AudienceScope audience(nullptr);
    [[maybe_unused]] const volatile int exceptions = std::uncaught_exceptions();
    const FloatModeScope mode;
    start->body();
}

} // namespace

Thread::Thread(const char* name, std::function<void()> body) {
    auto start = std::make_unique<Start>(name, std::move(body));
    handle_ = os::startThread(stackBytes, run, start.get());
    static_cast<void>(start.release()); // NOLINT(bugprone-unused-return-value): the thread owns it now
}

Thread::~Thread() {
    if (handle_)
        os::joinThread(*handle_);
}

void Thread::detach() {
    os::detachThread(*std::exchange(handle_, std::nullopt));
}

void runOnLargeStack(FunctionRef<void()> work) {
    if (os::freeStackBytes() >= stackBytes / 2)
        return work();
    std::exception_ptr failure;
    {
        const Thread thread("extrema-stack", [&, audience = AudienceScope::current()] {
            const AudienceScope scope(audience);
            try {
                work();
            } catch (...) {
                failure = std::current_exception();
            }
        });
    }
    if (failure)
        std::rethrow_exception(failure);
}

} // namespace extrema
