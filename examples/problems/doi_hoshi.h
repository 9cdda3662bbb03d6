// Doi and Hoshi's examples of div(K grad u) + v . grad u = 0 in a box.
//
// The paper leaves out the scheme and some boundary values. Here convection is upwinded, example 1 has u = 1 on y = 1,
// and example 3 has u = 100 at the inlet and 0 around the pipe.
#pragma once

#include "system.h"

namespace problems {

/// `example` is 1 to 3, and `variant` the case of example 1, 1 to 4. The grid has n^3 unknowns.
PetscErrorCode create_doi_hoshi(MPI_Comm comm, PetscInt example, PetscInt variant, PetscInt n, System &system);

/// The paper's solver: Bi-CGSTAB, preconditioned from the right, to 1e-6.
PetscErrorCode configure_doi_hoshi(KSP ksp);

} // namespace problems
