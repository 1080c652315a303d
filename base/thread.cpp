#include "base/thread.hpp"

#include <pthread.h>

#include <csignal>

#include "base/cpu.hpp"
#include "base/sanitizer.hpp"

namespace extrema {
namespace {

/// A new thread inherits the signal mask. Faults stay deliverable, for the application's crash handler.
class BlockedSignals {
public:
    BlockedSignals() {
        sigset_t blocked;
        sigfillset(&blocked);
        for (const int fault : {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGSYS, SIGTRAP, SIGPROF})
            sigdelset(&blocked, fault);
        pthread_sigmask(SIG_BLOCK, &blocked, &saved_);
    }
    ~BlockedSignals() { pthread_sigmask(SIG_SETMASK, &saved_, nullptr); }
    BlockedSignals(const BlockedSignals&) = delete;
    BlockedSignals& operator=(const BlockedSignals&) = delete;

private:
    sigset_t saved_{};
};

} // namespace

std::thread startThread(const char* name, std::function<void()> body) {
    const BlockedSignals blocked;
    return std::thread([name, body = std::move(body)] {
        pthread_setname_np(pthread_self(), name);
        const FloatModeScope mode;
        const UninstrumentedScope uninstrumented;
        body();
    });
}

} // namespace extrema
