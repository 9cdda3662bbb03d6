#include "pc/dric/coarse_solver.h"

#include "pc/dric/coarse_policy.h"

#include <cmath>

namespace gridsweep {
namespace {

/// Up to this size every rank factorizes the whole coarse matrix.
Index largest_direct_solve(const Grid &grid) { return grid.size[2] > 1 ? 1500 : 2500; }

// Larger ones get a Chebyshev polynomial in dric, with a coarse level of its own. An odd degree keeps that positive
// definite even if the bounds are wrong.
constexpr PetscInt inner_aggregate = 4;
constexpr PetscReal inner_alpha = 0.3;

/// All of these are fixed linear maps, as CG needs.
void choose_solver(KSP ksp, PC pc, const Stencil &coarse, GridsweepPrecision precision)
{
  const Grid &grid = coarse.grid();
  if (volume(grid.size) <= largest_direct_solve(grid)) {
    use_direct_solver(pc);
  } else if (volume(grid.size) < 27 * volume(grid.processes)) {
    GS_CALL(PCSetType(pc, PCGAMG)); // aggregates end at the ranks' boxes, but this can merge ranks
  } else {
    GS_CALL(PCSetType(pc, PCDRIC));
    GS_CALL(PCDRICSetAggregate(pc, inner_aggregate));
    GS_CALL(PCDRICSetAlpha(pc, inner_alpha));
    GS_CALL(PCDRICSetPrecision(pc, precision));
  }
  GS_CALL(PCSetFromOptions(pc));
  if (!has_type(pc, PCDRIC) || !coarse.symmetric()) return;

  const PetscInt degree = grid.dimension == 3 ? 5 : 7;
  const PetscReal largest = 1 / inner_alpha + 1.2 * coarse_weight(inner_aggregate);
  GS_CALL(KSPSetType(ksp, KSPCHEBYSHEV));
  GS_CALL(KSPChebyshevSetEigenvalues(ksp, largest, largest / static_cast<PetscReal>(4 * degree)));
  GS_CALL(KSPSetNormType(ksp, KSP_NORM_NONE));
  GS_CALL(KSPSetConvergenceTest(ksp, KSPConvergedSkip, nullptr, nullptr));
  GS_CALL(KSPSetTolerances(ksp, 0, 0, std::sqrt(PETSC_MAX_REAL), degree));
}

bool uses_our_chebyshev_steps(KSP ksp)
{
  PC pc = nullptr;
  GS_CALL(KSPGetPC(ksp, &pc));
  return has_type(ksp, KSPCHEBYSHEV) && has_type(pc, PCDRIC);
}

} // namespace

CoarseSolver::CoarseSolver(PC pc, const Stencil &coarse, GridsweepPrecision precision)
    : solver_(pc, "pc_dric_coarse_", coarse, [&](KSP ksp, PC inner) { choose_solver(ksp, inner, coarse, precision); })
{
  if (coarse.symmetric() && uses_our_chebyshev_steps(solver_.ksp())) shell_.emplace(coarse.grid());
}

void CoarseSolver::set_values(Stencil coarse)
{
  const Stencil &values = shell_ ? shell_->set_values(std::move(coarse)) : coarse;
  if (!solver_.set_values(values, shell_ ? shell_->matrix() : nullptr))
    throw Breakdown(PC_SUBPC_ERROR, "the coarse solver failed; -pc_dric_aggregate 0 does without it");
}

} // namespace gridsweep
