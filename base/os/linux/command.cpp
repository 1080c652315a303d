#include "base/os/command.hpp"

#include <fcntl.h>
#include <sys/auxv.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <cstring>
#include <filesystem>

#include "base/log.hpp"
#include "base/os/clock.hpp"

namespace extrema::os {
namespace {

constexpr int cannotRunStatus = 126;
constexpr int notFoundStatus = 127;
constexpr int signalStatus = 128;

[[noreturn]] void fail(const char* what) {
    throw Error(formatText("%s: %s", what, std::strerror(errno)));
}

/// Blocks the signals that this process waits for, for good, and remembers how it was started.
struct HeldSignals {
    sigset_t held{};
    sigset_t inheritedMask{};
    void (*inheritedChildAction)(int);

    // If SIGCHLD is ignored, the kernel throws the status away.
    HeldSignals() : inheritedChildAction(std::signal(SIGCHLD, SIG_DFL)) {
        sigfillset(&held);
        // Job control must stop this process too, or the shell would not notice.
        for (const int signal : {SIGTSTP, SIGTTIN, SIGTTOU, SIGCONT})
            sigdelset(&held, signal);
        sigprocmask(SIG_BLOCK, &held, &inheritedMask);
    }
};

/// In the child. If the program does not start, the error goes to `report`.
[[noreturn]] void becomeCommand(char** arguments, const HeldSignals& signals, pid_t parent, int report,
                                bool isUnattended) {
    if (isUnattended) {
        setpgid(0, 0);
        dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
    }
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != parent)
        _exit(cannotRunStatus);
    std::signal(SIGCHLD, signals.inheritedChildAction);
    sigprocmask(SIG_SETMASK, &signals.inheritedMask, nullptr);
    execvp(arguments[0], arguments);
    const int error = errno;
    [[maybe_unused]] const ssize_t written = write(report, &error, sizeof error);
    _exit(cannotRunStatus);
}

bool shouldPassOn(const siginfo_t& signal, pid_t child) {
    // A terminal signals its whole foreground group, but on hanging up only the leader of the session.
    if (signal.si_code == SI_KERNEL)
        return signal.si_signo == SIGALRM || (signal.si_signo == SIGHUP && getsid(0) == getpid());
    return signal.si_signo != SIGCHLD && signal.si_pid != child;
}

Outcome describeEnd(int status, bool sawInterrupt) {
    if (WIFEXITED(status))
        return {.status = WEXITSTATUS(status)};
    const int signal = WTERMSIG(status);
    Outcome outcome{.status = signalStatus + signal, .interrupted = sawInterrupt && signal == SIGINT};
    if (signal != SIGINT && signal != SIGPIPE)
        outcome.cause = std::string(strsignal(signal)) + (WCOREDUMP(status) ? " (core dumped)" : "");
    return outcome;
}

/// False once the deadline has passed. Zero stands for none.
bool awaitSignal(const sigset_t& held, uint64_t deadline, siginfo_t& signal) {
    constexpr uint64_t second = 1'000'000'000;
    for (;;) {
        const uint64_t now = monotonicNanoseconds();
        if (deadline != 0 && now >= deadline)
            return false;
        const timespec left{static_cast<time_t>((deadline - now) / second),
                            static_cast<long>((deadline - now) % second)};
        if (sigtimedwait(&held, &signal, deadline != 0 ? &left : nullptr) > 0)
            return true;
    }
}

Outcome waitFor(pid_t child, const sigset_t& held, double limitSeconds) {
    // A command with a limit leads a process group, which the terminal's signals do not reach.
    const bool leadsGroup = limitSeconds > 0;
    const uint64_t deadline = leadsGroup ? monotonicNanoseconds() + static_cast<uint64_t>(limitSeconds * 1e9) : 0;
    bool sawInterrupt = false;
    bool endRequested = false;
    bool timedOut = false;
    for (;;) {
        siginfo_t signal{};
        if (!awaitSignal(held, timedOut ? 0 : deadline, signal)) {
            timedOut = true;
            kill(-child, SIGKILL);
            kill(child, SIGKILL); // In case it has left the group.
            continue;
        }
        const int number = signal.si_signo;
        sawInterrupt = sawInterrupt || number == SIGINT;
        endRequested = endRequested || number == SIGINT || number == SIGTERM || number == SIGHUP || number == SIGQUIT;
        if (leadsGroup ? number != SIGCHLD : shouldPassOn(signal, child))
            kill(leadsGroup ? -child : child, number);
        // Any child: as the first process of a container, this one inherits the orphans.
        int status = 0;
        for (pid_t ended = 0; (ended = waitpid(-1, &status, WNOHANG)) > 0;) {
            if (ended != child)
                continue;
            Outcome outcome = describeEnd(status, sawInterrupt);
            outcome.endRequested = endRequested;
            outcome.timedOut = timedOut;
            return outcome;
        }
    }
}

} // namespace

