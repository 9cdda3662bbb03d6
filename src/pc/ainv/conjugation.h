#pragma once

#include "pc/ainv/factors.h"
#include "pc/ainv/scaled_block.h"

namespace gridsweep::ainv {

struct Dropping {
  Real tolerance;
  Index max_fill;
};

/// Collective. Incomplete (bi)conjugation of the unit vectors, so that W^T A Z is nearly diagonal: AINV, or SAINV if
/// `stabilized`. May throw a Breakdown.
Factors conjugate(const ScaledBlock &block, bool stabilized, const Dropping &dropping);

} // namespace gridsweep::ainv
