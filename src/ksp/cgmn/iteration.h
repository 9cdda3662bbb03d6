#pragma once

#include "ksp/cgmn/sweeps.h"

namespace gridsweep::cgmn {

/// The vectors of CG on (I - Q) x = R b, where a double sweep takes x to Q x + R b, and its two passes over them.
/// With F a forward sweep followed by CARP's average, Q = F^T F, so the first pass already yields the step length.
/// All functions are collective, and all sums are global.
class Iteration {
public:
  Iteration(MPI_Comm comm, std::unique_ptr<Sweeps> sweeps);

  const Sweeps &sweeps() const { return *sweeps_; }

  /// Before relax(): |y + 2 T y| / |y| for a trial vector y, with T the strict upper triangle of A A^T.
  Real coupling(const PetscScalar *trial);
  /// One of these, once, before any solve.
  void relax(Real lambda);
  void relax(const PetscScalar *lambdas);

  void set_rhs(const PetscScalar *rhs);
  /// The sums of one forward sweep from x. Without the averages, the loss is that of the projections alone.
  kaczmarz::ForwardSums try_solution(const PetscScalar *x);
  /// These return the square of the norm of the sweep residual.
  Real start_from_zero();
  Real start_from(const PetscScalar *guess);
  /// Turns to the next direction p. The loss is p.(I - Q) p.
  kaczmarz::ForwardSums turn(Real momentum, bool measure);
  /// Moves the solution along the direction, which happens as part of the next pass that needs it.
  void move(Real step) { pending_step_ = step; }
  /// Follows move(). Returns the square of the norm of the new sweep residual.
  Real update_residual() { return sweep_backward({pending_step_, false}); }
  void write_solution(PetscScalar *solution);

private:
  void scale_rows();
  void clear_vectors();
  void load_guess(const PetscScalar *guess);
  Real start();
  Real sweep_backward(const kaczmarz::Backward &pass);

  MPI_Comm comm_;
  std::unique_ptr<Sweeps> sweeps_;
  Buffer<PetscScalar> solution_, direction_, residual_, swept_, rhs_;
  Vectors vectors_;
  Real pending_step_ = 0;
};

} // namespace gridsweep::cgmn
