#pragma once

namespace gridsweep {

/// The instruction set to which the kernels dispatch on this processor.
const char *simd_target();

} // namespace gridsweep
