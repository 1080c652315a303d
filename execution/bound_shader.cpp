#include "execution/bound_shader.hpp"

#include "base/log.hpp"
#include "base/os/clock.hpp"
#include "checks/site.hpp"
#include "execution/timeout.hpp"
#include "shader/rays/calls.hpp"

namespace extrema::execution {
namespace {

/// It names its shader already, so the shaders that called that one pass it on as it is.
class NamedFault : public Error {
public:
    using Error::Error;
};

} // namespace

void BoundShader::setName(std::string_view name) {
    const std::lock_guard lock(mutex_);
    name_ = printable(name);
}

std::string BoundShader::name() const {
    const std::lock_guard lock(mutex_);
    return name_;
}

const char* BoundShader::stageName() const {
    return checks::nameOfStage(interface().stage);
}

std::string BoundShader::describePipeline() const {
    const std::string pipeline = name();
    return pipeline.empty() ? "an unnamed pipeline" : "pipeline \"" + pipeline + "\"";
}

std::string BoundShader::describe() const {
    return stageName() + (" shader of " + describePipeline());
}

void BoundShader::run(const ir::Program& program, const void* arguments, uint32_t instances) const {
    const uint64_t start = mayTimeOut_ ? os::monotonicNanoseconds() : 0;
    if (program.run(arguments, instances))
        return;
    try {
        shader::rethrowFailedCall();
    } catch (const Timeout&) {
        throw;
    } catch (const NamedFault&) {
        throw;
    } catch (const Error& error) {
        throw NamedFault("in the " + describe() + ", " + error.what());
    }
    throw Timeout("the " + describe() + " was still running" + shader_->whereStopped(), start);
}

} // namespace extrema::execution
