#pragma once

#include "factor/factor_preconditioner.h"
#include "ksp/gridcg/dirichlet_rows.h"
#include "petsc/array_vec.h"

namespace gridsweep::gridcg {

/// The residual r, and the preconditioner that turns it into z.
///
/// One of our factorizations is fused: its sweeps leave z where the next pass needs it and take r . z on the way, and
/// its coarse level is served during the other passes. Any other PC is applied to a Vec.
class Residual {
public:
  explicit Residual(Mat matrix) : matrix_(matrix), r_(matrix) {}

  /// Collective. Looks at the PC, which may have changed, and sets r = b - A x, with zeros in the Dirichlet rows.
  /// Returns this rank's part of |r|^2.
  Real start(KSP ksp, const Triple &extent, Vec rhs, Vec guess, const DirichletRows &dirichlet_rows);
  /// r -= alpha * q. Returns this rank's part of |r|^2.
  Real update(Real alpha, ConstView q);
  /// Collective. Returns this rank's part of r . z, where z is z() + correction().
  Real precondition(KSP ksp);
  /// Whether a monitor or a convergence test has applied the PC since update(), and so spoiled the correction.
  bool disturbed() const { return correction() && fused_->apply_count() != applies_seen_; }

  View z() const { return fused_ ? work_.view() : dense_view(z_->data(), extent_); }
  const LineCorrection *correction() const { return fused_ ? fused_->correction() : nullptr; }
  bool fused() const { return fused_ != nullptr; }

private:
  void choose_path(KSP ksp);

  Mat matrix_;
  Triple extent_{};
  ArrayVec r_;
  const DirichletRows *dirichlet_rows_ = nullptr;
  const FactorPreconditioner *fused_ = nullptr; // valid during a solve
  Field work_;                                  // if fused
  Triple work_depth_{};
  Index applies_seen_ = 0;
  std::optional<ArrayVec> z_; // if not
};

/// The set-up of the KSP's PC, if that is one of our factorizations.
const FactorPreconditioner *factorization_of(KSP ksp);

} // namespace gridsweep::gridcg
