// Any bytes as a device file give a description or an Error.
#include "device/describe.hpp"
#include "device/stand_in/profile_file.hpp"
#include "device/stand_in/stand_in.hpp"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
    using namespace extrema::device;
    static const Description fullest = fullestDevice();
    try {
        const Wishes wishes = readProfileText({reinterpret_cast<const char*>(data), size}, "", fullest);
        Description device = fullest;
        standIn(device, fullest, wishes);
    } catch (const extrema::Error&) {
        return 0;
    }
    return 0;
}
