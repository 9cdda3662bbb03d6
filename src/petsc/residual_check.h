#pragma once

#include "petsc/error.h"

namespace gridsweep {

/// An unstable preconditioner inflates the first preconditioned norm, and the tolerance with it: PETSc's default test
/// is then met at any residual. While this object lives, that verdict needs the true residual to bear it out, and
/// otherwise the iteration goes on.
class ResidualCheck {
public:
  /// Whether the KSP has the default test in the preconditioned norm, relative to a right-hand side that can be
  /// reached.
  static bool applies_to(KSP ksp);

  using Test = PetscErrorCode (*)(KSP, PetscInt, PetscReal, KSPConvergedReason *, void *);
  /// `test` must call judge(). A preconditioner that is known to be stable is only held to half the digits asked for.
  ResidualCheck(KSP ksp, Test test, bool stable);
  ResidualCheck(const ResidualCheck &) = delete;
  ResidualCheck &operator=(const ResidualCheck &) = delete;
  ~ResidualCheck();

  /// Collective.
  KSPConvergedReason judge(PetscInt iteration, PetscReal norm);
  /// The true relative residual at which the default test was first met in vain, or 0.
  PetscReal hidden_residual() const { return hidden_; }
  bool belongs_to(KSP ksp) const { return ksp == ksp_; }
  /// For when the KSP may no longer exist.
  void abandon() { ksp_ = nullptr; }

private:
  PetscReal relative_residual() const;

  KSP ksp_;
  bool stable_;
  PetscReal hidden_ = 0, latest_ = PETSC_MAX_REAL;
};

} // namespace gridsweep
