#pragma once

#include "pc/sadi/splitting.h"

namespace gridsweep::sadi {

/// Collective. The extreme eigenvalues of each part of a symmetric splitting, from SLEPc with the PC's prefix.
std::vector<Interval> estimate_spectra(PC pc, const Splitting &splitting);

} // namespace gridsweep::sadi
