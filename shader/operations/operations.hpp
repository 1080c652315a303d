// The instructions inside a block, by family. A function that returns bool says whether the instruction was its own.
#pragma once

#include "shader/translate/context.hpp"

namespace extrema::shader {

/// Any instruction but a phi, a call or one that ends a block.
void translateInstruction(Context& context, Instruction instruction);

/// Everything that works on each component alone: arithmetic, bits, comparisons and conversions.
bool translateArithmetic(Context& context, Instruction instruction);

bool translateComposite(Context& context, Instruction instruction);
bool translateExtendedInteger(Context& context, Instruction instruction);
bool translateLinearAlgebra(Context& context, Instruction instruction);
bool translateCooperativeMatrix(Context& context, Instruction instruction);
bool translateMemoryAccess(Context& context, Instruction instruction);
bool translateSynchronization(Context& context, Instruction instruction);
bool translateImage(Context& context, Instruction instruction);
bool translateDerivative(Context& context, Instruction instruction);
bool translateSubgroup(Context& context, Instruction instruction);
void translateGlsl(Context& context, Instruction instruction);

/// The pointer at word `pointerWord`, under the memory operands from word `maskWord`.
Pointer accessedPointer(Context& context, Instruction instruction, uint32_t pointerWord, uint32_t maskWord);

void constructComposite(Context& context, Instruction instruction);
void replicateComposite(Context& context, Instruction instruction);
void demote(Context& context);

} // namespace extrema::shader
