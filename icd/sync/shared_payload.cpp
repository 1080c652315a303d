#include "icd/sync/shared_payload.hpp"

#include "base/os/file.hpp"
#include "base/os/shared_word.hpp"
#include "icd/core/object.hpp"

namespace extrema::icd {

struct SharedPayload::State {
    Kind kind;
    std::atomic<uint64_t> promised;
    std::atomic<uint64_t> reached;
    std::atomic<uint32_t> changes; ///< What waiters sleep on.
};

SharedPayload::SharedPayload(Kind kind)
    : file_(os::createSharedMemory(kind == Kind::Fence ? "extrema-fence" : "extrema-semaphore", sizeof(State))) {
    if (file_ < 0)
        throw Failure{VK_ERROR_OUT_OF_HOST_MEMORY};
    pages_ = os::Pages::share(file_, sizeof(State));
    if (!pages_) {
        os::closeFile(file_);
        throw Failure{VK_ERROR_OUT_OF_HOST_MEMORY};
    }
    state().kind = kind;
}

SharedPayload::SharedPayload(Kind kind, int file) : file_(file) {
    if (os::sizeOfFile(file) == sizeof(State))
        pages_ = os::Pages::share(file, sizeof(State));
    if (!pages_ || state().kind != kind)
        throw Failure{VK_ERROR_INVALID_EXTERNAL_HANDLE};
}

SharedPayload::~SharedPayload() {
    os::closeFile(file_);
}

SharedPayload::State& SharedPayload::state() const {
    return *reinterpret_cast<State*>(pages_.data());
}

int SharedPayload::exportFile() const {
    const int file = os::duplicateFile(file_);
    if (file < 0)
        throw Failure{VK_ERROR_TOO_MANY_OBJECTS};
    return file;
}

uint64_t SharedPayload::promise() const {
    return ++state().promised;
}

uint64_t SharedPayload::lastPromised() const {
    return state().promised;
}

bool SharedPayload::isReached(uint64_t value) const {
    return state().reached >= value;
}

void SharedPayload::reach(uint64_t value) const {
    State& shared = state();
    for (uint64_t old = shared.reached; old < value && !shared.reached.compare_exchange_weak(old, value);) {
    }
    ++shared.changes;
    os::wakeSleepersOnWord(shared.changes);
}

void SharedPayload::wait(uint64_t value, FunctionRef<bool()> giveUp) const {
    const State& shared = state();
    for (uint32_t seen = shared.changes; shared.reached < value && !giveUp(); seen = shared.changes)
        os::sleepOnWord(shared.changes, seen, std::chrono::milliseconds(50));
}

} // namespace extrema::icd
