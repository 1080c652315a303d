#pragma once

#include "bench/options.hpp"

namespace bench {

enum class Outcome { Measured, Unsupported, Failed };

struct Figures {
    Outcome outcome = Outcome::Failed;
    /// The median frame.
    Time time;
    /// Making the pipelines, and the first frame.
    double firstFrameSeconds = 0;
    /// The peak of resident memory, less the scene's resources and what the process held before it used Vulkan.
    double megabytes = 0;
};

struct Measurement {
    Figures figures;
    client::Picture picture;
};

/// Takes indices into the options' lists. Says on standard error why a scene was not measured.
Measurement measure(size_t scene, size_t driver, const Options& options);

/// The part of measure() that a child process does.
void runTask(const Task& task, const Options& options);

} // namespace bench
