// The vector extensions of x86-64 that both the processor and the system support.
#pragma once

namespace extrema::os {

/// With FMA and BMI2.
bool hasAvx2();

/// Its parts F, BW, CD, DQ and VL.
bool hasAvx512();

} // namespace extrema::os
