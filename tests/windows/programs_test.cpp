// The DLL and the launcher, as a user meets them.
#include <filesystem>
#include <fstream>
#include <set>

#include "base/os/file.hpp"
#include "base/os/module.hpp"
#include "base/os/windows/text.hpp"
#include "tests/support/support.hpp"

namespace fs = std::filesystem;
using namespace extrema;

namespace {

std::string built(const std::string& name) {
    return test::buildFolder() + "/" + name;
}

/// No code page has all the letters of its name.
class Folder {
public:
    Folder() { fs::create_directory(path); }
    Folder(const Folder&) = delete;
    ~Folder() {
        std::error_code ignored;
        fs::remove_all(path, ignored);
    }

    std::string operator/(const std::string& name) const { return os::narrow(path.native()) + "\\" + name; }

    const fs::path path =
        fs::temp_directory_path() / (L"extrema \u00e9\u0416\u753b\U0001f600 " + std::to_wstring(GetCurrentProcessId()));
};

test::ChildResult launch(std::vector<std::string> command, const test::Environment& environment = {}) {
    command.insert(command.begin(), {built("extrema.exe"), "run", "--"});
    return test::runProgram(command, environment);
}

class Library {
public:
    Library() : base_(reinterpret_cast<const char*>(LoadLibraryW(os::widen(built("vulkan_extrema.dll")).c_str()))) {
        REQUIRE(base_);
    }

    template <class Type>
    const Type* at(DWORD offset) const {
        return reinterpret_cast<const Type*>(base_ + offset);
    }

    template <class Type>
    const Type* directory(int index) const {
        const auto* headers = at<IMAGE_NT_HEADERS>(at<IMAGE_DOS_HEADER>(0)->e_lfanew);
        return at<Type>(headers->OptionalHeader.DataDirectory[index].VirtualAddress);
    }

private:
    const char* base_;
};

} // namespace

TEST_CASE("the DLL exports only the loader's interface, and needs only what Windows has") {
    const Library library;
    const auto* exports = library.directory<IMAGE_EXPORT_DIRECTORY>(IMAGE_DIRECTORY_ENTRY_EXPORT);
    CHECK(exports->NumberOfNames >= 3);
    for (const DWORD name : std::span(library.at<DWORD>(exports->AddressOfNames), exports->NumberOfNames))
        CHECK_THAT(library.at<char>(name), Catch::StartsWith("vk_icd"));

    std::set<std::string> needed;
    for (const auto* import = library.directory<IMAGE_IMPORT_DESCRIPTOR>(IMAGE_DIRECTORY_ENTRY_IMPORT);
         import->Name != 0; ++import)
        needed.insert(library.at<char>(import->Name));
    CHECK(needed == std::set<std::string>{"GDI32.dll", "KERNEL32.dll", "USER32.dll", "msvcrt.dll"});
}

TEST_CASE("what only a Unix system can have is not offered") {
    const client::Device& device = test::device();
    CHECK_FALSE(device.hasExtension("VK_KHR_external_memory_fd"));
    CHECK_THROWS(device.function("vkCreateXcbSurfaceKHR"));
    CHECK_THROWS(device.function("vkCreateWaylandSurfaceKHR"));

    const VkPhysicalDeviceExternalBufferInfo buffer = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_BUFFER_INFO,
                                                       .usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT,
                                                       .handleType = VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT};
    VkExternalBufferProperties properties = {VK_STRUCTURE_TYPE_EXTERNAL_BUFFER_PROPERTIES};
    vkGetPhysicalDeviceExternalBufferProperties(device.physical(), &buffer, &properties);
    CHECK(properties.externalMemoryProperties.externalMemoryFeatures == 0);
}

TEST_CASE("timestamps are calibrated against the performance counter") {
    const client::Device& device = test::device();
    VkTimeDomainEXT domains[4];
    uint32_t count = std::size(domains);
    client::check(
        CLIENT_FUNCTION(device, vkGetPhysicalDeviceCalibrateableTimeDomainsEXT)(device.physical(), &count, domains));
    CHECK(std::vector(domains, domains + count) ==
          std::vector{VK_TIME_DOMAIN_DEVICE_EXT, VK_TIME_DOMAIN_QUERY_PERFORMANCE_COUNTER_EXT});

    const VkCalibratedTimestampInfoEXT info = {VK_STRUCTURE_TYPE_CALIBRATED_TIMESTAMP_INFO_EXT, nullptr,
                                               VK_TIME_DOMAIN_QUERY_PERFORMANCE_COUNTER_EXT};
    LARGE_INTEGER before;
    LARGE_INTEGER after;
    uint64_t ticks = 0;
    uint64_t deviation = 0;
    QueryPerformanceCounter(&before);
    client::check(CLIENT_FUNCTION(device, vkGetCalibratedTimestampsEXT)(device, 1, &info, &ticks, &deviation));
    QueryPerformanceCounter(&after);
    CHECK(static_cast<uint64_t>(before.QuadPart) <= ticks);
    CHECK(ticks <= static_cast<uint64_t>(after.QuadPart));
}

TEST_CASE("a file's path may have any letters, and its bytes are not translated") {
    const Folder folder;
    std::fputs("a\n\x1a", os::openFile(folder / "\u00fc.txt", "w").get());
    CHECK(fs::file_size(folder.path / L"\u00fc.txt") == 3);
    CHECK(os::readFile(folder / "\u00fc.txt") == "a\n\x1a");
}

TEST_CASE("the launcher passes arguments as they are, and returns the command's status") {
    const std::vector<std::string> arguments = {"",
                                                "a b",
                                                "\"",
                                                R"(a\"b)",
                                                R"(c:\with space\)",
                                                R"(\\server\)",
                                                "%PATH%",
                                                "*",
                                                "a&b|c>d",
                                                "\t",
                                                "\u00e9\u0416\u753b\U0001f600",
                                                "--help"};
    std::vector<std::string> command = {built("echo_arguments")};
    std::string expected;
    for (const std::string& argument : arguments) {
        command.push_back(argument);
        expected += "[" + argument + "]";
    }
    const test::ChildResult result = launch(command);
    CHECK(result.standardOutput == expected);
    CHECK(result.status == static_cast<int>(arguments.size()));
    CHECK(launch({"no-such-command"}).status == 127);
}

TEST_CASE("the launcher finds a batch file on PATH, and refuses arguments that cmd.exe would run") {
    const Folder folder;
    std::ofstream(folder.path / "script.cmd") << "@echo [%~1][%~2]\r\n@exit /b 7\r\n";
    const test::Environment path = {"PATH=" + folder / ""};
    const test::ChildResult result = launch({"script", "a b", "c"}, path);
    CHECK(result.standardOutput == "[a b][c]\n");
    CHECK(result.status == 7);

    const test::ChildResult refused = launch({"script", "a&echo b"}, path);
    CHECK(refused.standardOutput.empty());
    CHECK(refused.status == 126);
}

TEST_CASE("the launcher runs a command on the driver beside it, in a folder with any letters") {
    const Folder folder;
    for (const char* name : {"extrema.exe", "icd.json", "vulkan_extrema.dll"})
        fs::copy_file(built(name), folder.path / name);
    const test::ChildResult result = test::runProgram(
        {folder / "extrema.exe", "run", "--require-use", "--", built("example_scene.exe"), test::buildFolder()});
    CHECK(result.standardError.empty());
    CHECK(result.status == 0);
    CHECK(launch({built("echo_arguments")}).standardError.find("device") != std::string::npos);
}
