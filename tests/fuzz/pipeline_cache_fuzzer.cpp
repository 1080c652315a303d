// An input is read twice: as a cache's records, and as one shader under a good checksum, which no mutation would find.
#include <filesystem>
#include <fstream>
#include <iterator>

#define XXH_INLINE_ALL
#include <xxhash.h>

#include "icd/pipeline/shader_record.hpp"
#include "tests/fuzz/harness.hpp"

using namespace extrema;

namespace {

void readShader(std::span<const std::byte> bytes) {
    if (const auto shader = shader::Shader::deserialize(bytes))
        fuzz::link(*shader);
}

void writeSeed(const std::string& name, std::span<const std::byte> bytes) {
    std::ofstream(EXTREMA_CORPUS "/pipeline_cache/" + name, std::ios::binary)
        .write(reinterpret_cast<const char*>(bytes.data()), static_cast<std::streamsize>(bytes.size()));
}

} // namespace

/// Seeds the corpus with what the driver stores for the seed shaders.
extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
    for (const auto& entry : std::filesystem::directory_iterator(EXTREMA_CORPUS "/spirv")) {
        if (entry.path().extension() != ".spv")
            continue;
        std::ifstream file(entry.path(), std::ios::binary);
        const std::vector<uint8_t> module(std::istreambuf_iterator<char>(file), {});
        const auto shader = fuzz::translate(module);
        if (!shader)
            throw std::runtime_error("a seed does not translate: " + entry.path().string());
        const std::vector<std::byte> bytes = shader->serialize();
        writeSeed(entry.path().stem().string() + ".shader",
                  std::span(bytes).first(bytes.size() - sizeof(XXH64_hash_t)));
        const icd::ShaderRecord record{{}, bytes};
        std::vector<std::byte> stored(record.size());
        record.write(stored.data());
        writeSeed(entry.path().stem().string() + ".record", stored);
    }
    return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
    const std::span<const std::byte> input = std::as_bytes(std::span(data, size));
    std::span<const std::byte> rest = input;
    while (const auto record = icd::ShaderRecord::read(rest))
        readShader(record->payload);

    std::vector<std::byte> sealed(input.begin(), input.end());
    const XXH64_hash_t checksum = XXH3_64bits(data, size);
    const auto checksumBytes = std::as_bytes(std::span(&checksum, 1));
    sealed.insert(sealed.end(), checksumBytes.begin(), checksumBytes.end());
    readShader(sealed);
    return 0;
}