std::vector<std::string> programArguments(int count, char** arguments) {
    return {arguments + (count > 0 ? 1 : 0), arguments + count};
}

std::string programPath() {
    // The name given to exec comes first. /proc may be absent, and names the dynamic linker if that was run by hand.
    for (const char* link : {reinterpret_cast<const char*>(getauxval(AT_EXECFN)), "/proc/self/exe"}) {
        std::error_code error;
        const std::filesystem::path path = std::filesystem::canonical(link != nullptr ? link : "", error);
        if (!error)
            return path;
    }
    throw Error("cannot tell where this program is");
}

void exportVariable(const std::string& name, const std::optional<std::string>& value) {
    if ((value ? setenv(name.c_str(), value->c_str(), 1) : unsetenv(name.c_str())) != 0)
        fail("cannot change the environment");
}

std::string makeTemporaryFolder() {
    for (const char* parent : std::initializer_list<const char*>{std::getenv("TMPDIR"), "/tmp", "/dev/shm"}) {
        if (parent == nullptr || parent[0] != '/' || std::strchr(parent, ':') != nullptr)
            continue;
        std::string path = std::string(parent) + "/extrema-XXXXXX";
        if (mkdtemp(path.data()) != nullptr) {
            chmod(path.c_str(), 0711);
            return path;
        }
    }
    return {};
}

Outcome runCommand(const std::vector<std::string>& command, double limitSeconds) {
    std::vector<std::string> words = command;
    std::vector<char*> arguments;
    arguments.reserve(words.size() + 1);
    for (std::string& word : words)
        arguments.push_back(word.data());
    arguments.push_back(nullptr);

    static const HeldSignals signals;
    int report[2];
    if (pipe2(report, O_CLOEXEC) != 0)
        fail("cannot start a process");
    const pid_t parent = getpid();
    const pid_t child = fork();
    if (child == 0)
        becomeCommand(arguments.data(), signals, parent, report[1], limitSeconds > 0);
    int error = child < 0 ? errno : 0;
    close(report[1]);
    const bool started = child > 0 && read(report[0], &error, sizeof error) <= 0;
    close(report[0]);

    Outcome outcome = child > 0 ? waitFor(child, signals.held, limitSeconds) : Outcome{};
    if (started)
        return outcome;
    const bool searched = command[0].find('/') == std::string::npos;
    return {.status = error == ENOENT ? notFoundStatus : cannotRunStatus,
            .started = false,
            .cause = error == ENOENT && searched ? "command not found" : std::strerror(error)};
}

void exitAsInterrupted() {
    sigset_t interrupt;
    sigemptyset(&interrupt);
    sigaddset(&interrupt, SIGINT);
    std::signal(SIGINT, SIG_DFL);
    sigprocmask(SIG_UNBLOCK, &interrupt, nullptr);
    std::raise(SIGINT);
    _exit(signalStatus + SIGINT);
}

} // namespace extrema::os
