// From a device file, or an override, to a description.
#include <filesystem>
#include <fstream>
#include <random>

#include "base/os/file.hpp"
#include "base/os/process.hpp"
#include "device/describe.hpp"
#include "device/stand_in/profile_file.hpp"
#include "device/stand_in/stand_in.hpp"
#include "tests/support/support.hpp"

using namespace extrema::device;
using Catch::Contains;

namespace {

const Description& fullest() {
    static const Description device = fullestDevice();
    return device;
}

Described fromText(const std::string& text, const std::string& profile = "") {
    Described result{fullest()};
    result.shortfalls = standIn(result.device, fullest(), readProfileText(text, profile, fullest()));
    return result;
}

std::string fileWith(const std::string& capability, const std::string& version = "1.3.0") {
    return R"({"capabilities": {"c": {)" + capability + R"(}}, "profiles": {"P": {"api-version": ")" + version +
           R"(", "capabilities": ["c"]}}})";
}

std::string limitsOf(const std::string& members) {
    return R"("properties": {"VkPhysicalDeviceProperties": {"limits": {)" + members + "}}}";
}

std::string phoneText() {
    return extrema::os::readFile(EXTREMA_PHONE).value();
}

std::string replaced(std::string text, const std::string& from, const std::string& to) {
    REQUIRE(text.find(from) != std::string::npos);
    for (size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size())
        text.replace(at, from.size(), to);
    return text;
}

std::string utf16(const std::string& ascii, bool isBigEndian) {
    std::string bytes;
    for (const char letter : ascii)
        bytes += isBigEndian ? std::string{'\0', letter} : std::string{letter, '\0'};
    return bytes;
}

/// All that a description says, to compare two.
std::string everythingIn(const Described& described) {
    const Description& device = described.device;
    std::string text = device.extensions.to_string() + std::to_string(device.properties.core.apiVersion);
    for (const Member& member : allMembers())
        text += member.show(member.get(device)) + " ";
    for (const auto& format : extrema::formats::allFormats())
        text += std::to_string(device.formats.of(format.format).optimalTiling) + " ";
    for (const VkMemoryHeap& heap : device.memory.heaps.all())
        text += std::to_string(heap.size) + " ";
    return text + std::to_string(described.shortfalls.size());
}

struct Overridden {
    Description device;
    std::string complaints;
};

Overridden withOverrides(const std::string& text, extrema::DeviceProfile profile = {}) {
    std::string complaints;
    const Described described =
        describe({{.deviceProfile = profile}, "", text}, [&](const std::string& line) { complaints += line; });
    return {described.device, complaints};
}

} // namespace

TEST_CASE("A file's values become the device's, and the rest is the least that its version requires") {
    const Described phone = fromText(phoneText());
    const Description& device = phone.device;
    const VkPhysicalDeviceLimits& limits = device.properties.core.limits;
    CHECK(phone.shortfalls == std::vector<std::string>{});
    CHECK(device.properties.core.apiVersion == VK_MAKE_API_VERSION(0, 1, 3, 204));
    CHECK(device.extensions.count() == 2);
    CHECK(limits.maxImageDimension2D == 8192);
    CHECK(limits.maxImageDimension1D == 4096);
    CHECK(limits.maxComputeWorkGroupSize[1] == 512);
    CHECK(limits.maxSamplerAnisotropy == 16);
    CHECK(limits.maxViewports == 1);
    CHECK((device.features.dynamicRendering && device.features.customBorderColors));
    CHECK_FALSE((device.features.core.geometryShader || device.features.maintenance5 ||
                 device.features.customBorderColorWithoutFormat));
    CHECK(device.formats.of(VK_FORMAT_D24_UNORM_S8_UINT).optimalTiling ==
          VK_FORMAT_FEATURE_2_DEPTH_STENCIL_ATTACHMENT_BIT);
    CHECK(device.formats.of(VK_FORMAT_ASTC_4x4_SRGB_BLOCK).optimalTiling != 0);
    for (const VkFormat format :
         {VK_FORMAT_D32_SFLOAT_S8_UINT, VK_FORMAT_BC1_RGB_UNORM_BLOCK, VK_FORMAT_ETC2_R8G8B8_UNORM_BLOCK})
        CHECK(device.formats.of(format).optimalTiling == 0);
}

