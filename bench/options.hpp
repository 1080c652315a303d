#pragma once

#include <optional>

#include "bench/scene.hpp"

namespace bench {

struct Driver {
    std::string label;
    std::string manifest;
    /// Each entry is NAME=value.
    std::vector<std::string> variables;
    /// Extrema is compared with the fastest of its peers.
    bool isPeer = true;
};

/// One measurement, for which the benchmark has started itself again.
struct Task {
    size_t scene;
    size_t driver;
    int resultFile;
};

struct Options {
    std::vector<std::string> arguments;
    std::optional<Task> task;
    std::vector<const Scene*> scenes;
    std::vector<Driver> drivers;
    Size size;
    uint32_t frames = 9;
    double warmUpSeconds = 1;
    std::string pictureFolder;
    std::string chartPath;
    bool inProcess = false;
    bool help = false;
};

/// Throws std::invalid_argument with a message for the user.
Options parseOptions(const std::vector<std::string>& arguments);
void printUsage();

} // namespace bench
