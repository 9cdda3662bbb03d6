#pragma once

#include "grid/assembled_solver.h"
#include "grid/stencil_shell.h"

#include <gridsweep.h>

namespace gridsweep {

/// The solver of dric's coarse level: direct, or Chebyshev steps with a further dric. All is collective.
class CoarseSolver {
public:
  /// `pc` lends its options.
  CoarseSolver(PC pc, const Stencil &coarse, GridsweepPrecision precision);

  /// Throws a Breakdown if the KSP fails to set up.
  void set_values(Stencil coarse);
  const AssembledSolver &assembled() const { return solver_; }

private:
  std::optional<StencilShell> shell_; // the same matrix, for the products of our own Chebyshev steps
  AssembledSolver solver_;
};

} // namespace gridsweep