TEST_CASE("What the driver cannot truthfully offer is listed, and the nearest value is taken") {
    const Described described = fromText(fileWith(R"(
        "extensions": {"VK_KHR_video_queue": 1, "VK_KHR_surface": 1},
        "features": {"VkPhysicalDeviceProtectedMemoryFeatures": {"protectedMemory": true}},
        "properties": {"VkPhysicalDeviceSubgroupProperties": {"subgroupSize": 1, "supportedStages": ["VK_SHADER_STAGE_FRAGMENT_BIT", "VK_SHADER_STAGE_ALL"]},
            "VkPhysicalDeviceProperties": {"vendorID": 4318, "deviceName": "Other", "limits": {"maxImageDimension2D": 32768,
                "minStorageBufferOffsetAlignment": 4, "subTexelPrecisionBits": 9, "maxImageDimention3D": 1}}},
        "formats": {"VK_FORMAT_PVRTC1_2BPP_UNORM_BLOCK_IMG": {"VkFormatProperties": {"optimalTilingFeatures": 1}}},
        "queueFamiliesProperties": [{"VkQueueFamilyProperties": {"queueFlags": ["VK_QUEUE_VIDEO_DECODE_BIT_KHR"]}}])",
                                                  "1.5.0"));
    CHECK_THAT(described.shortfalls,
               Catch::UnorderedEquals<std::string>(
                   {"Vulkan 1.5.0", "subgroupSize=1 (it is 4)", "protectedMemory",
                    "maxImageDimension2D=32768 (it is 16384)", "minStorageBufferOffsetAlignment=4 (it is 16)",
                    "subTexelPrecisionBits=9 (it is 8)", "VkPhysicalDeviceLimits::maxImageDimention3D",
                    "VK_KHR_video_queue", "VK_FORMAT_PVRTC1_2BPP_UNORM_BLOCK_IMG", "queue family 0"}));
    const Properties& properties = described.device.properties;
    CHECK(properties.subgroupSupportedStages == VK_SHADER_STAGE_FRAGMENT_BIT);
    CHECK(properties.core.vendorID == 0);
    CHECK(properties.core.deviceName == std::string("Extrema"));
    CHECK(described.device.queueFamilies.all()[0].queueFlags & VK_QUEUE_GRAPHICS_BIT);
}

TEST_CASE("A file means the same however it was saved") {
    const std::string clean = phoneText();
    const std::string expected = everythingIn(fromText(clean));
    const std::string variants[] = {
        "\xef\xbb\xbf" + clean,
        replaced(clean, "\n", "\r\n"),
        "\xff\xfe" + utf16(replaced(clean, "\n", "\r\n"), false),
        "\xfe\xff" + utf16(clean, true),
        utf16(clean, false),
        "// A comment.\n" + clean,
        replaced(clean, "imaginary", "imagin\xe4re"),
        replaced(replaced(clean, "268435456", "\"268435456\""), "134217728", "\"0x8000000\""),
        replaced(replaced(clean, "8192", "8.192e3"), "true", "1"),
        replaced(clean, R"("version": 1,)", R"("version": 1, "version": 1, "history": null,)"),
        replaced(clean, R"("features": {)",
                 R"("features": {"VkPhysicalDeviceFutureFeaturesKHR": {"geometryShader": true},)"),
        replaced(
            clean, R"({"textureCompressionASTC_LDR": true, "samplerAnisotropy": true})",
            R"({"samplerAnisotropy": true}, "VkPhysicalDeviceFeatures2KHR": {"features": {"textureCompressionASTC_LDR": true}})"),
    };
    for (const std::string& variant : variants) {
        CAPTURE(&variant - variants);
        CHECK(everythingIn(fromText(variant)) == expected);
    }
}

