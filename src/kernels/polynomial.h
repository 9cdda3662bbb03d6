// The steps of a three-term recurrence with a stencil, several at a time in the cache.
#pragma once

#include "kernels/algebra.h"

namespace gridsweep::polynomial {

/// result = on_current * current + on_older * older + on_defect * scale * (rhs - the terms times current)
/// on the points from `begin` up to `end`. Without `current` only the right-hand side counts. `result` may be `older`.
struct Step {
  Real on_current, on_older, on_defect;
  ConstView current, older;
  View result;
  Triple begin, end;
};

struct Operands {
  const std::vector<Term> &terms;
  ConstView scale, rhs;
  /// The distinct arrays that the steps touch, to be fetched before they are needed.
  const std::vector<ConstView> &streams;
};

/// How a box is cut so that the data of `depth` steps stay in the cache.
struct Tiling {
  Tiling(const Triple &extent, Index steps, Index stream_count);

  Index depth;
  Triple tile;
  int axis; // along which consecutive tiles follow each other
};

/// The same as the steps one after the other, if the points of each lie among those of the first, and each reads its
/// neighbours from the result of the one before and overwrites only what the one before that has written.
void run(const Operands &operands, const std::vector<Step> &steps, const Tiling &tiling);

} // namespace gridsweep::polynomial
