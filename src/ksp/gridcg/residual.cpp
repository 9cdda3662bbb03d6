#include "ksp/gridcg/residual.h"

#include "kernels/cg.h"
#include "petsc/log.h"
#include "petsc/pc_adapter.h"

#include <petsc/private/kspimpl.h>

namespace gridsweep::gridcg {

const FactorPreconditioner *factorization_of(KSP ksp)
{
  return dynamic_cast<const FactorPreconditioner *>(method_of(ksp->pc));
}

void Residual::choose_path(KSP ksp)
{
  MatNullSpace null_space = nullptr;
  GS_CALL(MatGetNullSpace(matrix_, &null_space));
  fused_ = factorization_of(ksp);
  const bool fits = fused_ && !null_space && !ksp->transpose_solve && fused_->factors().layout().extent == extent_;
  if (any_rank(comm_of(ksp), !fits)) fused_ = nullptr;
  if (!fused_) {
    if (!z_) z_.emplace(matrix_);
    return;
  }
  const Layout &layout = fused_->factors().layout();
  if (!work_ || layout.depth != work_depth_) work_ = Field(layout);
  work_depth_ = layout.depth;
}

Real Residual::start(KSP ksp, const Triple &extent, Vec rhs, Vec guess, const DirichletRows &dirichlet_rows)
{
  extent_ = extent;
  dirichlet_rows_ = &dirichlet_rows;
  choose_path(ksp);
  if (ksp->guess_zero) {
    GS_CALL(VecCopy(rhs, r_.vec()));
  } else {
    GS_CALL(KSP_MatMult(ksp, matrix_, guess, r_.vec()));
    GS_CALL(VecAYPX(r_.vec(), -1, rhs));
  }
  for (const auto &entry : dirichlet_rows.entries) r_.data()[entry.first] = 0;
  return update(0, dense_view(r_.data(), extent_));
}

Real Residual::update(Real alpha, ConstView q)
{
  const ScopedEvent event(Event::CgResidual);
  const LineCorrection *coarse = correction();
  if (fused_) applies_seen_ = fused_->apply_count();
  Real sum = 0;
  for_each_line(extent_, [&](const Triple &line) {
    sum += update_residual(extent_[0], alpha, q.at(line), r_.data() + number_of(line, extent_),
                           coarse ? coarse->input_line(line) : nullptr);
  });
  log_flops(4 * static_cast<double>(volume(extent_)));
  return sum;
}

Real Residual::precondition(KSP ksp)
{
  if (fused_) {
    if (disturbed()) update(0, dense_view(r_.data(), extent_));
    const Real coarse_part = correction() ? correction()->solve(r_.data(), false) : 0;
    return coarse_part + fused_->factors().solve_into(r_.data(), work_);
  }
  GS_CALL(KSP_PCApply(ksp, r_.vec(), z_->vec()));
  for (const auto &entry : dirichlet_rows_->entries) z_->data()[entry.first] = 0;
  log_flops(2 * static_cast<double>(volume(extent_)));
  return local_dot(extent_, dense_view(r_.data(), extent_), z());
}

} // namespace gridsweep::gridcg
