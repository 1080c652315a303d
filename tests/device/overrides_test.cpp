#include <cstring>
#include <random>

#include "device/describe.hpp"
#include "device/overrides.hpp"
#include "tests/support/support.hpp"

using Catch::Contains;

namespace {

struct Outcome {
    extrema::device::Properties properties{};
    std::vector<std::string> complaints;

    std::string name() const { return properties.core.deviceName; }
};

Outcome overridden(const std::string& text) {
    static const extrema::device::Description fullest = extrema::device::fullestDevice();
    Outcome outcome;
    extrema::device::Description device{};
    extrema::device::applyOverrides(device, fullest, text,
                                    [&](const std::string& line) { outcome.complaints.push_back(line); });
    outcome.properties = device.properties;
    return outcome;
}

std::vector<int> partsOf(const VkConformanceVersion& version) {
    return {version.major, version.minor, version.subminor, version.patch};
}

VkConformanceVersion reportedConformance() {
    return test::device()
        .queryProperties<VkPhysicalDeviceDriverProperties>(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES)
        .conformanceVersion;
}

} // namespace

TEST_CASE("The default identity is a CPU that claims no conformance and no vendor") {
    CHECK(test::device().properties().deviceName == std::string("Extrema"));
    CHECK(test::device().properties().deviceType == VK_PHYSICAL_DEVICE_TYPE_CPU);
    CHECK(test::device().properties().vendorID == 0);
    CHECK(partsOf(reportedConformance()) == std::vector{0, 0, 0, 0});
}

TEST_CASE("EXTREMA_OVERRIDE sets the identity in every structure that holds it") {
    if (!test::inChild()) {
        const char* variable = "EXTREMA_OVERRIDE=conformanceVersion=1.4.2.3,deviceName=My GPU,deviceType=discrete_gpu,"
                               "vendorID=0x10de,deviceID=0xc0de";
        CHECK(test::rerunInChild({variable}).standardError == "");
        return;
    }
    const client::Device& device = test::device();
    CHECK(device.properties().deviceName == std::string("My GPU"));
    CHECK(device.properties().deviceType == VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU);
    CHECK(device.properties().vendorID == 0x10de);
    CHECK(device.properties().deviceID == 0xc0de);
    CHECK(partsOf(reportedConformance()) == std::vector{1, 4, 2, 3});
    const auto core = device.queryProperties<VkPhysicalDeviceVulkan12Properties>(
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_PROPERTIES);
    CHECK(partsOf(core.conformanceVersion) == std::vector{1, 4, 2, 3});
    CHECK(core.driverName == std::string("Extrema"));

    // An application compares the header of a saved cache with the device's IDs.
    const VkPipelineCacheCreateInfo info{VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO};
    VkPipelineCache cache = VK_NULL_HANDLE;
    REQUIRE(vkCreatePipelineCache(device, &info, nullptr, &cache) == VK_SUCCESS);
    VkPipelineCacheHeaderVersionOne header{};
    size_t size = sizeof header;
    vkGetPipelineCacheData(device, cache, &size, &header);
    vkDestroyPipelineCache(device, cache, nullptr);
    CHECK(header.vendorID == 0x10de);
}

TEST_CASE("A wrong override gets one line, and the others apply") {
    if (!test::inChild()) {
        const std::string log = test::rerunInChild({"EXTREMA_OVERRIDE=deviceType=gpu,vendorID=7"}).standardError;
        CHECK_THAT(log, Contains("EXTREMA_OVERRIDE") && Contains("deviceType=gpu") && Contains("discrete_gpu"));
        CHECK(std::ranges::count(log, '\n') == 1);
        return;
    }
    CHECK(test::device().properties().deviceType == VK_PHYSICAL_DEVICE_TYPE_CPU);
    CHECK(test::device().properties().vendorID == 7);
}

