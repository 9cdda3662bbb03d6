/* Part of <gridsweep.h>, which states the conventions of these functions. */
#pragma once

#include <gridsweep/precision.h>

/*MC
  PCGRIDMG - Multigrid on the stencil, with interpolation and coarsening that follow the matrix, smoothed by incomplete
LU

  Options Database Key:
. -pc_gridmg_coarse_ - the prefix of the `KSP` that solves the last level

.seealso: `PCGridMGSetLevels()`, `PCGridMGSetSmooth()`, `PCGridMGSetPrecision()`, `KSPGRIDCG`, `PCMG`, `PCGAMG`
M*/
#define PCGRIDMG "gridmg"

/*@
  PCGridMGSetLevels - Limits the number of levels, the finest and the last included

  Options Database Key:
. -pc_gridmg_levels <levels> - at least 1, which leaves the smoother alone
@*/
GRIDSWEEP_EXTERN PetscErrorCode PCGridMGSetLevels(PC pc, PetscInt levels);
GRIDSWEEP_EXTERN PetscErrorCode PCGridMGGetLevels(PC pc, PetscInt *levels);

/*@
  PCGridMGSetSmooth - Sets the number of smoothing steps before and after each coarse correction

  Options Database Key:
. -pc_gridmg_smooth <steps> - at least 1, the default
@*/
GRIDSWEEP_EXTERN PetscErrorCode PCGridMGSetSmooth(PC pc, PetscInt steps);
GRIDSWEEP_EXTERN PetscErrorCode PCGridMGGetSmooth(PC pc, PetscInt *steps);

/*@
  PCGridMGSetPrecision - Sets how the coefficients of the levels are stored

  Options Database Key:
. -pc_gridmg_precision <auto,single,double> - see `GridsweepPrecision`
@*/
GRIDSWEEP_EXTERN PetscErrorCode PCGridMGSetPrecision(PC pc, GridsweepPrecision precision);
GRIDSWEEP_EXTERN PetscErrorCode PCGridMGGetPrecision(PC pc, GridsweepPrecision *precision);
