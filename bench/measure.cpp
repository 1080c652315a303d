#include "bench/measure.hpp"

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <fstream>

#include <malloc.h>
#include <sys/wait.h>
#include <unistd.h>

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
    const double baseline = resetPeakMemory();
    Stage stage(options.size);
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

Measurement measureHere(const Scene& scene, const Driver& driver, const Options& options) {
    client::selectDriver(driver.manifest);
    setenv("MESA_SHADER_CACHE_DISABLE", "true", 1);
    for (const std::string& variable : driver.variables) {
        const size_t equals = variable.find('=');
        setenv(variable.substr(0, equals).c_str(), variable.substr(equals + 1).c_str(), 1);
    }
    try {
        loadShaderCompiler();
        return scene.steady != nullptr ? measureSteady(scene, options) : measureCold(scene, options);
    } catch (const Unsupported&) {
        return {{Outcome::Unsupported}};
    } catch (const std::exception& error) {
        std::fprintf(stderr, "%s on %s: %s\n", scene.name, driver.label.c_str(), error.what());
        return {};
    }
}

struct Header {
    Figures figures;
    uint32_t width;
    uint32_t height;
};

bool send(std::FILE* file, const Measurement& result) {
    const Header header{result.figures, result.picture.width, result.picture.height};
    const std::vector<uint8_t>& pixels = result.picture.rgba;
    return std::fwrite(&header, sizeof header, 1, file) == 1 &&
           (pixels.empty() || std::fwrite(pixels.data(), pixels.size(), 1, file) == 1) && std::fflush(file) == 0;
}

Measurement receive(std::FILE* file) {
    std::rewind(file);
    Header header{};
    if (std::fread(&header, sizeof header, 1, file) != 1)
        return {};
    std::vector<uint8_t> pixels(size_t{4} * header.width * header.height);
    if (!pixels.empty() && std::fread(pixels.data(), pixels.size(), 1, file) != 1)
        return {};
    return {header.figures, {header.width, header.height, std::move(pixels)}};
}

Measurement measureInChild(const Scene& scene, const Driver& driver, const Options& options) {
    loadShaderCompiler();
    std::fflush(nullptr);
    const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::tmpfile(), std::fclose);
    const pid_t child = file ? fork() : -1;
    if (child < 0)
        throw std::runtime_error(std::string("cannot start a process: ") + std::strerror(errno));
    if (child == 0)
        std::exit(send(file.get(), measureHere(scene, driver, options)) ? 0 : 1);
    int status = 0;
    waitpid(child, &status, 0);
    if (WIFSIGNALED(status))
        std::fprintf(stderr, "%s on %s: %s\n", scene.name, driver.label.c_str(), strsignal(WTERMSIG(status)));
    return status == 0 ? receive(file.get()) : Measurement{};
}

} // namespace

Measurement measure(const Scene& scene, const Driver& driver, const Options& options) {
    if (options.inProcess)
        return measureHere(scene, driver, options);
    const uint32_t runs = scene.cold != nullptr ? std::min(options.frames, maxColdRuns) : 1;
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
