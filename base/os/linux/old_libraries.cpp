// Stand-ins for the two functions that Debian 12 links to a version which RHEL 9 lacks: see cmake/Portability.cmake.

#include <pthread.h>
#include <sys/random.h>

#include <condition_variable>
#include <cstdint>

/// std::condition_variable::wait. GCC 12 gave it a new version, so that a thread can be cancelled in it.
extern "C" void __wrap__ZNSt18condition_variable4waitERSt11unique_lockISt5mutexE(std::condition_variable* condition,
                                                                                 std::unique_lock<std::mutex>& lock) {
    pthread_cond_wait(condition->native_handle(), lock.mutex()->native_handle());
}

/// From glibc 2.36. LLVM names temporary files with it.
extern "C" uint32_t __wrap_arc4random() {
    uint32_t value = 0;
    [[maybe_unused]] const ssize_t bytes = getrandom(&value, sizeof value, 0);
    return value;
}
