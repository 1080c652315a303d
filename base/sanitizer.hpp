#pragma once

// ThreadSanitizer's run-time library has these. Without it they are null.
extern "C" {
[[gnu::weak, gnu::visibility("default")]] void AnnotateIgnoreReadsBegin(const char* file, int line);
[[gnu::weak, gnu::visibility("default")]] void AnnotateIgnoreReadsEnd(const char* file, int line);
}

namespace extrema {

/// An application's ThreadSanitizer sees the driver's calls to the C library, but not the atomic operations that order
/// them, such as a reference count's, and would report races that are not there. Within this scope it checks no
/// access, and still follows the locks. A driver that is itself built with the sanitizer is checked in full.
class UninstrumentedScope {
public:
    UninstrumentedScope() {
        if (isNeeded())
            AnnotateIgnoreReadsBegin(nullptr, 0);
    }
    ~UninstrumentedScope() {
        if (isNeeded())
            AnnotateIgnoreReadsEnd(nullptr, 0);
    }
    UninstrumentedScope(const UninstrumentedScope&) = delete;
    UninstrumentedScope& operator=(const UninstrumentedScope&) = delete;

private:
#if defined(EXTREMA_THREAD_SANITIZED)
    static bool isNeeded() {
        return false;
    }
#else
    static bool isNeeded() {
        return AnnotateIgnoreReadsBegin != nullptr;
    }
#endif
};

} // namespace extrema
