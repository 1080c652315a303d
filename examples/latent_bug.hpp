// The frame of the examples whose bug only a stand-in shows.
#pragma once

#include <cstdio>
#include <stdexcept>
#include <string>
#include <string_view>

#include "examples/client/client.hpp"

namespace example {

struct Outcome {
    bool isRight = false;
    std::string text;
};

/// Exits with 0 for the right result, 1 for a wrong one, and 2 for an error. --fixed runs the code without the bug.
inline int runWithLatentBug(int count, char** arguments, Outcome (*attempt)(bool fixed)) {
    const bool fixed = count == 2 && std::string_view(arguments[1]) == "--fixed";
    try {
        if (count > 1 && !fixed)
            throw std::runtime_error("the only option is --fixed");
        const Outcome outcome = attempt(fixed);
        std::printf("%s: %s\n", outcome.isRight ? "pass" : "FAIL", outcome.text.c_str());
        return outcome.isRight ? 0 : 1;
    } catch (const std::exception& error) {
        std::fprintf(stderr, "%s: %s\n", arguments[0], error.what());
        return 2;
    }
}

/// Runs one workgroup, with the buffer at binding 0.
inline void dispatchOnce(const client::Device& device, const std::string& shader, VkBuffer buffer) {
    const client::DescriptorSet set(device, {client::storageBuffer(buffer)});
    const client::Pipeline pipeline = makeComputePipeline(device, {.shader = shader, .layouts = {set.layout()}});
    run(device, [&](client::Commands& commands) {
        commands.bind(pipeline, {set});
        commands.dispatch(1);
    });
}

} // namespace example
