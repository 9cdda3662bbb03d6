#pragma once

#include "pc/sadi/iteration.h"

namespace gridsweep::sadi {

/// Tests cycles for positive definiteness on a symmetric splitting.
///
/// CG cannot reduce the part of a residual that belongs to a negative eigenvalue without meeting a negative inner
/// product. If it removes a random residual altogether, there is no such part. This holds for any positive definite
/// matrix in CG, so the probe shifts the matrix: that hides the smooth errors which make real solves long.
class Probe {
public:
  Probe(const Splitting &splitting, const Iteration &iteration);

  /// Collective. False also if CG needs more than `max_steps`, as it does close to indefiniteness.
  bool passes(const Cycle &cycle, Real shift, Index max_steps) const;

private:
  const Stencil &matrix_;
  const Splitting &splitting_;
  const Iteration &iteration_;
  // No solution is formed, and the iteration lends its scratch: KSPCG would take five vectors instead of two.
  Field residual_, direction_;
};

} // namespace gridsweep::sadi