TEST_CASE("Overrides mean the same however they are typed") {
    const std::string text = GENERATE(
        as<std::string>(), "deviceName=Big One,deviceType=discrete_gpu,vendorID=0x10de,conformanceVersion=1.4.0.0",
        " DEVICENAME = Big One , devicetype = DISCRETE_GPU , VendorId = 0X10DE , conformanceversion = 1.4 ,\r\n",
        "device_name=\"Big One\";device-type=DiscreteGpu;vendor_id=4318;conformance_version=1.4.0",
        "\"deviceType=VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU,vendorID=0x10de,conformanceVersion=1.4,deviceName=Big One\"",
        "'deviceName=Big One','deviceType=2','vendorID=0x000010de','conformanceVersion=1.4'",
        "deviceName=Big One deviceType=discrete vendorID=0x10de conformanceVersion=1.4",
        "\ufeffdeviceName=\u201cBig One\u201d\r\ndeviceType=PHYSICAL_DEVICE_TYPE_DISCRETE_GPU\u00a0\r\n"
        "vendorID=0x10de\r\nconformanceVersion=1.4\r\n",
        "deviceName=A longer name,vendorID=1,,deviceType=2,vendorID=0x10de,conformanceVersion=1.4,deviceName=Big One,");
    CAPTURE(text);
    const Outcome outcome = overridden(text);
    CHECK(outcome.complaints == std::vector<std::string>{});
    CHECK(outcome.name() == "Big One");
    CHECK(outcome.properties.core.deviceType == VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU);
    CHECK(outcome.properties.core.vendorID == 0x10de);
    CHECK(partsOf(outcome.properties.conformanceVersion) == std::vector{1, 4, 0, 0});
}

TEST_CASE("A device's name stays as it was written") {
    const std::string name = GENERATE(as<std::string>(), "llvmpipe (LLVM 15.0.6, 256 bits)", "Ger\u00e4t \U0001f600",
                                      "100%s %n <a&b>", "It's a \"GPU\"; 2", "RADV (wave=64)", std::string(255, 'x'));
    CAPTURE(name);
    CHECK(overridden("deviceName=" + name).name() == name);
    const Outcome outcome = overridden("deviceName=" + name + ",vendorID=5");
    CHECK(outcome.name() == name);
    CHECK(outcome.properties.core.vendorID == 5);
    CHECK(overridden("deviceName='a,vendorID=5'").name() == "a,vendorID=5");
}

TEST_CASE("A wrong override says what would be right, and changes nothing") {
    const auto [text, advice] = GENERATE(table<std::string, std::string>({
        {"conformanceVersion=1.4.0.0.0", "1.4.0.0"},
        {"conformanceVersion=1.256", "0 to 255"},
        {"conformanceVersion=1.4.", "four numbers"},
        {"conformanceVersion=", "four numbers"},
        {"deviceType=5", "integrated_gpu"},
        {"deviceType=", "cpu"},
        {"vendorID=10de", "0x10de"},
        {"vendorID=8086", "write 0x8086"},
        {"vendorID=-1", "32-bit"},
        {"vendorID=0x100000000", "32-bit"},
        {"deviceName=", "1 to 255"},
        {"deviceName=" + std::string(256, 'x'), "1 to 255"},
        {"deviceName=Ger\xe4t", "UTF-8"},
        {"deviceName=a\x1b[2J", "a\\x1b[2J"},
        {"deviceTipe=cpu", "conformanceVersion, deviceID, deviceName, deviceType, vendorID"},
        {"deviceType:cpu", "name=value"},
        {"deviceName", "name=value"},
        {std::string(5000, ' ') + "vendorID=1", "4096"},
    }));
    CAPTURE(text);
    const Outcome outcome = overridden(text);
    REQUIRE(outcome.complaints.size() == 1);
    CHECK_THAT(outcome.complaints[0], Contains(advice));
    CHECK(outcome.name().empty());
    CHECK(outcome.properties.core.vendorID + outcome.properties.core.deviceType == 0);
    CHECK(outcome.properties.conformanceVersion.major == 0);
}

TEST_CASE("Any text as an override leaves a terminated name, and complaints of one line") {
    const char* const pieces[] = {"deviceName", "vendorID", "conformanceVersion",
                                  "=",          "=",        ",",
                                  ";",          " ",        "\n",
                                  "\"",         "'",        "1",
                                  ".",          "0x",       "\xf0",
                                  "\x80",       "\u201c"};
    std::mt19937 random(1);
    for (int round = 0; round < 3000; round++) {
        std::string text;
        for (uint32_t count = random() % 12; count > 0; count--)
            text += pieces[random() % std::size(pieces)];
        const Outcome outcome = overridden(text);
        CAPTURE(text);
        REQUIRE(outcome.name().size() <= text.size());
        for (const std::string& line : outcome.complaints)
            REQUIRE(line.find('\n') == std::string::npos);
    }
}
