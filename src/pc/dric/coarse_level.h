#pragma once

#include "factor/line_correction.h"
#include "pc/dric/aggregates.h"
#include "pc/dric/coarse_solver.h"

namespace gridsweep {

/// The additive correction weight * Z (Z^T A Z)^-1 Z^T, with a KSP for the inverse.
class CoarseLevel final : public LineCorrection {
public:
  /// Collective. `coarse` is the Galerkin matrix of the aggregates.
  CoarseLevel(PC pc, Aggregates aggregates, Stencil coarse, Real weight, GridsweepPrecision precision);

  Real *input_line(const Triple &line) const override;
  Real solve(const Real *x, bool transposed) const override;
  const Real *output_line(const Triple &line) const override;

  KSP ksp() const { return solver_->ksp(); }
  std::string describe() const;

private:
  Aggregates aggregates_;
  Real weight_;
  std::shared_ptr<CoarseSolver> solver_;
};

} // namespace gridsweep
