/* Part of <gridsweep.h>, which states the conventions of these functions. */
#pragma once

#include <gridsweep/extern.h>

/*MC
  PCINV - Block incomplete factorization by grid lines, with tridiagonal approximate inverses (INV and MINV), for one
  unknown per grid point

.seealso: `PCINVSetModified()`, `PCLINEJACOBI`, `PCICC`
M*/
#define PCINV "inv"

/*@
  PCINVSetModified - Chooses MINV, which has the row sums of the matrix, in place of INV

  Options Database Key:
. -pc_inv_modified <false> - MINV is the better preconditioner on fine grids, and INV the better smoother
@*/
GRIDSWEEP_EXTERN PetscErrorCode PCINVSetModified(PC pc, PetscBool modified);
GRIDSWEEP_EXTERN PetscErrorCode PCINVGetModified(PC pc, PetscBool *modified);
