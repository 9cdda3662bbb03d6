#pragma once

#include "kernels/slices.h"
#include "pc/ainv/sparse.h"

namespace gridsweep::ainv {

/// Owns a matrix in the layout of Slices.
class SlicedMatrix {
public:
  /// Of diag(row_scale) * columns.
  SlicedMatrix(const SparseVectors &columns, const Real *row_scale);

  Slices slices() const { return {starts_.data(), band_rows_.data(), band_values_.data(), strays_.data()}; }
  Index entry_count() const { return entry_count_; }

private:
  Index entry_count_;
  Buffer<Slices::Start> starts_;
  GrowingBuffer<Index> band_rows_;
  GrowingBuffer<Real> band_values_;
  GrowingBuffer<Slices::Stray> strays_;
};

} // namespace gridsweep::ainv
