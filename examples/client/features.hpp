#pragma once

#include <vector>

#include "examples/client/device.hpp"

namespace client {

/// Every feature that a device supports, as a chain for VkDeviceCreateInfo.
class FeatureChain {
public:
    FeatureChain(const Device& device, const DeviceOptions& options);
    FeatureChain(const FeatureChain&) = delete;
    FeatureChain& operator=(const FeatureChain&) = delete;

    const void* head() const { return &head_; }

private:
    /// Stands for any structure of features: each is a header and a row of booleans.
    struct Link {
        int32_t type;
        void* next;
        VkBool32 members[64];
    };

    Link& append(int32_t type);

    VkPhysicalDeviceFeatures2 head_{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2};
    std::vector<Link> links_;
};

} // namespace client