TEST_CASE("A member is found under its structure's older names, and not under a vendor's namesake") {
    const auto hasInt8 = [](const std::string& structure) {
        return fromText(fileWith(R"("features": {")" + structure + R"(": {"shaderInt8": true}})"))
            .device.features.shaderInt8;
    };
    CHECK(hasInt8("VkPhysicalDeviceVulkan12Features"));
    CHECK(hasInt8("VkPhysicalDeviceShaderFloat16Int8FeaturesKHR"));
    CHECK(hasInt8("VkPhysicalDeviceFloat16Int8FeaturesKHR"));
    CHECK_FALSE(hasInt8("VkPhysicalDeviceShaderFloat16Int8FeaturesNV"));
    const Described exact = fromText(fileWith(R"("properties": {"VkPhysicalDeviceTimelineSemaphorePropertiesKHR":
        {"maxTimelineSemaphoreValueDifference": "18446744073709551613"}})"));
    CHECK(exact.device.properties.maxTimelineSemaphoreValueDifference == UINT64_MAX - 2);
}

TEST_CASE("A profile takes in those that it requires, and the alternative that the driver has") {
    const std::string text =
        R"({"capabilities": {
        "old": {)" +
        limitsOf(R"("maxImageDimension2D": 9000, "maxImageDimension3D": 256, "minUniformBufferOffsetAlignment": 32)") +
        R"(},
        "new": {)" +
        limitsOf(R"("maxImageDimension2D": 8500, "minUniformBufferOffsetAlignment": 64)") + R"(},
        "video": {"extensions": {"VK_KHR_video_queue": 1}},
        "draws": {"extensions": {"VK_EXT_multi_draw": 1}}},
        "profiles": {"A": {"api-version": "1.1.0", "capabilities": ["old"]},
                     "B": {"api-version": "1.4.0", "profiles": ["A"], "capabilities": ["new", ["video", "draws"]]}}})";
    const Described outer = fromText(text);
    const VkPhysicalDeviceLimits& limits = outer.device.properties.core.limits;
    CHECK(outer.shortfalls.empty());
    CHECK(limits.maxImageDimension2D == 9000);
    CHECK(limits.maxImageDimension3D == 512);
    CHECK(limits.minUniformBufferOffsetAlignment == 32);
    CHECK(outer.device.features.multiDraw);
    CHECK(fromText(text, "A").device.properties.core.apiVersion == VK_API_VERSION_1_1);
}

TEST_CASE("A required profile may be in a file of its name in the same folder") {
    const auto folder =
        std::filesystem::temp_directory_path() / ("extrema-profiles-" + std::to_string(extrema::os::processId()));
    std::filesystem::create_directories(folder);
    std::ofstream(folder / "P.json") << fileWith(limitsOf(R"("maxImageDimension2D": 5000)"));
    std::ofstream(folder / "a#b.json")
        << R"({"profiles": {"Q": {"api-version": "1.3", "profiles": ["P"], "capabilities": []},
                                                           "R": {"api-version": "1.3", "profiles": ["./P"], "capabilities": []}}})";
    const std::string path = (folder / "a#b.json").string();
    CHECK(readProfileFile(path + "#Q", fullest()).members.at(&memberNamed("maxImageDimension2D")).value[0] == 5000);
    CHECK_THROWS_WITH(readProfileFile(path + "#R", fullest()), Contains("./P is neither in this file"));
    CHECK_THROWS_WITH(readProfileFile(path, fullest()),
                      Contains("a#b.json") && Contains("say which profile") && Contains("Q, R"));
    std::filesystem::remove_all(folder);
}

