#pragma once

#include "petsc/dirichlet_rows.h"

namespace gridsweep::gridcg {

/// Collective. None unless another row refers to one: only then do they spoil the symmetry.
DirichletRows referenced_dirichlet_rows(Mat matrix);

} // namespace gridsweep::gridcg
