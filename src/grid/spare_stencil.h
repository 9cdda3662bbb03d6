#pragma once

#include "grid/stencil.h"
#include "petsc/collective.h"
#include "petsc/version.h"

namespace gridsweep {

/// The stencil that a set-up has read and no longer needs, kept until it is known whether a Krylov method wants it.
class SpareStencil {
public:
  /// The stencil must be shared, and equal the matrix.
  void keep(Stencil stencil, Mat matrix)
  {
    stencil_ = std::make_shared<Stencil>(std::move(stencil));
    version_ = version_of(matrix);
  }

  /// Collective. Null for another matrix.
  std::shared_ptr<const Stencil> of(Mat matrix) const
  {
    return any_rank(comm_of(matrix), version_of(matrix) != version_) ? nullptr : stencil_;
  }

  /// For the first plain apply, which shows that nobody will ask.
  void release() const { stencil_.reset(); }

private:
  mutable std::shared_ptr<const Stencil> stencil_;
  Version version_;
};

} // namespace gridsweep