TEST_CASE("A malformed or ambiguous file is refused with the place and the cause") {
    const auto [text, message] = GENERATE(table<std::string, std::string>({
        {"", "at line 1"},
        {"{\n\"profiles\": {,}}", "at line 2, column 14"},
        {"[]", "at the top: expected an object"},
        {"{}", "there is no profile"},
        {fileWith("", "one"), "/profiles/P/api-version: expected a version"},
        {fileWith(limitsOf(R"("maxViewports": -1)")), "/limits/maxViewports: expected a whole number"},
        {fileWith(limitsOf(R"("maxViewports": "1,024")")), "expected a number, not \"1,024\""},
        {fileWith(limitsOf(R"("maxViewports": 1, "maxViewports": 2)")), "/limits/maxViewports: the key is there twice"},
        {fileWith(limitsOf(R"("maxComputeWorkGroupSize": [1, 2])")), "expected 3 numbers"},
        {fileWith(limitsOf(R"("storageImageSampleCounts": ["four"])")), "Counts/0: expected a number, or a name"},
        {fileWith(limitsOf(R"("strictLines": "maybe\n")")), "expected true or false, not \"maybe\\x0a\""},
        {fileWith(R"("features": {"geometryShader": true})"), "expected the name of a structure"},
        {fileWith(R"("extensions": ["VK_KHR_swapchain"])"), "/extensions: expected an object"},
        {replaced(phoneText(), "\"heapIndex\": 0", "\"heapIndex\": 2"),
         "/memoryTypes/0/heapIndex: there is no such heap"},
        {replaced(fileWith(""), "[\"c\"]", "[\"d\"]"), "/capabilities/0: the file has no capability d"},
        {R"({"profiles": {"A": {"api-version": "1.0", "profiles": ["B"]}, "B": {"api-version": "1.0", "profiles": ["B"]}}})",
         "require each other"},
        {std::string(100'000, '['), "nests more than 32 deep"},
        {std::string((16 << 20) + 1, ' '), "larger than 16 MiB"},
    }));
    CAPTURE(message);
    CHECK_THROWS_WITH(fromText(text), Contains(message));
}

TEST_CASE("A damaged file gives a device or one line") {
    const std::string clean = phoneText();
    std::mt19937 random(1);
    int accepted = 0;
    for (int round = 0; round < 150; round++) {
        std::string text = clean;
        const size_t from = random() % text.size();
        const size_t length = random() % 6;
        text.replace(random() % text.size(), length, clean.substr(from, length));
        try {
            const Description device = fromText(text).device;
            REQUIRE(device.properties.core.limits.maxImageDimension2D <= 16384);
            accepted++;
        } catch (const extrema::Error& error) {
            REQUIRE_THAT(error.what(), Catch::StartsWith("at ") && !Contains("\n"));
        }
    }
    CHECK(accepted > 0);
}

TEST_CASE("An override sets any member by its name") {
    const auto [device, complaints] = withOverrides(
        "geometryShader=false, max_push_constants_size=128;maxComputeWorkGroupSize=[256, 128, "
        "64],maxViewportDimensions=4096x2048 "
        "maxComputeWorkGroupCount[2]=7,framebufferColorSampleCounts=VK_SAMPLE_COUNT_1_BIT|4,maxSamplerLodBias=2.5,"
        "minTexelOffset=-8,VK_EXT_multi_draw=off,apiVersion=1.2,textureCompressionBC=0,samplerFilterMinmax=false");
    const VkPhysicalDeviceLimits& limits = device.properties.core.limits;
    CHECK(complaints == "");
    CHECK(device.isStandIn);
    CHECK_FALSE(
        (device.features.core.geometryShader || device.features.multiDraw || device.offers("VK_EXT_multi_draw")));
    CHECK(device.features.core.tessellationShader);
    CHECK(std::array{limits.maxPushConstantsSize, limits.maxComputeWorkGroupSize[1], limits.maxViewportDimensions[1],
                     limits.maxComputeWorkGroupCount[1], limits.maxComputeWorkGroupCount[2],
                     limits.framebufferColorSampleCounts} == std::array{128U, 128U, 2048U, 65535U, 7U, 5U});
    CHECK((limits.maxSamplerLodBias == 2.5F && limits.minTexelOffset == -8));
    CHECK(device.properties.core.apiVersion == VK_API_VERSION_1_2);
    CHECK(device.formats.of(VK_FORMAT_BC7_UNORM_BLOCK).optimalTiling == 0);
    CHECK_FALSE(device.formats.of(VK_FORMAT_R32_SFLOAT).optimalTiling &
                VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_FILTER_MINMAX_BIT);
    CHECK_FALSE(withOverrides("deviceName=A").device.isStandIn);
}

TEST_CASE("An override can give back what a profile took, with its formats") {
    const auto [device, complaints] = withOverrides(
        "shaderInt64=true,VK_EXT_4444_formats=true,maxImageDimension2D=16384", extrema::DeviceProfile::Minimum);
    CHECK(complaints == "");
    CHECK((device.features.core.shaderInt64 && device.features.formatA4R4G4B4));
    CHECK(device.formats.of(VK_FORMAT_A4R4G4B4_UNORM_PACK16).optimalTiling & VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_BIT);
    CHECK(device.properties.core.limits.maxImageDimension2D == 16384);
    CHECK_THAT(withOverrides("multiDraw=true", extrema::DeviceProfile::Minimum).complaints, Contains("it is false"));
}

TEST_CASE("Subgroup sizes stay in order, and what cannot work with 128 is not offered") {
    using Sizes = std::array<uint32_t, 3>;
    const auto sizesOf = [](const Description& device) {
        const Properties& own = device.properties;
        const bool hasMatrices = own.maxSubgroupSize < 128;
        CHECK(device.offers("VK_EXT_shader_subgroup_ballot") == hasMatrices);
        CHECK(device.offers("VK_KHR_cooperative_matrix") == hasMatrices);
        CHECK((device.features.cooperativeMatrix != VK_FALSE) == hasMatrices);
        return Sizes{own.minSubgroupSize, own.subgroupSize, own.maxSubgroupSize};
    };
    const auto stated = [&](const std::string& members) {
        const std::string properties = R"("properties": {"VkPhysicalDeviceVulkan11Properties": {)" + members + "}}";
        return sizesOf(
            fromText(
                fileWith(
                    R"("extensions": {"VK_KHR_cooperative_matrix": 2, "VK_EXT_shader_subgroup_ballot": 1}, "features":
            {"VkPhysicalDeviceCooperativeMatrixFeaturesKHR": {"cooperativeMatrix": true}}, )" +
                    properties))
                .device);
    };
    const std::string range =
        R"(}, "VkPhysicalDeviceVulkan13Properties": {"minSubgroupSize": 32, "maxSubgroupSize": 64)";
    CHECK(stated("") == Sizes{4, 4, 4});
    CHECK(stated(R"("subgroupSize": 32)") == Sizes{32, 32, 32});
    CHECK(stated(range) == Sizes{32, 32, 64});
    CHECK(stated(R"("subgroupSize": 64)" + range) == Sizes{32, 64, 64});
    CHECK(sizesOf(withOverrides("subgroupSize=32").device) == Sizes{16, 32, 32});
    CHECK(sizesOf(withOverrides("subgroupSize=128").device) == Sizes{16, 128, 128});
    CHECK(sizesOf(withOverrides("subgroupSize=4").device) == Sizes{4, 4, 32});
    CHECK(sizesOf(withOverrides("minSubgroupSize=64").device) == Sizes{64, 64, 64});
    CHECK(sizesOf(withOverrides("subgroupSize=64,maxSubgroupSize=8").device) == Sizes{8, 8, 8});
}

TEST_CASE("A packed version is read with or without a fraction") {
    for (const char* version : {"4202496", "4202496.0", "1.2"})
        CHECK(fromText(fileWith("", version)).device.properties.core.apiVersion == VK_API_VERSION_1_2);
}

TEST_CASE("An override that would not be true is refused") {
    const auto [text, advice] = GENERATE(table<std::string, std::string>({
        {"maxImageDimension2D=32768", "can offer is 16384"},
        {"minUniformBufferOffsetAlignment=48", "can offer is 64"},
        {"subgroupSize=48", "can offer is 32"},
        {"subgroupSize=256", "can offer is 128"},
        {"relaxedPrecision=8", "expected true or false"},
        {"protectedMemory=true", "can offer is false"},
        {"maxComputeWorkGroupSize=64", "such as [1024,1024,1024]"},
        {"maxComputeWorkGroupSize[3]=64", "no such element"},
        {"maxViewports=many", "expected a number"},
        {"apiVersion=1.5", "can offer is 1.4"},
    }));
    const Overridden result = withOverrides(text);
    CHECK_THAT(result.complaints, Contains(text) && Contains(advice));
    CHECK_FALSE(result.device.isStandIn);
}
