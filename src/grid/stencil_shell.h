#pragma once

#include "grid/stencil.h"

namespace gridsweep {

/// A shell matrix that multiplies by a symmetric stencil, several times faster than AIJ does.
class StencilShell {
public:
  /// Collective. It has no values yet.
  explicit StencilShell(const Grid &grid);
  StencilShell(const StencilShell &) = delete;
  StencilShell &operator=(const StencilShell &) = delete;

  /// The stencil must be shared. Returns it in its new place.
  const Stencil &set_values(Stencil stencil);
  Mat matrix() const { return matrix_; }

private:
  static PetscErrorCode multiply_vec(Mat shell, Vec x, Vec y);

  std::optional<Stencil> stencil_;
  StencilOperator operator_;
  Field input_;
  OwnedMat matrix_;
};

} // namespace gridsweep
