// Exits with 1 if a scene fails on a driver or if the pictures of a scene differ, and with 2 for wrong usage.

#include <cstdio>
#include <filesystem>

#include "bench/report.hpp"

namespace {

using namespace bench;

Row runScene(size_t index, const Options& options) {
    const Scene& scene = *options.scenes[index];
    std::vector<Measurement> measurements;
    for (const Driver& driver : options.drivers) {
        const Measurement& result = measurements.emplace_back(measure(index, measurements.size(), options));
        if (!options.pictureFolder.empty() && result.figures.outcome == Outcome::Measured)
            client::writePng(options.pictureFolder + "/" + scene.name + "." + driver.label + ".png", result.picture);
    }
    return compare(scene, measurements);
}

bool runAll(const Options& options) {
    if (!options.pictureFolder.empty())
        std::filesystem::create_directories(options.pictureFolder);
    printHeading(options.drivers);
    std::vector<Row> rows;
    bool sound = true;
    for (size_t scene = 0; scene < options.scenes.size(); ++scene) {
        printRow(options.drivers, rows.emplace_back(runScene(scene, options)));
        for (const Cell& cell : rows.back().cells)
            sound = sound && cell.agrees && cell.figures.outcome != Outcome::Failed;
    }
    printSummary(options.drivers, rows);
    if (!options.chartPath.empty())
        writeChart(options.chartPath, options.drivers, rows);
    return sound;
}

} // namespace

int main(int count, char** arguments) {
    try {
        const Options options = parseOptions({arguments + 1, arguments + count});
        if (options.help)
            printUsage();
        else if (options.task)
            runTask(*options.task, options);
        else if (!runAll(options))
            return 1;
        return 0;
    } catch (const std::invalid_argument& error) {
        std::fprintf(stderr, "extrema_bench: %s; see --help\n", error.what());
        return 2;
    } catch (const std::exception& error) {
        std::fprintf(stderr, "extrema_bench: %s\n", error.what());
        return 1;
    }
}
