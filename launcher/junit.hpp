// The results of a series of runs, as CI systems read them.
#pragma once

#include <string>
#include <vector>

#include "base/os/file.hpp"

namespace extrema::launcher {

struct Verdict {
    std::string name;
    bool passed = false;
    std::string detail; ///< How it failed.
    double seconds = 0;
};

class JunitFile {
public:
    /// Opens the file at once, so that a wrong path shows before the runs. An empty one writes nothing.
    explicit JunitFile(const std::string& path);

    /// Throws Error.
    void write(const std::string& suite, const std::vector<Verdict>& verdicts);

private:
    std::string path_;
    os::Stream stream_;
};

} // namespace extrema::launcher
