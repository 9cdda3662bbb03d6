// The coefficients of the polynomials.
#pragma once

#include "kernels/view.h"

#include <vector>

namespace gridsweep::lsp {

struct Bounds {
  Real low, high;
};

/// x_n = x_(n-1) + alpha_n (b - A x_(n-1)) + beta_n (x_(n-1) - x_(n-2)), from x_(-1) = 0, gives x_n = p_n(A) b.
struct Coefficients {
  Real alpha, beta;
};
/// For n from 0 to the degree.
using Recurrence = std::vector<Coefficients>;

/// Minimises the integral of (1 - x p(x))^2 (x - low)^c (high - x)^d, for 0 <= low <= high.
Recurrence least_squares(Index degree, Bounds bounds, Real c, Real d);
/// Minimises the largest |1 - x p(x)|, for 0 < low <= high.
Recurrence minmax(Index degree, Bounds bounds);

} // namespace gridsweep::lsp
