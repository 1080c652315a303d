#pragma once

#include <cstdint>

namespace extrema {

enum class Tier : uint8_t { Auto, Interpret, Compile, Quick };
enum class Isa : uint8_t { Baseline, Avx2, Avx512 };

/// The behaviours that EXTREMA_PROFILE=weakest gives up. Each can also be given up alone, with EXTREMA_DEBUG.
struct Profile {
    bool filterMinmax = true;
    bool filterMinmaxComponentMapping = true;
    bool rgba4OpaqueBlack = true;
    bool resolveSrgbInLinearLight = true;
    bool resolveSrgbControl = true;
    bool poisonUndefined = false;
};

struct DebugOptions {
    bool bounds = false;
    bool validate = false;
    bool summary = false;
    bool ir = false;
    bool checkIr = false;
    bool perf = false;
    bool frames = false;
};

struct Settings {
    uint32_t threads = 1;
    Tier tier = Tier::Auto;
    Isa isa = Isa::Baseline;   ///< Never more than the CPU has.
    double timeoutSeconds = 0; ///< Zero for no limit.
    Profile profile;
    DebugOptions debug;
};

/// The EXTREMA_* variables, read once.
const Settings& settings();

/// EXTREMA_ASSERTIONS, which base/assert.hpp needs before any other.
bool readAssertionsSetting();

} // namespace extrema
