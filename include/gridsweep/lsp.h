/* Part of <gridsweep.h>, which states the conventions of these functions. */
#pragma once

#include <gridsweep/extern.h>

/*MC
  PCLSP - Applies a least-squares or minmax polynomial in the matrix, for definite and semidefinite systems

  Notes:
  It needs only `MatMult()`, and takes no inner products. On a stencil several products share a pass through memory
  and a halo exchange.

.seealso: `PCLSPSetDegree()`, `PCLSPSetVariant()`, `PCLSPSetWeights()`, `PCLSPSetBounds()`, `PCLSPSetEstimate()`,
          `PCLSPSetScale()`, `KSPCHEBYSHEV`
M*/
#define PCLSP "lsp"

typedef enum { PC_LSP_VARIANT_LS, PC_LSP_VARIANT_MINMAX } PCLSPVariant;
typedef enum { PC_LSP_ESTIMATE_AUTO, PC_LSP_ESTIMATE_GERSHGORIN, PC_LSP_ESTIMATE_SLEPC } PCLSPEstimate;

/*@
  PCLSPSetDegree - Sets the degree of the polynomial, which is the number of products with the matrix

  Options Database Key:
. -pc_lsp_degree <n> - 0 or more; the default is 10
@*/
GRIDSWEEP_EXTERN PetscErrorCode PCLSPSetDegree(PC pc, PetscInt degree);
GRIDSWEEP_EXTERN PetscErrorCode PCLSPGetDegree(PC pc, PetscInt *degree);

/*@
  PCLSPSetVariant - Sets the sense in which 1 - x p(x) is small

  Options Database Key:
. -pc_lsp_variant <ls,minmax> - weighted least squares, the default, or the largest value
@*/
GRIDSWEEP_EXTERN PetscErrorCode PCLSPSetVariant(PC pc, PCLSPVariant variant);
GRIDSWEEP_EXTERN PetscErrorCode PCLSPGetVariant(PC pc, PCLSPVariant *variant);

/*@
  PCLSPSetWeights - Sets the exponents of the least-squares weight (x - low)^c (high - x)^d

  Options Database Key:
. -pc_lsp_weights <c,d> - both greater than -1; the default is -0.5,-0.5
@*/
GRIDSWEEP_EXTERN PetscErrorCode PCLSPSetWeights(PC pc, PetscReal c, PetscReal d);
GRIDSWEEP_EXTERN PetscErrorCode PCLSPGetWeights(PC pc, PetscReal *c, PetscReal *d);

/*@
  PCLSPSetBounds - Sets the interval on which the polynomial approximates 1 / x

  Options Database Key:
. -pc_lsp_bounds <low,high> - for the spectrum after scaling, with -high < low <= high; by default they are estimated

  Notes:
  Either both or neither may be `PETSC_DECIDE`. For a negative definite matrix give the bounds of its negative.
@*/
GRIDSWEEP_EXTERN PetscErrorCode PCLSPSetBounds(PC pc, PetscReal low, PetscReal high);
GRIDSWEEP_EXTERN PetscErrorCode PCLSPGetBounds(PC pc, PetscReal *low, PetscReal *high);

/*@
  PCLSPSetEstimate - Sets where the bounds come from if none are given

  Options Database Key:
. -pc_lsp_estimate <auto,gershgorin,slepc> - auto, the default, takes Gershgorin's if the entries can be read
@*/
GRIDSWEEP_EXTERN PetscErrorCode PCLSPSetEstimate(PC pc, PCLSPEstimate estimate);
GRIDSWEEP_EXTERN PetscErrorCode PCLSPGetEstimate(PC pc, PCLSPEstimate *estimate);

/*@
  PCLSPSetScale - Sets whether the polynomial is one in the diagonally scaled matrix

  Options Database Key:
. -pc_lsp_scale <bool> - by default it is, if the matrix has `MatGetDiagonal()`
@*/
GRIDSWEEP_EXTERN PetscErrorCode PCLSPSetScale(PC pc, PetscBool scale);
GRIDSWEEP_EXTERN PetscErrorCode PCLSPGetScale(PC pc, PetscBool *scale);
