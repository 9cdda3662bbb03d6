#pragma once

#include "factor/row_factors.h"
#include "factor/stencil_factorization.h"
#include "grid/fixed_rows.h"
#include "grid/read_stencil.h"
#include "grid/spare_stencil.h"
#include "petsc/description.h"

namespace gridsweep {

using Factorization = std::variant<StencilFactorization, RowFactors>;

/// A matrix, read for an incomplete factorization: as a stencil if it is one, otherwise as each rank's own block.
/// All functions are collective.
class FactorInput {
public:
  FactorInput(PC owner, Mat source, StoredZeros stored_zeros);

  /// Null on the general path.
  const Stencil *stencil() const { return stencil_ ? &*stencil_ : nullptr; }
  const FixedRows &fixed_rows() const { return *fixed_rows_; }
  const LocalBlock &block() const { return *block_; }

  const Dominance &dominance() const { return stencil_ ? fixed_rows_->dominance() : block_->dominance(); }
  DirichletRows dirichlet_rows() const { return stencil_ ? fixed_rows_->dirichlet_rows() : block_->fixed_rows(); }
  const Description &path() const { return path_; }

  /// If no two neighbours of a point are neighbours of each other, ILU(0) changes only the diagonal.
  bool may_have_triangles() const;
  /// ILU(k) in natural order. It refers to this object.
  Factorization factorize_naturally(Index levels, const Relaxation &relaxation) const;

  void give_stencil_to(SpareStencil &spare) &&;

  PC const pc;
  Mat const matrix;
  const StoredZeros zeros;

private:
  std::optional<Stencil> stencil_;
  std::optional<FixedRows> fixed_rows_;
  std::optional<LocalBlock> block_;
  Description path_;
};

} // namespace gridsweep
