// What a method implements to become a PC type. See docs/architecture.md.
#pragma once

#include "petsc/citations.h"
#include "petsc/description.h"
#include "petsc/dirichlet_rows.h"
#include "petsc/error.h"

namespace gridsweep {

class Fusion;

/// A preconditioner that has been set up. Besides these functions, a method `M` provides
///   static constexpr const char *type, *title;
///   static constexpr Paper paper;
///   struct Parameters { void read(Options &); void validate(MPI_Comm) const; auto tie() const; };
///   M(PC, Mat, const Parameters &);   the set-up, which may throw Breakdown
class Preconditioner {
public:
  Preconditioner() = default;
  Preconditioner(const Preconditioner &) = delete;
  Preconditioner &operator=(const Preconditioner &) = delete;
  virtual ~Preconditioner() = default;

  /// Overwrites all of y, whose old values must not matter.
  virtual void apply(const PetscScalar *x, PetscScalar *y, bool transposed) const = 0;
  virtual Description describe() const = 0;
  /// A solver inside, for -ksp_view.
  virtual KSP inner_solver() const { return nullptr; }
  /// For a Krylov method that fuses the apply with its own passes. Null if the method does not offer that.
  virtual Fusion *fusion() const { return nullptr; }

  const DirichletRows &dirichlet_rows() const { return dirichlet_rows_; }
  /// Whether CG and its relatives are to start from a guess that satisfies them.
  virtual bool adapts_guess() const { return dirichlet_rows_.referenced; }

protected:
  DirichletRows dirichlet_rows_;
};

} // namespace gridsweep
