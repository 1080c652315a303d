#include "icd/core/guard.hpp"

#include <atomic>
#include <system_error>

#include "base/log.hpp"

namespace extrema::icd {

bool isLostToFork(const Dispatchable* object) noexcept {
    return object != nullptr && object->generation != forkGeneration();
}

void reportLossToFork() noexcept {
    static std::atomic<bool> reported;
    if (!reported.exchange(true))
        logError("device lost: it was made before a fork, which left the driver's threads behind; make a new one");
}

VkResult resultOfException() noexcept {
    try {
        throw;
    } catch (const Failure& failure) {
        return failure.result;
    } catch (const std::bad_alloc&) {
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    } catch (const std::length_error&) {
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    } catch (const std::system_error& error) {
        logError("the system refused a resource: %s", error.what());
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    } catch (const std::exception& error) {
        logError("%s", error.what());
        return VK_ERROR_UNKNOWN;
    } catch (...) {
        return VK_ERROR_UNKNOWN;
    }
}

} // namespace extrema::icd
