#include "base/os/command.hpp"

#include <windows.h>

#include <shellapi.h>

#include <atomic>
#include <cstdlib>
#include <sstream>

#include "base/log.hpp"
#include "base/os/process.hpp"
#include "base/os/windows/command_line.hpp"
#include "base/os/windows/handle.hpp"
#include "base/os/windows/text.hpp"

namespace extrema::os {
namespace {

constexpr int cannotRun = 126;
constexpr int notFound = 127;

std::atomic<bool> wasInterrupted = false;

/// The console gives Ctrl-C to the command too, which decides whether to end.
BOOL WINAPI noteInterrupt(DWORD event) {
    wasInterrupted = true;
    return event == CTRL_C_EVENT || event == CTRL_BREAK_EVENT;
}

std::vector<std::string> splitList(const std::string& list) {
    std::vector<std::string> items;
    std::istringstream stream(list);
    for (std::string item; std::getline(stream, item, ';');) {
        std::erase(item, '"');
        if (!item.empty())
            items.push_back(item);
    }
    return items;
}

bool hasSuffix(const std::string& path, std::string_view suffix) {
    return path.size() >= suffix.size() && _stricmp(path.c_str() + path.size() - suffix.size(), suffix.data()) == 0;
}

/// As cmd.exe does: in the current folder and then along PATH, with the suffixes of what can be started.
/// CreateProcessW would look beside the launcher first, and know only ".exe". Empty if there is none.
std::string findProgram(const std::string& name) {
    std::vector<std::string> places = {name};
    if (name.find_first_of("/\\:") == std::string::npos) {
        if (!NeedCurrentDirectoryForExePathW(widen(name).c_str()))
            places.clear();
        for (const std::string& folder : splitList(environmentVariable("PATH")))
            places.push_back(folder + '\\' + name);
    }
    // A file without any suffix is a script for another system's shell, such as the one beside npm.cmd.
    const bool hasOwnSuffix = name.find('.', name.find_last_of("/\\") + 1) != std::string::npos;
    for (const std::string& place : places) {
        for (const std::string_view suffix : {"", ".com", ".exe", ".bat", ".cmd"}) {
            const std::wstring path = widen(place + std::string(suffix));
            const DWORD attributes = GetFileAttributesW(path.c_str());
            // The full path has lost any dots and spaces at its end, behind which a batch file could hide.
            if ((hasOwnSuffix || !suffix.empty()) && (attributes & FILE_ATTRIBUTE_DIRECTORY) == 0)
                return narrow(askForText(
                    [&](wchar_t* text, DWORD size) { return GetFullPathNameW(path.c_str(), size, text, nullptr); }));
        }
    }
    return "";
}

/// Only cmd.exe runs a batch file, and no quoting gets these past it unchanged.
bool survivesCmd(const std::string& argument) {
    return argument.find_first_of("\"%!^&|<>\r\n") == std::string::npos;
}

/// The command and what it starts end if the launcher is killed. Null if the system has no such job to give.
Handle makeJob() {
    Handle job(CreateJobObjectW(nullptr, nullptr));
    JOBOBJECT_EXTENDED_LIMIT_INFORMATION limits{};
    limits.BasicLimitInformation.LimitFlags = JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE | JOB_OBJECT_LIMIT_BREAKAWAY_OK;
    SetInformationJobObject(job.get(), JobObjectExtendedLimitInformation, &limits, sizeof limits);
    return job;
}

/// A server that the command has left running is meant to stay.
void spareSurvivors(const Handle& job) {
    JOBOBJECT_EXTENDED_LIMIT_INFORMATION limits{};
    limits.BasicLimitInformation.LimitFlags = JOB_OBJECT_LIMIT_BREAKAWAY_OK;
    SetInformationJobObject(job.get(), JobObjectExtendedLimitInformation, &limits, sizeof limits);
}

std::string causeOf(DWORD status) {
    switch (status) {
    case STATUS_ACCESS_VIOLATION: return "Access violation";
    case STATUS_ILLEGAL_INSTRUCTION: return "Illegal instruction";
    case STATUS_STACK_OVERFLOW: return "Stack overflow";
    case STATUS_DLL_NOT_FOUND: return "A DLL that it needs was not found";
    default: return "";
    }
}

} // namespace

std::vector<std::string> programArguments(int /*count*/, char** /*arguments*/) {
    // Those of main are in the ANSI code page, which may lack some of their letters.
    int count = 0;
    const std::unique_ptr<wchar_t*[], decltype(&LocalFree)> wide(CommandLineToArgvW(GetCommandLineW(), &count),
                                                                 LocalFree);
    std::vector<std::string> arguments;
    for (int i = 1; wide && i < count; ++i)
        arguments.push_back(narrow(wide[i]));
    return arguments;
}

std::string programPath() {
    const HANDLE opened = CreateFileW(pathOfModule(nullptr).c_str(), 0, FILE_SHARE_READ | FILE_SHARE_DELETE, nullptr,
                                      OPEN_EXISTING, 0, nullptr);
    const Handle file(opened != INVALID_HANDLE_VALUE ? opened : nullptr);
    const std::string resolved = narrow(
        askForText([&](wchar_t* text, DWORD size) { return GetFinalPathNameByHandleW(file.get(), text, size, 0); }));
    // It comes as \\?\C:\..., in which ".." would be an ordinary name.
    if (resolved.starts_with(R"(\\?\UNC\)"))
        return '\\' + resolved.substr(7);
    if (resolved.starts_with(R"(\\?\)"))
        return resolved.substr(4);
    return narrow(pathOfModule(nullptr));
}

void exportVariable(const std::string& name, const std::optional<std::string>& value) {
    SetEnvironmentVariableW(widen(name).c_str(), value ? widen(*value).c_str() : nullptr);
}

std::string makeTemporaryFolder() {
    return "";
}

Outcome runCommand(const std::vector<std::string>& command, double limitSeconds) {
    const std::string program = findProgram(command.at(0));
    if (program.empty())
        return {.status = notFound, .started = false, .cause = "command not found"};

    std::wstring application = widen(program);
    std::string line = commandLine(command);
    if (hasSuffix(program, ".bat") || hasSuffix(program, ".cmd")) {
        std::vector<std::string> words = command;
        words[0] = program;
        line = "cmd.exe /d /s /c \"";
        for (const std::string& word : words) {
            if (!survivesCmd(word))
                return {.status = cannotRun,
                        .started = false,
                        .cause = "it is a batch file, and cmd.exe would reinterpret " + printable(word)};
            const bool isPlain = !word.empty() && word.find_first_of(" \t(),;=") == std::string::npos;
            line += (isPlain ? word : '"' + word + '"') + ' ';
        }
        line.back() = '"';
        application = askForText(GetSystemDirectoryW) + L"\\cmd.exe";
    }

    SetConsoleCtrlHandler(noteInterrupt, TRUE);
    STARTUPINFOW startup = {.cb = sizeof startup,
                            .dwFlags = STARTF_USESTDHANDLES,
                            .hStdInput = limitSeconds > 0 ? nullptr : GetStdHandle(STD_INPUT_HANDLE),
                            .hStdOutput = GetStdHandle(STD_OUTPUT_HANDLE),
                            .hStdError = GetStdHandle(STD_ERROR_HANDLE)};
    PROCESS_INFORMATION child{};
    const Handle job = makeJob();
    if (!CreateProcessW(application.c_str(), widen(line).data(), nullptr, nullptr, TRUE, CREATE_SUSPENDED, nullptr,
                        nullptr, &startup, &child))
        return {.status = cannotRun, .started = false, .cause = errorText()};
    const Handle process(child.hProcess);
    AssignProcessToJobObject(job.get(), process.get());
    ResumeThread(Handle(child.hThread).get());

    const bool timedOut =
        limitSeconds > 0 && WaitForSingleObject(process.get(), static_cast<DWORD>(limitSeconds * 1000)) == WAIT_TIMEOUT;
    if (timedOut) {
        TerminateJobObject(job.get(), 1);
        TerminateProcess(process.get(), 1);
    }
    DWORD status = 0;
    if (WaitForSingleObject(process.get(), INFINITE) != WAIT_OBJECT_0 || !GetExitCodeProcess(process.get(), &status))
        throw Error("cannot wait for the command: " + errorText());
    spareSurvivors(job);
    return {.status = static_cast<int>(status),
            .cause = causeOf(status),
            .interrupted = wasInterrupted && status == STATUS_CONTROL_C_EXIT,
            .endRequested = wasInterrupted,
            .timedOut = timedOut};
}

void exitAsInterrupted() {
    ExitProcess(STATUS_CONTROL_C_EXIT);
}

} // namespace extrema::os
