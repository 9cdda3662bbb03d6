// Products with sparse matrices whose neighbouring columns tend to have the same offsets, as those from a grid do.
#pragma once

#include "kernels/view.h"

namespace gridsweep {

/// A square matrix in slices of adjacent columns. Within a slice, entries on a common diagonal form a band, which needs
/// one index and no gather. The rest are strays.
struct Slices {
  static constexpr Index width = 8;

  struct Start {
    Index band, stray;
  };
  struct Stray {
    Index place; // row * width + the column within the slice
    Real value;
  };

  const Start *starts;     // by slice, and one more
  const Index *band_rows;  // of the entry in the first column; all rows of a band exist
  const Real *band_values; // `width` per band
  const Stray *strays;
};

/// y = left * diag(weights) * right^T * x. The weights are padded to whole slices.
void multiply_factors(Index size, const Slices &left, const Real *weights, const Slices &right, const Real *x, Real *y);

} // namespace gridsweep
