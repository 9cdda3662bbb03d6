// The passes of a CG iteration, fused, for one contiguous line of unknowns.
#pragma once

#include "kernels/view.h"

namespace gridsweep {

/// x += alpha * p, then p = z + correction + beta * p. With beta = 0 the old p may be anything, provided that
/// alpha is 0 too. The correction may be null. Returns |z + correction|^2.
Real update_direction(Index count, Real alpha, Real beta, const Real *z, const Real *correction, Real *p, Real *x);

/// A line of a stencil matrix: unknown i has coefficients[t][i] in the column of i + deltas[t].
struct LineTerms {
  Index count = 0;
  std::array<const Real *, 27> coefficients{};
  std::array<Index, 27> deltas{};
};

/// q = A p. Returns p . q.
Real multiply_line(Index count, const LineTerms &terms, const Real *p, Real *q);

/// r -= alpha * q, then sums += r unless that is null. Returns |r|^2.
Real update_residual(Index count, Real alpha, const Real *q, Real *r, Real *sums);

} // namespace gridsweep
