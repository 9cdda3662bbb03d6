// Notay's six diffusion problems: 1 to 3 on the unit square, 4 to 6 on the unit cube.
#pragma once

#include "system.h"

namespace problems {

/// The grid has cells + 1 vertices per axis. Dirichlet vertices stay in as decoupled identity rows, so that a DMDA's
/// default cuts are the paper's whenever the number of subdomains divides `cells`.
PetscErrorCode create_notay(MPI_Comm comm, PetscInt number, PetscInt cells, System &system);

} // namespace problems
