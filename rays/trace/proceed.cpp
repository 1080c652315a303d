// All shaders share one traversal program, so it is prepared and compiled once, and adds nothing to their size.
#include <atomic>
#include <cinttypes>
#include <mutex>

#include "base/lasting.hpp"
#include "base/log.hpp"
#include "ir/program.hpp"
#include "rays/trace/traversal.hpp"

namespace extrema::rays {
namespace {

class SharedTraversal {
public:
    const ir::Program& program() {
        if (const ir::Program* made = program_.load(std::memory_order_acquire))
            return *made;
        const std::lock_guard lock(making_);
        if (!owner_)
            owner_ = std::make_unique<const ir::Program>("ray traversal", [] { emitTraversal(); });
        program_.store(owner_.get(), std::memory_order_release);
        return *owner_;
    }

private:
    std::mutex making_;
    std::unique_ptr<const ir::Program> owner_;
    std::atomic<const ir::Program*> program_ = nullptr;
};

Lasting<SharedTraversal> traversal;

const char* describe(Fault fault) {
    switch (fault) {
    case Fault::NoStructure: return "does not exist, or has been destroyed";
    case Fault::NoTopLevel: return "is not a top level that has been built";
    case Fault::NoBottomLevel: return "is not a bottom level that has been built";
    case Fault::BadLink: return "is damaged: a link leads outside it";
    default: return "is damaged: its links form no tree";
    }
}

} // namespace

uint32_t proceed(Batch& batch, uint32_t lanes) {
    batch.lanes = lanes;
    batch.fault = Fault::None;
    traversal->program().runAsRoutine(&batch, 1);
    if (batch.fault != Fault::None)
        throw Error(
            formatText("the acceleration structure at 0x%" PRIx64 " %s", batch.faultAddress, describe(batch.fault)));
    return batch.lanes;
}

} // namespace extrema::rays
