#pragma once

#include "rays/trace/batch.hpp"

namespace extrema::rays {

/// Takes the rays in `lanes` on, until each has ended or has a candidate for a shader to judge. Returns those that have
/// one. Throws extrema::Error, naming the fault, if a ray meets a structure that is damaged or gone.
uint32_t proceed(Batch& batch, uint32_t lanes);

/// Emits the program that proceed() runs. Its argument is the batch.
void emitTraversal();

} // namespace extrema::rays
