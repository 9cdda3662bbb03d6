#pragma once

#include "pc/ainv/sparse.h"

#include <optional>

namespace gridsweep::ainv {

/// An approximate inverse Z diag(weights) W^T of a ScaledBlock, by columns.
struct Factors {
  explicit Factors(Index size) : weights(size) {}

  SparseVectors z{0, 0};
  std::optional<SparseVectors> w; // none if W = Z
  Buffer<Real> weights;
  Index replaced_pivots = 0;
};

} // namespace gridsweep::ainv
