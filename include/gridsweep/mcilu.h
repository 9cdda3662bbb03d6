/* Part of <gridsweep.h>, which states the conventions of these functions. */
#pragma once

#include <gridsweep/precision.h>

/*MC
  PCMCILU - Modified ILU in an ordering with many colors, which does not depend on the ranks

.seealso: `PCMCILUSetColors()`, `PCMCILUSetAlpha()`, `PCMCILUSetVariant()`, `PCDRIC`, `PCWAVEILU`
M*/
#define PCMCILU "mcilu"

typedef enum { PC_MCILU_VARIANT_ILU, PC_MCILU_VARIANT_SGS } PCMCILUVariant;

/*@
  PCMCILUSetColors - Sets the number of colors

  Options Database Key:
. -pc_mcilu_colors <colors> - from 2 (red-black) to 1000000
@*/
GRIDSWEEP_EXTERN PetscErrorCode PCMCILUSetColors(PC pc, PetscInt colors);
GRIDSWEEP_EXTERN PetscErrorCode PCMCILUGetColors(PC pc, PetscInt *colors);

/*@
  PCMCILUSetAlpha - Sets the relaxation of the fill that the natural order has too

  Options Database Key:
. -pc_mcilu_alpha <alpha> - from 0 (ILU) to 1 (MILU)
@*/
GRIDSWEEP_EXTERN PetscErrorCode PCMCILUSetAlpha(PC pc, PetscReal alpha);
GRIDSWEEP_EXTERN PetscErrorCode PCMCILUGetAlpha(PC pc, PetscReal *alpha);

/*@
  PCMCILUSetBeta - Sets the relaxation of the fill that only the colors cause

  Options Database Key:
. -pc_mcilu_beta <beta> - from 0 to 1
@*/
GRIDSWEEP_EXTERN PetscErrorCode PCMCILUSetBeta(PC pc, PetscReal beta);
GRIDSWEEP_EXTERN PetscErrorCode PCMCILUGetBeta(PC pc, PetscReal *beta);

/*@
  PCMCILUSetVariant - Chooses between a factorization and symmetric Gauss-Seidel

  Options Database Key:
. -pc_mcilu_variant <ilu,sgs> - ilu by default
@*/
GRIDSWEEP_EXTERN PetscErrorCode PCMCILUSetVariant(PC pc, PCMCILUVariant variant);
GRIDSWEEP_EXTERN PetscErrorCode PCMCILUGetVariant(PC pc, PCMCILUVariant *variant);

/*@
  PCMCILUSetPrecision - Sets how the factors are stored

  Options Database Key:
. -pc_mcilu_precision <auto,single,double> - see `GridsweepPrecision`
@*/
GRIDSWEEP_EXTERN PetscErrorCode PCMCILUSetPrecision(PC pc, GridsweepPrecision precision);
GRIDSWEEP_EXTERN PetscErrorCode PCMCILUGetPrecision(PC pc, GridsweepPrecision *precision);
