/* Part of <gridsweep.h>, which states the conventions of these functions. */
#pragma once

#include <gridsweep/extern.h>

/*MC
  KSPCGMN - Conjugate gradients on the double Kaczmarz sweep, for any assembled matrix; CARP-CG on several ranks

  Notes:
  It takes no preconditioner. The default norm is that of the true residual; `KSP_NORM_PRECONDITIONED` selects the
  sweep residual, which also tends to zero for an inconsistent system.

.seealso: `KSPCGMNC`, `KSPCGMNSetLambda()`, `KSPCGMNSetBlocks()`, `KSPLSQR`, `PCKACZMARZ`
M*/
#define KSPCGMN "cgmn"

/*MC
  KSPCGMNC - The name of `KSPCGMN` with one relaxation parameter per row; both types take all options and functions

.seealso: `KSPCGMN`, `KSPCGMNSetRowLambdas()`
M*/
#define KSPCGMNC "cgmnc"

/*@
  KSPCGMNSetLambda - Sets one relaxation parameter for all rows, in place of any for each row

  Options Database Key:
. -ksp_cgmn_lambda <lambda> - strictly between 0 and 2; by default it is chosen at the cost of one sweep
@*/
GRIDSWEEP_EXTERN PetscErrorCode KSPCGMNSetLambda(KSP ksp, PetscReal lambda);
GRIDSWEEP_EXTERN PetscErrorCode KSPCGMNGetLambda(KSP ksp, PetscReal *lambda);

/*@
  KSPCGMNSetRowLambdas - Sets a relaxation parameter for each row, in place of one for all

  Notes:
  The vector has the layout of the right-hand side, and entries strictly between 0 and 2. The solver keeps a reference
  to it and notices new values. NULL removes it. The getter gives a borrowed reference, or NULL.
@*/
GRIDSWEEP_EXTERN PetscErrorCode KSPCGMNSetRowLambdas(KSP ksp, Vec lambdas);
GRIDSWEEP_EXTERN PetscErrorCode KSPCGMNGetRowLambdas(KSP ksp, Vec *lambdas);

/*@
  KSPCGMNSetBlocks - Sets the number of blocks of CARP along each axis, whatever the number of ranks

  Options Database Key:
. -ksp_cgmn_blocks <px,py,pz> - by default the rows of each rank are one block

  Notes:
  A count that is left out or `PETSC_DECIDE` is 1, unless all are. Without a grid, px counts ranges of rows.
@*/
GRIDSWEEP_EXTERN PetscErrorCode KSPCGMNSetBlocks(KSP ksp, PetscInt px, PetscInt py, PetscInt pz);
GRIDSWEEP_EXTERN PetscErrorCode KSPCGMNGetBlocks(KSP ksp, PetscInt *px, PetscInt *py, PetscInt *pz);
