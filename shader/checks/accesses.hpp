// The hooks before accesses to memory and images, and those of barriers.
#pragma once

#include "sampler/operation.hpp"
#include "shader/memory/pointer.hpp"

namespace extrema::shader {

/// A scalar or a vector in memory, from where a pointer points.
struct MemoryPiece {
    uint32_t offset;
    uint32_t count;
    uint32_t bytes; ///< Of each.
    uint32_t stride;
    bool isCoherent;
};

/// A mark for each component, or absent ones.
using ComponentMarks = std::array<ir::UInt, 4>;

/// `inside` is as a Location's mask.
ComponentMarks noteLoad(Context& context, const Pointer& pointer, const MemoryPiece& components, ir::Mask inside);
/// None of the values is a Bool.
void noteStore(Context& context, const Pointer& pointer, const MemoryPiece& components, ir::Mask inside,
               std::span<const ir::Value> bits);
/// An atomic that reads and writes. Returns the mark of the old value.
ir::UInt noteUpdate(Context& context, const Pointer& pointer, ir::Mask inside, ir::Value operand, bool usesOldValue);
/// The lines of a cooperative matrix, if it is `inside`.
void noteLines(Context& context, const Pointer& pointer, ir::UInt stride, uint32_t count, uint32_t bytes,
               ir::Mask inside, bool stores);
void noteStructureRead(Context& context, ir::Pointer structure);

/// While it lives, the accesses are an atomic's, whose scope and semantics have their ids from `word` on.
class AtomicScope {
public:
    AtomicScope(Context& context, Instruction instruction, uint32_t word);
    ~AtomicScope();
    AtomicScope(const AtomicScope&) = delete;
    AtomicScope& operator=(const AtomicScope&) = delete;

private:
    Context& context_;
};

/// An OpControlBarrier or an OpMemoryBarrier.
void noteBarrier(Context& context, Instruction instruction);

/// Says where a variable's descriptors are in a pooled set.
void noteBinding(Context& context, const Variable& variable, uint32_t set, const BindingLayout& layout);

/// The view that an image's descriptor stands for: see checks::ViewUse.
ir::Pointer viewOfDescriptor(Context& context, ir::Pointer descriptor);
/// Before an image operation, whose operands have that view. Returns the mark of its result, or an absent one.
ir::UInt noteTexel(Context& context, const sampler::Operation& operation, const sampler::Operands& operands,
                   ir::Pointer descriptor, const Variable* variable, bool isInputAttachment);

} // namespace extrema::shader
