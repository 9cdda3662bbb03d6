#pragma once

#include "grid/grid.h"
#include "petsc/local_rows.h"

#include <variant>

namespace gridsweep {

/// Why a matrix is not a stencil of width 1 with one unknown per grid point. The same on all ranks.
struct NotAStencil {
  std::string reason;
  std::string remedy;
};

/// Takes the grid from `dm` (which may be null) or from the matrix's DM, whichever fits the matrix. Failing that, a
/// sequential matrix may show its grid in its offsets. The result has no periodic axes: those come from the entries.
std::variant<Grid, NotAStencil> find_grid(DM dm, Mat matrix, const LocalRows &rows);

} // namespace gridsweep
