#include <cstring>

#include "device/describe.hpp"
#include "tests/support/support.hpp"

using namespace extrema;

namespace {

VkFormatProperties3 reported(VkFormat format) {
    VkFormatProperties3 wide{VK_STRUCTURE_TYPE_FORMAT_PROPERTIES_3};
    VkFormatProperties2 head{VK_STRUCTURE_TYPE_FORMAT_PROPERTIES_2, &wide};
    vkGetPhysicalDeviceFormatProperties2(test::device().physical(), format, &head);
    return wide;
}

bool allowsImage(VkFormat format, VkImageUsageFlags usage) {
    VkImageFormatProperties limits;
    return vkGetPhysicalDeviceImageFormatProperties(test::device().physical(), format, VK_IMAGE_TYPE_2D,
                                                    VK_IMAGE_TILING_OPTIMAL, usage, 0, &limits) == VK_SUCCESS;
}

void checkMishandledFeatures(bool offered) {
    const auto has = [](VkFormatFeatureFlags2 features, VkFormatFeatureFlags2 wanted) {
        return (features & wanted) != 0;
    };
    CHECK(allowsImage(VK_FORMAT_R8G8_USCALED, VK_IMAGE_USAGE_SAMPLED_BIT) == offered);
    CHECK(allowsImage(VK_FORMAT_R16_SSCALED, VK_IMAGE_USAGE_TRANSFER_DST_BIT) == offered);
    CHECK(has(reported(VK_FORMAT_R8_SSCALED).linearTilingFeatures, VK_FORMAT_FEATURE_2_BLIT_SRC_BIT) == offered);
    CHECK(has(reported(VK_FORMAT_R8G8B8A8_SRGB).bufferFeatures, VK_FORMAT_FEATURE_2_VERTEX_BUFFER_BIT) == offered);
    CHECK(has(reported(VK_FORMAT_A2B10G10R10_SINT_PACK32).optimalTilingFeatures,
              VK_FORMAT_FEATURE_2_STORAGE_WRITE_WITHOUT_FORMAT_BIT) == offered);
    CHECK(has(reported(VK_FORMAT_G8_B8R8_2PLANE_420_UNORM).optimalTilingFeatures,
              VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_YCBCR_CONVERSION_CHROMA_RECONSTRUCTION_EXPLICIT_FORCEABLE_BIT) ==
          offered);
    CHECK(has(reported(VK_FORMAT_R8G8_USCALED).bufferFeatures, VK_FORMAT_FEATURE_2_VERTEX_BUFFER_BIT));
}

/// The members of the weakest profile, in the order of its options.
std::vector<bool> weaknessesOf(const device::Description& device) {
    const device::Properties& p = device.properties;
    return {!device.features.samplerFilterMinmax,
            !p.filterMinmaxImageComponentMapping,
            !p.rgba4OpaqueBlackSwizzled,
            !p.resolveSrgbFormatAppliesTransferFunction,
            !p.resolveSrgbFormatSupportsTransferFunctionControl,
            device.behavior.poisonsUndefined};
}

device::Description describedWith(const Settings& settings) {
    return device::describe({settings}, [](const std::string& complaint) { FAIL(complaint); }).device;
}

} // namespace

TEST_CASE("The default device has the format features that the CTS mishandles") {
    checkMishandledFeatures(true);
}

TEST_CASE("The conformance profile leaves out the format features that the CTS mishandles") {
    if (!test::delegatedToChild({"EXTREMA_PROFILE=conformance"}))
        checkMishandledFeatures(false);
}

TEST_CASE("The conformance profile also hides 16-bit inputs and outputs, and changes nothing else") {
    const device::Description& whole = device::description();
    const device::Description profile = describedWith({.deviceProfile = DeviceProfile::Conformance});
    CHECK(profile.extensions == whole.extensions);
    device::Features expected = whole.features;
    CHECK(expected.storageInputOutput16 == VK_TRUE);
    expected.storageInputOutput16 = VK_FALSE;
    CHECK(std::memcmp(&profile.features, &expected, sizeof expected) == 0);
    CHECK(weaknessesOf(profile) == weaknessesOf(whole));
    for (const formats::Format& format : formats::allFormats()) {
        const formats::Features before = whole.formats.of(format.format);
        const formats::Features after = profile.formats.of(format.format);
        const auto isNamed = [&](const char* part) { return std::strstr(format.name, part) != nullptr; };
        CAPTURE(format.name);
        if (!isNamed("SCALED") && !isNamed("_42") && !isNamed("10_SINT"))
            CHECK((after.optimalTiling == before.optimalTiling && after.linearTiling == before.linearTiling));
        if (!isNamed("SCALED") && !isNamed("SRGB") && !isNamed("10_SINT"))
            CHECK(after.buffer == before.buffer);
    }
}

TEST_CASE("Each weakness can be had alone, and the weakest profile has them all") {
    using List = std::vector<bool>;
    CHECK(weaknessesOf(describedWith({})) == List(6, false));
    CHECK(weaknessesOf(describedWith({.deviceProfile = DeviceProfile::Weakest})) == List(6, true));
    bool DebugOptions::*const options[] = {&DebugOptions::noMinmax,      &DebugOptions::noMinmaxMapping,
                                           &DebugOptions::noRgba4Black,  &DebugOptions::noSrgbResolve,
                                           &DebugOptions::noSrgbControl, &DebugOptions::poison};
    for (size_t index = 0; index < std::size(options); index++) {
        Settings settings;
        settings.debug.*options[index] = true;
        List expected(6, false);
        expected[index] = true;
        // There is no mapping of a reduction that the device lacks.
        expected[1] = index <= 1;
        CHECK(weaknessesOf(describedWith(settings)) == expected);
    }
}

TEST_CASE("Without MIN and MAX, no format has their bit, and their extension is gone") {
    if (test::delegatedToChild({"EXTREMA_DEBUG=no-minmax"}))
        return;
    CHECK_FALSE(test::device().hasExtension("VK_EXT_sampler_filter_minmax"));
    for (const formats::Format& format : formats::allFormats())
        CHECK((reported(format.format).optimalTilingFeatures & VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_FILTER_MINMAX_BIT) ==
              0);
}
