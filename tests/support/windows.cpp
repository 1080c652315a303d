// The parts of support.hpp that depend on the operating system.

#include <windows.h>

#include <psapi.h>

#include <future>
#include <map>

#include "base/os/windows/command_line.hpp"
#include "base/os/windows/handle.hpp"
#include "base/os/windows/text.hpp"
#include "tests/support/support.hpp"

namespace test {
namespace {

using namespace extrema::os;

struct Pipe {
    Pipe() {
        SECURITY_ATTRIBUTES inherited = {sizeof inherited, nullptr, TRUE};
        HANDLE ends[2];
        REQUIRE(CreatePipe(&ends[0], &ends[1], &inherited, 0));
        reader.reset(ends[0]);
        writer.reset(ends[1]);
    }

    /// With plain line ends.
    std::string drain() {
        writer.reset();
        std::string text;
        char block[4096];
        for (DWORD size = 0; ReadFile(reader.get(), block, sizeof block, &size, nullptr);)
            text.append(block, size);
        std::erase(text, '\r');
        return text;
    }

    Handle reader;
    Handle writer;
};

/// Each entry ends in a zero.
std::wstring withInherited(const Environment& overrides) {
    std::map<std::wstring, std::wstring> entries;
    const auto add = [&](const std::wstring& entry) { entries.emplace(entry.substr(0, entry.find(L'=', 1)), entry); };
    for (const std::string& entry : overrides)
        add(widen(entry));
    wchar_t* inherited = GetEnvironmentStringsW();
    for (const wchar_t* entry = inherited; *entry != 0; entry += wcslen(entry) + 1)
        add(entry);
    FreeEnvironmentStringsW(inherited);
    std::wstring block;
    for (const auto& entry : entries)
        block += entry.second + L'\0';
    return block;
}

/// Zero lifts the limit.
void limitMemory(size_t bytes) {
    static const Handle job = [] {
        Handle made(CreateJobObjectW(nullptr, nullptr));
        AssignProcessToJobObject(made.get(), GetCurrentProcess());
        return made;
    }();
    JOBOBJECT_EXTENDED_LIMIT_INFORMATION limits = {.ProcessMemoryLimit = bytes};
    limits.BasicLimitInformation.LimitFlags = bytes != 0 ? JOB_OBJECT_LIMIT_PROCESS_MEMORY : 0;
    SetInformationJobObject(job.get(), JobObjectExtendedLimitInformation, &limits, sizeof limits);
}

/// A crash ends the process, and does not wait for a debugger or a dialogue.
[[gnu::constructor]] void dieOnCrash() {
    SetErrorMode(SEM_FAILCRITICALERRORS | SEM_NOGPFAULTERRORBOX);
}

} // namespace

ChildResult runProgram(const std::vector<std::string>& arguments, const Environment& environment) {
    Pipe output;
    Pipe error;
    STARTUPINFOW startup = {.cb = sizeof startup,
                            .dwFlags = STARTF_USESTDHANDLES,
                            .hStdOutput = output.writer.get(),
                            .hStdError = error.writer.get()};
    PROCESS_INFORMATION child{};
    INFO("starting " << arguments.at(0));
    REQUIRE(CreateProcessW(nullptr, widen(commandLine(arguments)).data(), nullptr, nullptr, TRUE,
                           CREATE_UNICODE_ENVIRONMENT, withInherited(environment).data(), nullptr, &startup, &child));
    CloseHandle(child.hThread);
    const Handle process(child.hProcess);
    std::future<std::string> errors = std::async(std::launch::async, [&] { return error.drain(); });
    ChildResult result = {.standardOutput = output.drain(), .standardError = errors.get()};
    WaitForSingleObject(process.get(), INFINITE);
    DWORD status = 0;
    REQUIRE(GetExitCodeProcess(process.get(), &status));
    result.status = static_cast<int>(status);
    return result;
}

std::vector<std::string> commandFor(const std::string& executable) {
    return {executable};
}

std::string ownExecutable() {
    return narrow(pathOfModule(nullptr));
}

MemoryCap::MemoryCap(size_t bytes) {
    PROCESS_MEMORY_COUNTERS own = {.cb = sizeof own};
    K32GetProcessMemoryInfo(GetCurrentProcess(), &own, sizeof own);
    limitMemory(own.PagefileUsage + bytes);
}

MemoryCap::~MemoryCap() {
    limitMemory(0);
}

} // namespace test
