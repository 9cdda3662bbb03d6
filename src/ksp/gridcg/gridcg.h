#pragma once

#include "ksp/gridcg/direction.h"
#include "ksp/gridcg/residual.h"
#include "petsc/krylov_method.h"

namespace gridsweep {

/// The conjugate gradient method, in as few passes over memory as the matrix and the preconditioner allow.
class GridCg final : public KrylovMethod {
public:
  static constexpr const char *type = KSPGRIDCG;
  static constexpr const char *title = "Conjugate gradients, fused with the stencil and the preconditioner";
  static constexpr Paper paper = Paper::None;
  static constexpr std::array norms{KSP_NORM_PRECONDITIONED, KSP_NORM_UNPRECONDITIONED, KSP_NORM_NATURAL,
                                    KSP_NORM_NONE};
  static constexpr bool uses_pc = true;
  static constexpr bool solves_transposed = true;

  struct Parameters {
    void read(Options &) {}
    void validate(MPI_Comm) const {}
    auto tie() const { return std::tie(); }
  };

  GridCg(KSP ksp, Mat matrix, const Parameters &);

  void solve(Progress &progress, Vec rhs, Vec solution) override;
  void write_solution(Vec solution) override;
  std::vector<PetscReal> ritz_values() const override;
  Description describe() const override;

private:
  struct Step {
    Real alpha, beta;
  };

  const gridcg::Direction &direction_for(bool transposed);
  void iterate(Progress &progress, Vec solution, Real r_r);

  Mat matrix_;
  std::unique_ptr<gridcg::Direction> direction_, transposed_direction_;
  DirichletRows dirichlet_rows_;
  gridcg::Residual residual_;

  const gridcg::Direction *current_ = nullptr;
  Real pending_alpha_ = 0;  // the solution still lacks this multiple of the direction
  std::vector<Step> steps_; // only if eigenvalues are wanted
};

} // namespace gridsweep
