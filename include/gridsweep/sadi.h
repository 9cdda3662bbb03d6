/* Part of <gridsweep.h>, which states the conventions of these functions. */
#pragma once

#include <gridsweep/extern.h>

/*MC
  PCSADI - Symmetric alternating direction implicit preconditioner, for one unknown per grid point

.seealso: `PCSADISetOmega()`, `PCSADISetOmegaPrime()`, `PCSADISetCycle()`, `PCSADISetBounds()`, `PCLINEJACOBI`
M*/
#define PCSADI "sadi"

/*@
  PCSADISetOmega - Sets the shift of the lines along x, relative to the diagonal of the matrix

  Options Database Key:
. -pc_sadi_omega <omega> - a positive number

  Notes:
  This selects a cycle of length 1, and is used as it is: too small a value makes the preconditioner indefinite.
  For a longer cycle the getter gives the shift of the first step.
@*/
GRIDSWEEP_EXTERN PetscErrorCode PCSADISetOmega(PC pc, PetscReal omega);
GRIDSWEEP_EXTERN PetscErrorCode PCSADIGetOmega(PC pc, PetscReal *omega);

/*@
  PCSADISetOmegaPrime - Sets the shift of the lines along y and z. If only one shift is set, it serves for both.

  Options Database Key:
. -pc_sadi_omega_prime <omega_prime> - a positive number
@*/
GRIDSWEEP_EXTERN PetscErrorCode PCSADISetOmegaPrime(PC pc, PetscReal omega_prime);
GRIDSWEEP_EXTERN PetscErrorCode PCSADIGetOmegaPrime(PC pc, PetscReal *omega_prime);

/*@
  PCSADISetCycle - Sets the number of Wachspress parameters

  Options Database Key:
. -pc_sadi_cycle <length> - from 1, the published method, to 64
@*/
GRIDSWEEP_EXTERN PetscErrorCode PCSADISetCycle(PC pc, PetscInt length);
GRIDSWEEP_EXTERN PetscErrorCode PCSADIGetCycle(PC pc, PetscInt *length);

/*@
  PCSADISetBounds - Sets the eigenvalue bounds that SLEPc would otherwise compute

  Input Parameters:
+ a, b        - the bounds of H, the part along x of the matrix scaled to a unit diagonal
- alpha, beta - the bounds of V, the part along y; in 3D, of the parts along y and z

  Options Database Key:
. -pc_sadi_bounds <a,b,alpha,beta> - the bounds
@*/
GRIDSWEEP_EXTERN PetscErrorCode PCSADISetBounds(PC pc, PetscReal a, PetscReal b, PetscReal alpha, PetscReal beta);
GRIDSWEEP_EXTERN PetscErrorCode PCSADIGetBounds(PC pc, PetscReal *a, PetscReal *b, PetscReal *alpha, PetscReal *beta);
