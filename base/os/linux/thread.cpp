#include "base/os/thread.hpp"

#include <dirent.h>
#include <pthread.h>
#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstdlib>
#include <memory>
#include <system_error>

#include "base/os/linux/cgroup.hpp"

namespace extrema::os {
namespace {

struct Affinity {
    pid_t process = 0;
    cpu_set_t cores[8] = {};
};

/// Linux keeps a mask for each thread and none for the process, so this is the union of them all.
Affinity readAffinity() {
    Affinity affinity{getpid()};
    const auto add = [&](pid_t thread) {
        if (Affinity own; sched_getaffinity(thread, sizeof own.cores, own.cores) == 0)
            CPU_OR_S(sizeof own.cores, affinity.cores, affinity.cores, own.cores);
    };
    add(affinity.process);
    if (DIR* threads = opendir("/proc/self/task")) {
        while (const dirent* entry = readdir(threads))
            add(static_cast<pid_t>(std::strtol(entry->d_name, nullptr, 10)));
        closedir(threads);
    }
    return affinity;
}

Affinity processAffinity() {
    static const Affinity atLoad = readAffinity();
    // A forked child may have been given cores of its own.
    return atLoad.process == getpid() ? atLoad : readAffinity();
}

/// An application's only thread may pin itself later.
[[gnu::constructor]] void readAffinityAtLoad() {
    processAffinity();
}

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

struct Start {
    void (*body)(void*);
    void* argument;
    Affinity affinity;
};

void* run(void* argument) {
    const std::unique_ptr<Start> start(static_cast<Start*>(argument));
    // If a sandbox refuses this, the inherited mask will do.
    sched_setaffinity(0, sizeof start->affinity.cores, start->affinity.cores);
    start->body(start->argument);
    return nullptr;
}

} // namespace

CoreLimits coreLimits() {
    const Affinity affinity = processAffinity();
    return {static_cast<uint32_t>(std::max(CPU_COUNT_S(sizeof affinity.cores, affinity.cores), 1)),
            Cgroups::ofThisProcess().quota()};
}

ThreadHandle startThread(size_t stackBytes, void (*body)(void*), void* argument) {
    auto* start = new Start{body, argument, processAffinity()};
    const BlockedSignals blocked;
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, stackBytes);
    pthread_t thread{};
    const int error = pthread_create(&thread, &attributes, run, start);
    pthread_attr_destroy(&attributes);
    if (error != 0) {
        delete start;
        throw std::system_error(error, std::generic_category(), "starting a thread");
    }
    return thread;
}

void joinThread(ThreadHandle thread) {
    pthread_join(thread, nullptr);
}

void detachThread(ThreadHandle thread) {
    pthread_detach(thread);
}

void nameThisThread(const char* name) {
    pthread_setname_np(pthread_self(), name);
}

size_t freeStackBytes() {
    // Kept, because for the main thread the C library reads /proc/self/maps.
    thread_local void* lowest = nullptr;
    thread_local size_t size = 0;
    if (pthread_attr_t attributes; size == 0 && pthread_getattr_np(pthread_self(), &attributes) == 0) {
        pthread_attr_getstack(&attributes, &lowest, &size);
        pthread_attr_destroy(&attributes);
    }
    const size_t free = reinterpret_cast<uintptr_t>(__builtin_frame_address(0)) - reinterpret_cast<uintptr_t>(lowest);
    return free < size ? free : 0;
}

} // namespace extrema::os
