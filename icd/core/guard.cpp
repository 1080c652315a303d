#include "icd/core/guard.hpp"

#include <system_error>

#include "base/log.hpp"
#include "icd/core/object.hpp"

namespace extrema::icd {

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
        logLine("the system refused a resource: %s", error.what());
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    } catch (const std::exception& error) {
        logLine("%s", error.what());
        return VK_ERROR_UNKNOWN;
    } catch (...) {
        return VK_ERROR_UNKNOWN;
    }
}

} // namespace extrema::icd
