#include "bench/options.hpp"

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <filesystem>

namespace bench {
namespace {

namespace fs = std::filesystem;

const char* const usage = R"(usage: extrema_bench [options]

Runs each scene on each driver, in a process of its own, and compares the pictures and the times.

  --scenes A,B     the scenes to run (default: all)
  --drivers A,B    extrema, lavapipe, swiftshader or the path of a peer's manifest (default: those installed);
                   each may be followed by :NAME=value, as in extrema:EXTREMA_THREADS=1
  --frames N       timed frames, of which the median counts (default: 9)
  --warm-up S      seconds of untimed frames after the first (default: 1)
  --scale X        multiplies the number of triangles, draws, layers, uploads or pipelines
  --resolution X   multiplies the sides of the pictures
  --pictures DIR   writes each picture to DIR/<scene>.<driver>.png
  --chart FILE     writes the ratios as an SVG chart
  --in-process     runs one driver without a child process, for a profiler or a debugger

Scenes:
)";

std::vector<std::string> split(const std::string& text, char separator) {
    std::vector<std::string> parts;
    for (size_t start = 0; start <= text.size();) {
        const size_t end = std::min(text.find(separator, start), text.size());
        parts.push_back(text.substr(start, end - start));
        start = end + 1;
    }
    return parts;
}

double parseNumber(const std::string& option, const std::string& text, double low, double high) {
    char* end = nullptr;
    const double number = std::strtod(text.c_str(), &end);
    if (!text.empty() && *end == '\0' && number >= low && number <= high)
        return number;
    char range[64];
    std::snprintf(range, sizeof range, "%g to %g", low, high);
    throw std::invalid_argument(option + " takes a number from " + range + ", not \"" + text + "\"");
}

const Scene* findScene(const std::string& name) {
    for (const Scene& scene : allScenes())
        if (name == scene.name)
            return &scene;
    throw std::invalid_argument("there is no scene \"" + name + "\"");
}

fs::path manifestOf(const std::string& name) {
    if (name == "extrema")
        return fs::read_symlink("/proc/self/exe").replace_filename("icd.json");
    if (name == "swiftshader")
        return "/usr/lib/chromium/vk_swiftshader_icd.json";
    if (name != "lavapipe")
        return name;
    for (const char* suffix : {".x86_64", ".aarch64", ""})
        if (fs::path path = std::string("/usr/share/vulkan/icd.d/lvp_icd") + suffix + ".json"; fs::exists(path))
            return path;
    return "/usr/share/vulkan/icd.d/lvp_icd.json";
}

Driver parseDriver(const std::string& text) {
    const std::vector<std::string> parts = split(text, ':');
    const fs::path manifest = manifestOf(parts[0]);
    if (!fs::is_regular_file(manifest))
        throw std::invalid_argument("the driver \"" + parts[0] + "\" has no manifest at " + manifest.string());
    Driver driver{
        fs::path(parts[0]).stem(), fs::absolute(manifest), {parts.begin() + 1, parts.end()}, parts[0] != "extrema"};
    for (const std::string& variable : driver.variables) {
        if (variable.find('=') == std::string::npos)
            throw std::invalid_argument("\"" + variable + "\" is not of the form NAME=value");
        driver.label += "-" + variable.substr(variable.find('=') + 1);
    }
    return driver;
}

Task parseTask(const std::string& text) {
    const std::vector<std::string> parts = split(text, ',');
    const auto part = [&](size_t index) {
        return parseNumber("--task", index < parts.size() ? parts[index] : "", 0, 1e6);
    };
    return {static_cast<size_t>(part(0)), static_cast<size_t>(part(1)), static_cast<int>(part(2))};
}

void setOption(Options& options, const std::string& option, const std::string& value) {
    if (option == "--scenes")
        std::ranges::transform(split(value, ','), std::back_inserter(options.scenes), findScene);
    else if (option == "--drivers")
        std::ranges::transform(split(value, ','), std::back_inserter(options.drivers), parseDriver);
    else if (option == "--frames")
        options.frames = static_cast<uint32_t>(parseNumber(option, value, 1, 100000));
    else if (option == "--warm-up")
        options.warmUpSeconds = parseNumber(option, value, 0, 3600);
    else if (option == "--scale")
        options.size.scale = parseNumber(option, value, 0.001, 100);
    else if (option == "--resolution")
        options.size.resolution = parseNumber(option, value, 0.01, 4);
    else if (option == "--pictures" && !value.empty())
        options.pictureFolder = value;
    else if (option == "--chart" && !value.empty())
        options.chartPath = value;
    else if (option == "--task")
        options.task = parseTask(value);
    else
        throw std::invalid_argument("\"" + option + "\" is not an option, or lacks its value");
}

void applyDefaults(Options& options) {
    if (options.scenes.empty())
        for (const Scene& scene : allScenes())
            options.scenes.push_back(&scene);
    if (options.drivers.empty())
        for (const char* name : {"extrema", "lavapipe", "swiftshader"})
            if (fs::exists(manifestOf(name)))
                options.drivers.push_back(parseDriver(name));
}

} // namespace

Options parseOptions(const std::vector<std::string>& arguments) {
    Options options{.arguments = arguments};
    for (size_t index = 0; index < arguments.size(); ++index) {
        const std::string& option = arguments[index];
        if (option == "--help" || option == "-h")
            options.help = true;
        else if (option == "--in-process")
            options.inProcess = true;
        else
            setOption(options, option, ++index < arguments.size() ? arguments[index] : "");
    }
    applyDefaults(options);
    if (options.drivers.empty())
        throw std::invalid_argument("found no driver");
    if (options.inProcess && options.drivers.size() != 1)
        throw std::invalid_argument("--in-process needs --drivers with one driver");
    return options;
}

void printUsage() {
    std::fputs(usage, stdout);
    for (const Scene& scene : allScenes())
        std::printf("  %-16s %s\n", scene.name, scene.description);
}

} // namespace bench
