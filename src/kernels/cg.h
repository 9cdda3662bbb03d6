// The passes of a CG iteration, fused, for one contiguous line of unknowns.
#pragma once

#include "kernels/algebra.h"

namespace gridsweep {

/// x += alpha * p, then p = z + correction + beta * p. With beta = 0 the old p may be anything, provided that
/// alpha is 0 too. The correction may be null. Returns |z + correction|^2.
Real update_direction(Index count, Real alpha, Real beta, const Real *z, const Real *correction, Real *p, Real *x);

/// The number of rows in which A x and `expected` differ by more than `tolerance` times the sum of |a_ij x_j|.
Real product_misfit(Index count, const LineTerms &terms, const Real *x, const Real *expected, Real tolerance);

/// q = A p. Returns p . q.
Real multiply_line(Index count, const LineTerms &terms, const Real *p, Real *q);

/// r -= alpha * q, then sums += r unless that is null. Returns |r|^2.
Real update_residual(Index count, Real alpha, const Real *q, Real *r, Real *sums);

} // namespace gridsweep
