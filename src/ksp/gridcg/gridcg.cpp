#include "ksp/gridcg/gridcg.h"

#include "petsc/ksp_adapter.h"
#include "petsc/starting_guess.h"

#include <petsc/private/kspimpl.h>
#include <petscblaslapack.h>

namespace gridsweep {
namespace {

std::shared_ptr<const Stencil> try_stencil(KSP ksp, Mat matrix)
{
  if (!has_entries(matrix)) return nullptr;
  auto found = read_stencil(ksp->dm, matrix, state_of(ksp).structure);
  auto *stencil = std::get_if<Stencil>(&found);
  if (!stencil) return nullptr;
  stencil->share();
  return std::make_shared<Stencil>(std::move(*stencil));
}

} // namespace

GridCg::GridCg(KSP ksp, Mat matrix, const Parameters &) : matrix_(matrix), residual_(matrix)
{
  require_square(matrix);
  const FactorPreconditioner *factorization = gridcg::factorization_of(ksp);
  std::shared_ptr<const Stencil> stencil = factorization ? factorization->stencil_of(matrix) : nullptr;
  if (!stencil) {
    stencil = try_stencil(ksp, matrix);
    dirichlet_rows_ = gridcg::referenced_dirichlet_rows(matrix);
  } else if (factorization->dirichlet_rows().referenced) {
    dirichlet_rows_ = factorization->dirichlet_rows();
  }

  if (stencil) {
    direction_ = std::make_unique<gridcg::StencilDirection>(std::move(stencil));
  } else {
    PetscInt rows = 0;
    GS_CALL(MatGetLocalSize(matrix, &rows, nullptr));
    const Triple extent = factorization ? factorization->factors().layout().extent : Triple{rows, 1, 1};
    direction_ = std::make_unique<gridcg::MatrixDirection>(matrix, extent, false);
  }
}

const gridcg::Direction &GridCg::direction_for(bool transposed)
{
  if (!transposed) return *direction_;
  if (!transposed_direction_)
    transposed_direction_ = std::make_unique<gridcg::MatrixDirection>(matrix_, direction_->extent(), true);
  return *transposed_direction_;
}

void GridCg::solve(Progress &progress, Vec rhs, Vec solution)
{
  KSP ksp = progress.ksp();
  current_ = &direction_for(progress.transposed());
  pending_alpha_ = 0;
  steps_.clear();

  // From a guess that satisfies the Dirichlet rows, CG works on the other rows alone, which are symmetric.
  const DirichletRows none;
  const bool constrained = dirichlet_rows_.referenced && !progress.transposed();
  std::optional<StartingGuess> guess;
  if (constrained) {
    guess.emplace(ksp, solution);
    dirichlet_rows_.satisfy(ReadArray(rhs).data(), UpdateArray(solution).data());
  }
  const Real r_r = residual_.start(ksp, current_->extent(), rhs, solution, constrained ? dirichlet_rows_ : none);
  iterate(progress, solution, r_r);
  write_solution(solution);
}

/// Each norm is reported as soon as a pass has produced it.
void GridCg::iterate(Progress &progress, Vec solution, Real r_r)
{
  KSP ksp = progress.ksp();
  MPI_Comm comm = comm_of(ksp);
  const KSPNormType norm = progress.norm_type();
  Real old_r_z = 0, old_p_q = 0;
  for (bool first = true;; first = false) {
    const auto report = [&](Real square) {
      const Real value = std::sqrt(std::abs(square));
      return first ? progress.start(value) : progress.step(value);
    };
    if (norm == KSP_NORM_NONE && !report(0)) return;
    if (norm == KSP_NORM_UNPRECONDITIONED && !report(global_sum(comm, r_r))) return;

    const Real r_z = global_sum(comm, residual_.precondition(ksp));
    if (!progress.finite(r_z) || (norm == KSP_NORM_NATURAL && !report(r_z))) return;
    if (residual_.disturbed()) residual_.precondition(ksp);

    const Real beta = first ? 0 : r_z / old_r_z;
    const gridcg::Product own = current_->advance(std::exchange(pending_alpha_, 0), beta, residual_.z(),
                                                  residual_.correction(), UpdateArray(solution).data());
    const auto [z_z, p_q] = global_sums<2>(comm, {own.z_z, own.p_q});
    if (norm == KSP_NORM_PRECONDITIONED && !report(z_z)) return;

    if (r_z == 0) return progress.stop(KSP_CONVERGED_ATOL);
    if (beta < 0) return progress.stop(KSP_DIVERGED_INDEFINITE_PC);
    if (!progress.finite(p_q)) return;
    if (p_q == 0 || (!first && (p_q < 0) != (old_p_q < 0))) return progress.stop(KSP_DIVERGED_INDEFINITE_MAT);

    pending_alpha_ = r_z / p_q;
    if (ksp->calc_sings) steps_.push_back({pending_alpha_, beta});
    r_r = residual_.update(pending_alpha_, own.q);
    old_r_z = r_z;
    old_p_q = p_q;
  }
}

void GridCg::write_solution(Vec solution)
{
  if (pending_alpha_ == 0) return;
  const UpdateArray x(solution);
  const View values = dense_view(x.data(), current_->extent());
  combine(current_->extent(), std::exchange(pending_alpha_, 0), current_->values(), 1, values, values);
}

std::vector<PetscReal> GridCg::ritz_values() const
{
  std::vector<PetscReal> diagonal, off_diagonal;
  for (std::size_t i = 0; i < steps_.size(); ++i) {
    diagonal.push_back(1 / steps_[i].alpha + (i > 0 ? steps_[i].beta / steps_[i - 1].alpha : 0));
    off_diagonal.push_back(i + 1 < steps_.size() ? std::sqrt(steps_[i + 1].beta) / steps_[i].alpha : 0);
  }
  PetscBLASInt count = static_cast<PetscBLASInt>(steps_.size()), one = 1, info = 0;
  LAPACKREALsteqr_("N", &count, diagonal.data(), off_diagonal.data(), nullptr, &one, nullptr, &info);
  GS_REQUIRE(info == 0, PETSC_COMM_SELF, PETSC_ERR_LIB, "LAPACK found no eigenvalues of the Lanczos matrix");
  return diagonal;
}

Description GridCg::describe() const
{
  Description lines{direction_->describe(),
                    residual_.fused() ? "preconditioner fused" : "preconditioner applied by PCApply()"};
  if (dirichlet_rows_.referenced) lines.emplace_back("Dirichlet rows satisfied from the start");
  return lines;
}

} // namespace gridsweep
