#pragma once

#include "grid/field.h"
#include "petsc/handle.h"

namespace gridsweep {

/// Fills the ghost points of a Field, corners included, from the ranks that own them and across periodic sides.
/// Ghosts outside the grid are left alone.
class Halo {
public:
  explicit Halo(const Grid &grid, Index depth = 1);

  const Layout &layout() const { return layout_; }
  void exchange(const Field &field) const;

private:
  Layout layout_;
  OwnedSF forest_; // null if no rank has anything to exchange
};

} // namespace gridsweep
