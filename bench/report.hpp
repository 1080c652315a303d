#pragma once

#include "bench/measure.hpp"

namespace bench {

struct Cell {
    Figures figures;
    /// The mean difference from the first driver's picture, in 8-bit steps.
    double difference = 0;
    bool agrees = true;
};

/// One scene, with a cell for each driver.
struct Row {
    const Scene* scene;
    std::vector<Cell> cells;
};

Row compare(const Scene& scene, const std::vector<Measurement>& measurements);

/// Markdown tables. The first grows by a row as each scene ends.
void printHeading(const std::vector<Driver>& drivers);
void printRow(const std::vector<Driver>& drivers, const Row& row);
void printSummary(const std::vector<Driver>& drivers, const std::vector<Row>& rows);

/// Bars for the ratios of the first driver that is not a peer.
void writeChart(const std::string& path, const std::vector<Driver>& drivers, const std::vector<Row>& rows);

} // namespace bench
