#pragma once

#include "kernels/view.h"
#include "petsc/error.h"

#include <vector>

namespace gridsweep::gridcg {

using DiagonalEntries = std::vector<std::pair<Index, Real>>;

/// Collective. This rank's rows that hold a diagonal only. None unless, on some rank, another row refers to one: only
/// then do they spoil the symmetry.
DiagonalEntries referenced_dirichlet_rows(Mat matrix);

} // namespace gridsweep::gridcg
