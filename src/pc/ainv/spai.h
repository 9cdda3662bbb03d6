#pragma once

#include "pc/ainv/factors.h"
#include "pc/ainv/scaled_block.h"

namespace gridsweep::ainv {

/// Collective. Grote and Huckle's SPAI, as Z with W = I. Each column c minimises |A c - e| over a pattern that grows
/// from the diagonal until that norm is within the tolerance. May throw a Breakdown.
Factors minimize_residuals(const ScaledBlock &block, Real tolerance, Index max_fill);

} // namespace gridsweep::ainv
