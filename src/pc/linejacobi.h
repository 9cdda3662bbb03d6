#pragma once

#include "grid/line_solver.h"
#include "petsc/options.h"
#include "petsc/preconditioner.h"

#include <gridsweep.h>

#include <tuple>

namespace gridsweep {

/// Solves with the tridiagonal part of the matrix along one axis.
class LineJacobi final : public Preconditioner {
public:
  static constexpr const char *type = PCLINEJACOBI;
  static constexpr const char *title = "Line Jacobi";
  static constexpr Paper paper = Paper::Holter;

  struct Parameters {
    PCLineJacobiAxis axis = PC_LINEJACOBI_AXIS_AUTO;

    void read(Options &options);
    void validate(MPI_Comm comm) const;
    auto tie() const { return std::tie(axis); }
  };

  LineJacobi(PC pc, Mat matrix, const Parameters &parameters);

  Parameters chosen() const;
  void apply(const PetscScalar *x, PetscScalar *y, bool transposed) const override;
  Description describe() const override;

private:
  LineJacobi(Stencil stencil, const Parameters &parameters);
  void ground_singular_lines(const Stencil &stencil) const;
  std::optional<std::string> find_singular_line(const Field &diagonal) const;

  Grid grid_;
  std::optional<LineSolver> solver_;
  bool regularized_ = false;
};

} // namespace gridsweep
