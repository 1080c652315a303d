#include "bench/measure.hpp"

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <fstream>

#include <malloc.h>
#include <unistd.h>

#include "bench/child.hpp"

namespace bench {
namespace {

constexpr uint32_t maxColdRuns = 5;

double statusMegabytes(const std::string& field) {
    std::ifstream status("/proc/self/status");
    for (std::string line; std::getline(status, line);)
        if (line.starts_with(field))
            return std::strtod(line.c_str() + field.size(), nullptr) / 1024;
    return 0;
}

/// Returns what is resident now.
double resetPeakMemory() {
    malloc_trim(0);
    std::ofstream("/proc/self/clear_refs") << "5";
    return statusMegabytes("VmRSS:");
}

/// glslang builds its tables on first use. They are no part of a driver's memory.
void loadShaderCompiler() {
    for (const auto stage : {VK_SHADER_STAGE_VERTEX_BIT, VK_SHADER_STAGE_FRAGMENT_BIT, VK_SHADER_STAGE_COMPUTE_BIT})
        client::compileGlsl(stage, "void main() {}");
}

Time median(std::vector<Time> times) {
    const size_t middle = times.size() / 2;
    std::ranges::sort(times, {}, &Time::wall);
    const double wall = times[middle].wall;
    std::ranges::sort(times, {}, &Time::cpu);
    return {wall, times[middle].cpu};
}

Measurement measureSteady(const Scene& scene, const Options& options) {
    loadShaderCompiler();
    const double baseline = resetPeakMemory();
    Stage stage(options.size, scene.needsExtensions);
    const Workload workload = scene.steady(stage);
    client::Commands commands(stage.device);
    const auto frame = [&] {
        const Stopwatch stopwatch;
        commands.reset();
        workload.record(commands);
        commands.submit();
        return stopwatch.elapsed();
    };
    resetPeakMemory();
    const double firstFrame = stage.pipelineSeconds() + frame().wall;
    for (const Stopwatch warmUp; warmUp.elapsed().wall < options.warmUpSeconds;)
        frame();
    std::vector<Time> times(options.frames);
    std::ranges::generate(times, frame);
    const double own =
        statusMegabytes("VmHWM:") - baseline - static_cast<double>(stage.residentResourceBytes()) / (1 << 20);
    return {{Outcome::Measured, median(times), firstFrame, std::max(own, 0.0)}, workload.picture()};
}

Measurement measureCold(const Scene& scene, const Options& options) {
    const double baseline = resetPeakMemory();
    ColdRun run = scene.cold(options.size);
    return {{Outcome::Measured, run.time, run.time.wall, statusMegabytes("VmHWM:") - baseline}, std::move(run.picture)};
}

Measurement failure(const Scene& scene, const Driver& driver, const std::exception& error) {
    std::fprintf(stderr, "%s on %s: %s\n", scene.name, driver.label.c_str(), error.what());
    return {};
}

Measurement measureHere(const Scene& scene, const Driver& driver, const Options& options) {
    client::selectDriver(driver.manifest);
    setenv("MESA_SHADER_CACHE_DISABLE", "true", 1);
    for (const std::string& variable : driver.variables) {
        const size_t equals = variable.find('=');
        setenv(variable.substr(0, equals).c_str(), variable.substr(equals + 1).c_str(), 1);
    }
    try {
        return scene.steady != nullptr ? measureSteady(scene, options) : measureCold(scene, options);
    } catch (const Unsupported&) {
        return {{Outcome::Unsupported}};
    } catch (const std::exception& error) {
        return failure(scene, driver, error);
    }
}

struct Header {
    Figures figures;
    uint32_t width;
    uint32_t height;
};

/// A forked process would share this one's heap, and pay a page fault for each part of it that it wrote to.
[[noreturn]] void startAgain(const Options& options, const Task& task) {
    std::vector<std::string> arguments{"extrema_bench"};
    arguments.insert(arguments.end(), options.arguments.begin(), options.arguments.end());
    arguments.insert(arguments.end(), {"--task", std::to_string(task.scene) + "," + std::to_string(task.driver) + "," +
                                                     std::to_string(task.resultFile)});
    std::vector<char*> pointers(arguments.size() + 1);
    std::ranges::transform(arguments, pointers.begin(), [](std::string& each) { return each.data(); });
    execv(std::filesystem::read_symlink("/proc/self/exe").c_str(), pointers.data());
    throw std::runtime_error(std::string("cannot start a process: ") + std::strerror(errno));
}

Measurement measureInChild(size_t scene, size_t driver, const Options& options) {
    try {
        const File file = writeInChild([&](std::FILE* result) {
            startAgain(options, {scene, driver, dup(fileno(result))});
        });
        Header header{};
        readBytes(file.get(), &header, sizeof header);
        return {header.figures, {header.width, header.height, readVector<uint8_t>(file.get())}};
    } catch (const std::runtime_error& error) {
        return failure(*options.scenes[scene], options.drivers[driver], error);
    }
}

} // namespace

void runTask(const Task& task, const Options& options) {
    const Measurement result = measureHere(*options.scenes.at(task.scene), options.drivers.at(task.driver), options);
    const File file(fdopen(task.resultFile, "w"), std::fclose);
    if (!file)
        throw std::runtime_error("the task's result file is not open");
    const Header header{result.figures, result.picture.width, result.picture.height};
    writeBytes(file.get(), &header, sizeof header);
    writeVector(file.get(), result.picture.rgba);
}

Measurement measure(size_t scene, size_t driver, const Options& options) {
    if (options.inProcess)
        return measureHere(*options.scenes[scene], options.drivers[driver], options);
    const uint32_t runs = options.scenes[scene]->cold != nullptr ? std::min(options.frames, maxColdRuns) : 1;
    Measurement result;
    std::vector<Time> times;
    while (times.size() < runs) {
        result = measureInChild(scene, driver, options);
        if (result.figures.outcome != Outcome::Measured)
            return result;
        times.push_back(result.figures.time);
    }
    result.figures.time = median(times);
    return result;
}

} // namespace bench
