// What the launcher needs to run another program. All text is UTF-8, or on Linux whatever bytes it was given.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace extrema::os {

/// The arguments of main, without the program's name.
std::vector<std::string> programArguments(int count, char** arguments);

/// The absolute path of the running executable, with links resolved. Throws Error.
std::string programPath();

/// Changes this process's environment, which the commands that it runs inherit. No value removes the variable.
void exportVariable(const std::string& name, const std::optional<std::string>& value);

/// A new folder for temporary files, with an absolute path that holds no separator of a list of paths. Other users may
/// open what is in it, but not list it. Empty if none can be made.
std::string makeTemporaryFolder();

struct Outcome {
    /// As a shell gives it: 126 if the command cannot be run, 127 if it is not found, and 128 more than a signal.
    int status = 0;
    bool started = true;
    /// Why it did not start, or what ended it, such as "Segmentation fault". Empty where a shell says nothing.
    std::string cause;
    /// The user's interrupt reached this process too, and ended the command.
    bool interrupted = false;
    /// This process was asked to end, whatever the command made of that.
    bool endRequested = false;
    bool timedOut = false;
};

/// Runs a program, which is looked up in PATH, with exactly these arguments, and waits for it. It shares this process's
/// streams, gets the signals that are sent to this process, and is killed if this process is. Afterwards those signals
/// stay held, so that the caller can clean up. Throws Error.
///
/// With a time limit it runs unattended: it has no input, and when the time is up it is killed with what it started.
Outcome runCommand(const std::vector<std::string>& command, double limitSeconds = 0);

/// Ends this process the way an interrupt does, which makes a shell stop its script too.
[[noreturn]] void exitAsInterrupted();

} // namespace extrema::os
