#pragma once

#include "grid/stencil_shell.h"
#include "petsc/array_vec.h"

#include <gridsweep.h>

namespace gridsweep {

/// A coarse matrix and the KSP that inverts it, which can take new values on the same pattern. All is collective.
class CoarseSolver {
public:
  /// `pc` lends its options.
  CoarseSolver(PC pc, const Stencil &coarse, GridsweepPrecision precision);

  /// Throws a Breakdown if the KSP fails to set up.
  void set_values(Stencil coarse);
  /// solution() = inverse * rhs()
  void solve(bool transposed) const;

  Real *rhs() const { return rhs_.data(); }
  const Real *solution() const { return solution_.data(); }
  KSP ksp() const { return ksp_; }

private:
  void choose_solver(const Stencil &coarse, GridsweepPrecision precision);

  OwnedMat matrix_;
  std::optional<StencilShell> shell_; // the same matrix, for the products of our own Chebyshev steps
  ArrayVec rhs_, solution_;
  OwnedKSP ksp_;
};

} // namespace gridsweep
