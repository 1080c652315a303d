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

/// Says on standard error why a scene was not measured.
Measurement measure(const Scene& scene, const Driver& driver, const Options& options);

} // namespace bench
