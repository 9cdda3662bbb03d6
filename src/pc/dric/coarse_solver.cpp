#include "pc/dric/coarse_solver.h"

#include "grid/write_stencil.h"
#include "pc/dric/coarse_policy.h"
#include "petsc/collective.h"

#include <petsc/private/petscimpl.h>

namespace gridsweep {
namespace {

/// Up to this size every rank factorizes the whole coarse matrix.
Index largest_direct_solve(const Grid &grid) { return grid.size[2] > 1 ? 1500 : 2500; }

// Larger ones get a Chebyshev polynomial in dric, with a coarse level of its own. An odd degree keeps that positive
// definite even if the bounds are wrong.
constexpr PetscInt inner_aggregate = 4;
constexpr PetscReal inner_alpha = 0.3;

/// PETSc's default threshold for a zero pivot is absolute, and would reject a matrix for its scale.
void use_direct_solver(PC pc)
{
  if (size_of(comm_of(pc)) > 1) {
    KSP copy = nullptr;
    GS_CALL(PCSetType(pc, PCREDUNDANT));
    GS_CALL(PCRedundantGetKSP(pc, &copy));
    GS_CALL(KSPGetPC(copy, &pc));
  }
  GS_CALL(PCSetType(pc, PCLU));
  GS_CALL(PCFactorSetZeroPivot(pc, 0));
}

bool uses_our_chebyshev_steps(KSP ksp)
{
  PC pc = nullptr;
  GS_CALL(KSPGetPC(ksp, &pc));
  return has_type(ksp, KSPCHEBYSHEV) && has_type(pc, PCDRIC);
}

} // namespace

CoarseSolver::CoarseSolver(PC pc, const Stencil &coarse, GridsweepPrecision precision)
    : matrix_(create_matrix(coarse)), rhs_(matrix_), solution_(matrix_)
{
  GS_CALL(KSPCreate(comm_of(pc), ksp_.out()));
  GS_CALL(PetscObjectIncrementTabLevel(as_object<KSP>(ksp_), as_object(pc), 1));
  GS_CALL(PetscObjectSetOptions(as_object<KSP>(ksp_), as_object(pc)->options));
  GS_CALL(KSPSetOptionsPrefix(ksp_, as_object(pc)->prefix));
  GS_CALL(KSPAppendOptionsPrefix(ksp_, "pc_dric_coarse_"));
  GS_CALL(KSPSetOperators(ksp_, matrix_, matrix_));
  choose_solver(coarse, precision);
  GS_CALL(KSPSetFromOptions(ksp_));
  if (coarse.symmetric() && uses_our_chebyshev_steps(ksp_)) shell_.emplace(coarse.grid());
}

void CoarseSolver::set_values(Stencil coarse)
{
  write_stencil(coarse, matrix_);
  if (shell_) shell_->set_values(std::move(coarse));
  GS_CALL(KSPSetOperators(ksp_, shell_ ? shell_->matrix() : matrix_, matrix_));
  GS_CALL(KSPSetUp(ksp_));

  PC inner = nullptr;
  PCFailedReason reason = PC_NOERROR;
  GS_CALL(KSPGetPC(ksp_, &inner));
  GS_CALL(PCGetFailedReason(inner, &reason));
  if (any_rank(comm_of<KSP>(ksp_), reason != PC_NOERROR))
    throw Breakdown(PC_SUBPC_ERROR, "the coarse solver failed; -pc_dric_aggregate 0 does without it");
}

void CoarseSolver::solve(bool transposed) const
{
  GS_CALL((transposed ? KSPSolveTranspose : KSPSolve)(ksp_, rhs_.vec(), solution_.vec()));
}

/// All of these are fixed linear maps, as CG needs.
void CoarseSolver::choose_solver(const Stencil &coarse, GridsweepPrecision precision)
{
  const Grid &grid = coarse.grid();
  PC pc = nullptr;
  GS_CALL(KSPGetPC(ksp_, &pc));
  GS_CALL(KSPSetType(ksp_, KSPPREONLY));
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
  GS_CALL(PetscObjectSetOptions(as_object(pc), as_object<KSP>(ksp_)->options));
  GS_CALL(PCSetFromOptions(pc));
  if (!has_type(pc, PCDRIC) || !coarse.symmetric()) return;

  const PetscInt degree = grid.dimension == 3 ? 5 : 7;
  const PetscReal largest = 1 / inner_alpha + 1.2 * coarse_weight(inner_aggregate);
  GS_CALL(KSPSetType(ksp_, KSPCHEBYSHEV));
  GS_CALL(KSPChebyshevSetEigenvalues(ksp_, largest, largest / static_cast<PetscReal>(4 * degree)));
  GS_CALL(KSPSetNormType(ksp_, KSP_NORM_NONE));
  GS_CALL(KSPSetConvergenceTest(ksp_, KSPConvergedSkip, nullptr, nullptr));
  GS_CALL(KSPSetTolerances(ksp_, 0, 0, std::sqrt(PETSC_MAX_REAL), degree));
}

} // namespace gridsweep
