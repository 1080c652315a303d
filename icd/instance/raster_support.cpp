// The sample grids and fragment sizes that the rasterizer has.
#include "device/description.hpp"
#include "icd/core/chain.hpp"
#include "icd/generated/entry_points.hpp"

namespace extrema::icd {

void vkGetPhysicalDeviceMultisamplePropertiesEXT(VkPhysicalDevice, VkSampleCountFlagBits samples,
                                                 VkMultisamplePropertiesEXT* result) {
    const device::Properties& properties = device::description().properties;
    result->maxSampleLocationGridSize =
        properties.sampleLocationSampleCounts & samples ? properties.maxSampleLocationGridSize : VkExtent2D{};
}

VkResult vkGetPhysicalDeviceFragmentShadingRatesKHR(VkPhysicalDevice, uint32_t* count,
                                                    VkPhysicalDeviceFragmentShadingRateKHR* rates) {
    constexpr VkExtent2D sizes[] = {{2, 2}, {2, 1}, {1, 2}, {1, 1}};
    const VkSampleCountFlags samples =
        2 * device::description().properties.maxFragmentShadingRateRasterizationSamples - 1;
    return enumerate(sizes, count, rates, [&](VkPhysicalDeviceFragmentShadingRateKHR& rate, VkExtent2D size) {
        rate.fragmentSize = size;
        rate.sampleCounts = size.width * size.height == 1 ? ~0U : samples;
    });
}

} // namespace extrema::icd
