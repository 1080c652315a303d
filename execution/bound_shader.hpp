#pragma once

#include <memory>
#include <mutex>
#include <string>

#include "base/log.hpp"
#include "execution/shared_program.hpp"
#include "shader/shader.hpp"

namespace extrema::execution {

/// A shader as a pipeline holds it: with the programs that were made from it, which go when it goes.
class BoundShader final : public shader::Named {
public:
    explicit BoundShader(std::shared_ptr<const shader::Shader> shader) : shader_(std::move(shader)) {}

    const shader::Shader& shader() const { return *shader_; }
    const shader::Interface& interface() const { return shader_->interface(); }

    /// The program that `emitter` makes for a key, unless it is still at hand. An error in making it names the shader.
    template <class Key>
    SharedProgram program(const Key& key, FunctionRef<void()> emitter) const {
        try {
            return shareProgram(programs_, key, stageName(), emitter, {.lanes = interface().lanes});
        } catch (const Error& error) {
            throw Error("the " + describe() + " cannot be run: " + error.what());
        }
    }

    /// The debug name of the pipeline, as the application gave it.
    void setName(std::string_view name);
    std::string name() const override;

    /// Such as: pipeline "sky".
    std::string describePipeline() const;

    /// Such as: fragment shader of pipeline "sky".
    std::string describe() const;

    /// Runs one of its programs. Throws Timeout if a loop of the shader finds the submission cancelled, and Error if
    /// one of its rays meets a fault.
    void run(const ir::Program& program, const void* arguments, uint32_t instances = 1) const;

    /// Returns whether it had been marked before.
    bool markDrawn() const { return drawn_.load(std::memory_order_relaxed) || drawn_.exchange(true); }

    /// True the first time for each of 64 sites.
    bool isFirstReport(uint32_t site) const { return ((reported_.fetch_or(uint64_t{1} << site) >> site) & 1) == 0; }

private:
    const char* stageName() const;

    std::shared_ptr<const shader::Shader> shader_;
    const bool mayTimeOut_ = settings().timeoutSeconds > 0;
    mutable ir::ProgramCache programs_;
    mutable std::mutex mutex_;
    std::string name_;
    mutable std::atomic<uint64_t> reported_ = 0;
    mutable std::atomic<bool> drawn_ = false;
};

} // namespace extrema::execution
