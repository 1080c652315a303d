#include "base/os/process.hpp"

#include <pthread.h>
#include <unistd.h>

#include <cstdlib>

namespace extrema::os {

uint32_t processId() {
    return static_cast<uint32_t>(getpid());
}

std::string environmentVariable(const char* name) {
    const char* value = std::getenv(name);
    return value != nullptr ? value : "";
}

void callInForkedChild(void (*handler)()) {
    pthread_atfork(nullptr, nullptr, handler);
}

} // namespace extrema::os
