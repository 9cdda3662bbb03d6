// One step of a block triangular sweep: a factored tridiagonal solve along a single contiguous line.
//
// Each line waits for the one before it, so the SIMD lanes hold consecutive points and the recurrences are prefix
// scans.
#pragma once

#include "kernels/view.h"

namespace gridsweep {

/// (I + lower) * pivots * (I + upper). Edge i joins points i - 1 and i; edges 0 and `length` hold zeros.
struct FactoredLine {
  const Real *lower; // by edge
  const Real *inverse_pivots;
  const Real *upper; // by edge
};

/// result = addend + block^-1 (rhs - the sum of couplings * neighbours)
struct CoupledLine {
  static constexpr int max_neighbours = 4;

  FactoredLine block{};
  const Real *rhs = nullptr;    // optional
  const Real *addend = nullptr; // optional
  Real *result = nullptr;       // may be the right-hand side or the addend
  int neighbour_count = 0;
  std::array<const Real *, max_neighbours> couplings{}, neighbours{};
};

/// Meanwhile fetches the arrays of `next` into the cache. The scratch holds one line.
void solve_coupled_line(Index length, const CoupledLine &line, const CoupledLine &next, Real *scratch);

} // namespace gridsweep
