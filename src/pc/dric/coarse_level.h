#pragma once

#include "factor/line_correction.h"
#include "pc/dric/aggregates.h"
#include "petsc/array_vec.h"

#include <gridsweep.h>

namespace gridsweep {

/// The additive correction weight * Z (Z^T A Z)^-1 Z^T, with a KSP for the inverse.
class CoarseLevel final : public LineCorrection {
public:
  /// Collective. `coarse` is the Galerkin matrix of the aggregates.
  CoarseLevel(PC pc, Aggregates aggregates, const Stencil &coarse, Real weight, GridsweepPrecision precision);

  Real *input_line(const Triple &line) const override;
  Real solve(const Real *x, bool transposed) const override;
  const Real *output_line(const Triple &line) const override;

  KSP ksp() const { return ksp_; }
  std::string describe() const;

private:
  void choose_solver(const Stencil &coarse, GridsweepPrecision precision);

  Aggregates aggregates_;
  Real weight_;
  OwnedMat matrix_;
  ArrayVec rhs_, solution_;
  OwnedKSP ksp_;
};

} // namespace gridsweep
