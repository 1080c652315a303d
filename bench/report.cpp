#include "bench/report.hpp"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <fstream>

namespace bench {
namespace {

bool isMeasured(const Cell& cell) {
    return cell.figures.outcome == Outcome::Measured;
}

double meanDifference(const client::Picture& first, const client::Picture& second) {
    if (first.rgba.size() != second.rgba.size())
        return 255;
    uint64_t sum = 0;
    for (size_t index = 0; index < first.rgba.size(); ++index)
        sum += static_cast<uint64_t>(std::abs(first.rgba[index] - second.rgba[index]));
    // Alpha is mostly constant, so it adds to the sum and not to the count.
    return static_cast<double>(sum) / (0.75 * static_cast<double>(first.rgba.size()));
}

/// How many times faster a driver is than the fastest peer; zero if either has no time.
double ratioOf(const std::vector<Driver>& drivers, const Row& row, size_t subject) {
    double fastest = 0;
    for (size_t index = 0; index < drivers.size(); ++index) {
        const double time = row.cells[index].figures.time.wall;
        if (drivers[index].isPeer && isMeasured(row.cells[index]) && (fastest == 0 || time < fastest))
            fastest = time;
    }
    return isMeasured(row.cells[subject]) ? fastest / row.cells[subject].figures.time.wall : 0;
}

std::vector<size_t> subjectsOf(const std::vector<Driver>& drivers) {
    std::vector<size_t> subjects;
    for (size_t index = 0; index < drivers.size(); ++index)
        if (!drivers[index].isPeer)
            subjects.push_back(index);
    return subjects.size() < drivers.size() ? subjects : std::vector<size_t>{};
}

std::string fixed(double number, int decimals) {
    char text[32];
    std::snprintf(text, sizeof text, "%.*f", decimals, number);
    return text;
}

std::string milliseconds(double seconds) {
    return fixed(seconds * 1000, seconds < 0.1 ? 1 : 0);
}

void printLine(const std::vector<std::string>& cells, int width) {
    std::printf("| %-11s |", cells[0].c_str());
    for (size_t index = 1; index < cells.size(); ++index)
        std::printf(" %*s |", width, cells[index].c_str());
    std::printf("\n");
    std::fflush(stdout);
}

void printTitles(const std::vector<std::string>& titles, int width) {
    printLine(titles, width);
    std::vector<std::string> rules(titles.size(), std::string(static_cast<size_t>(width) - 1, '-') + ":");
    rules[0] = std::string(11, '-');
    printLine(rules, width);
}

std::vector<std::string> titlesOf(const std::vector<Driver>& drivers) {
    std::vector<std::string> titles = {"scene"};
    for (const Driver& driver : drivers)
        titles.push_back(driver.label);
    return titles;
}

constexpr int timeWidth = 14;
constexpr int detailWidth = 26;

void printGeometricMean(const std::vector<Driver>& drivers, const std::vector<Row>& rows, size_t subject) {
    double logarithms = 0;
    int count = 0;
    for (const Row& row : rows) {
        if (const double ratio = ratioOf(drivers, row, subject); ratio > 0 && row.scene->steady != nullptr) {
            logarithms += std::log(ratio);
            ++count;
        }
    }
    if (count > 0)
        std::printf("\nGeometric mean of %d steady scenes, %s against the fastest peer: %.2fx\n", count,
                    drivers[subject].label.c_str(), std::exp(logarithms / count));
}

std::string svgText(double x, double y, const char* anchor, const std::string& text) {
    return "<text x=\"" + fixed(x, 0) + "\" y=\"" + fixed(y, 0) + "\" text-anchor=\"" + anchor + "\">" + text +
           "</text>\n";
}

std::string svgBox(double x, double y, double width, double height, const char* color) {
    return "<rect x=\"" + fixed(x, 0) + "\" y=\"" + fixed(y, 0) + "\" width=\"" + fixed(width, 0) + "\" height=\"" +
           fixed(height, 0) + "\" fill=\"" + color + "\"/>\n";
}

} // namespace

Row compare(const Scene& scene, const std::vector<Measurement>& measurements) {
    Row row{&scene};
    const client::Picture* reference = nullptr;
    for (const Measurement& measurement : measurements) {
        Cell& cell = row.cells.emplace_back(Cell{measurement.figures});
        if (!isMeasured(cell))
            continue;
        if (reference == nullptr)
            reference = &measurement.picture;
        cell.difference = meanDifference(*reference, measurement.picture);
        cell.agrees = cell.difference <= scene.tolerance;
    }
    return row;
}

void printHeading(const std::vector<Driver>& drivers) {
    std::vector<std::string> titles = titlesOf(drivers);
    for (const size_t subject : subjectsOf(drivers))
        titles.push_back("ratio" + drivers[subject].label.substr(std::string_view("extrema").size()));
    titles.emplace_back("pictures");
    std::printf("Median time in ms; ratio to the fastest peer; mean difference of the pictures in 8-bit steps\n\n");
    printTitles(titles, timeWidth);
}

void printRow(const std::vector<Driver>& drivers, const Row& row) {
    std::vector<std::string> cells = {row.scene->name};
    for (const Cell& cell : row.cells) {
        const char* excuse = cell.figures.outcome == Outcome::Unsupported ? "unsupported" : "FAILED";
        cells.push_back(isMeasured(cell) ? milliseconds(cell.figures.time.wall) : excuse);
    }
    for (const size_t subject : subjectsOf(drivers)) {
        const double ratio = ratioOf(drivers, row, subject);
        cells.push_back(ratio > 0 ? fixed(ratio, 2) + "x" : "");
    }
    const Cell& worst = *std::ranges::max_element(row.cells, {}, &Cell::difference);
    const bool compared = std::ranges::count_if(row.cells, isMeasured) > 1;
    cells.push_back(compared ? (worst.agrees ? "agree " : "DIFFER ") + fixed(worst.difference, 2) : "");
    printLine(cells, timeWidth);
}

void printSummary(const std::vector<Driver>& drivers, const std::vector<Row>& rows) {
    for (const size_t subject : subjectsOf(drivers))
        printGeometricMean(drivers, rows, subject);
    std::printf("\nCPU ms / first frame with its pipelines, ms / peak MB beyond the scene's resources\n\n");
    printTitles(titlesOf(drivers), detailWidth);
    for (const Row& row : rows) {
        std::vector<std::string> cells = {row.scene->name};
        for (const Cell& cell : row.cells) {
            const Figures& figures = cell.figures;
            const std::string first = row.scene->steady != nullptr ? milliseconds(figures.firstFrameSeconds) : "-";
            cells.push_back(isMeasured(cell)
                                ? milliseconds(figures.time.cpu) + " / " + first + " / " + fixed(figures.megabytes, 0)
                                : "");
        }
        printLine(cells, detailWidth);
    }
}

void writeChart(const std::string& path, const std::vector<Driver>& drivers, const std::vector<Row>& rows) {
    const std::vector<size_t> subjects = subjectsOf(drivers);
    if (subjects.empty())
        throw std::runtime_error("a chart needs extrema and at least one peer");
    constexpr double origin = 190;
    constexpr double perDoubling = 70;
    constexpr double rowHeight = 24;
    const double bottom = 40 + rowHeight * static_cast<double>(rows.size());
    std::ofstream file(path);
    file << R"(<svg xmlns="http://www.w3.org/2000/svg" width="720" height=")" << fixed(bottom + 30, 0)
         << R"(" font-family="sans-serif" font-size="13">)" << '\n'
         << svgBox(0, 0, 720, bottom + 30, "white") << svgText(360, 22, "middle", "Speed relative to the fastest peer");
    for (int doublings = -1; doublings <= 7; ++doublings) {
        const double x = origin + perDoubling * doublings;
        file << svgBox(x, 34, 1, bottom - 34, doublings == 0 ? "#555" : "#ddd")
             << svgText(x, bottom + 18, "middle", fixed(std::exp2(doublings), doublings < 0 ? 1 : 0) + "x");
    }
    double y = 40;
    for (const Row& row : rows) {
        file << svgText(100, y + 13, "end", row.scene->name);
        if (const double ratio = ratioOf(drivers, row, subjects[0]); ratio > 0) {
            const double length = perDoubling * std::clamp(std::log2(ratio), -1.0, 6.8);
            file << svgBox(origin + std::min(length, 0.0), y, std::abs(length), 17, ratio >= 1 ? "#2f6fad" : "#c0504d")
                 << svgText(origin + std::max(length, 0.0) + 5, y + 13, "start", fixed(ratio, 1) + "x");
        }
        y += rowHeight;
    }
    if (!(file << "</svg>\n" << std::flush))
        throw std::runtime_error("cannot write " + path);
}

} // namespace bench
