#include <cstdlib>

#include "tests/fuzz/harness.hpp"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
    const auto shader = fuzz::translate({data, size});
    if (!shader)
        return 0;
    // Reading it back also runs the IR's validator on the translation.
    if (!extrema::shader::Shader::deserialize(shader->serialize()))
        std::abort();
    fuzz::link(*shader);
    return 0;
}
