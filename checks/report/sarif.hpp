// The file of EXTREMA_REPORT, in SARIF 2.1.0.
#pragma once

#include "checks/report/finding.hpp"

namespace extrema::checks {

class SarifFile {
public:
    /// Makes the folder, and a file in it that no other process has. Throws Error if it cannot.
    explicit SarifFile(const std::string& folder);

    /// The file is whole after each call, so a process that crashes later leaves its findings. Throws Error.
    void add(const Finding& finding, const std::string& fingerprint);

private:
    void write() const;

    std::string path_;
    std::string results_;
};

} // namespace extrema::checks
