#include "petsc/residual_check.h"

#include "petsc/handle.h"

#include <petsc/private/kspimpl.h>

#include <algorithm>
#include <cmath>

namespace gridsweep {
namespace {

// Stable preconditioners leave a true residual within this factor of the tolerance, so their counts stay PETSc's.
constexpr PetscReal usual_gap = 100;
// Rounding may keep the true residual of a badly scaled system above a tight tolerance, but hardly above this.
constexpr PetscReal always_attainable = 64 * PETSC_SQRT_MACHINE_EPSILON;

} // namespace

bool ResidualCheck::applies_to(KSP ksp)
{
  if (ksp->converged != KSPConvergedDefault || ksp->normtype != KSP_NORM_PRECONDITIONED) return false;
  Mat matrix = nullptr;
  MatNullSpace null_space = nullptr;
  GS_CALL(KSPGetOperators(ksp, &matrix, nullptr));
  GS_CALL(MatGetNullSpace(matrix, &null_space));
  return !null_space && !static_cast<const KSPConvergedDefaultCtx *>(ksp->cnvP)->initialrtol;
}

ResidualCheck::ResidualCheck(KSP ksp, Test test, bool stable) : ksp_(ksp), stable_(stable) { ksp_->converged = test; }

ResidualCheck::~ResidualCheck()
{
  if (ksp_) ksp_->converged = KSPConvergedDefault;
}

KSPConvergedReason ResidualCheck::judge(PetscInt iteration, PetscReal norm)
{
  KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
  GS_CALL(KSPConvergedDefault(ksp_, iteration, norm, &reason, ksp_->cnvP));
  // An absolute tolerance holds in the norm that the user chose, but a norm of 0 proves nothing.
  if (reason != KSP_CONVERGED_RTOL && !(reason == KSP_CONVERGED_ATOL && norm == 0)) return reason;
  const PetscReal residual = relative_residual();
  const PetscReal allowed = std::min<PetscReal>(usual_gap * ksp_->rtol, std::max<PetscReal>(ksp_->rtol, 1));
  if (residual <= std::max({allowed, stable_ ? std::sqrt(ksp_->rtol) : 0, always_attainable})) return reason;
  if (hidden_ == 0) hidden_ = residual;
  if (norm == 0 || !(residual < std::exchange(latest_, residual))) return KSP_DIVERGED_BREAKDOWN;
  ksp_->ttol = norm * ksp_->rtol / residual;
  return KSP_CONVERGED_ITERATING;
}

PetscReal ResidualCheck::relative_residual() const
{
  PetscReal norm = 0, rhs_norm = 0;
  OwnedVec residual;
  GS_CALL(VecNorm(ksp_->vec_rhs, NORM_2, &rhs_norm));
  if (rhs_norm == 0) return 0;
  GS_CALL(KSPBuildResidual(ksp_, nullptr, nullptr, residual.out()));
  GS_CALL(VecNorm(residual, NORM_2, &norm));
  return norm / rhs_norm;
}

} // namespace gridsweep
