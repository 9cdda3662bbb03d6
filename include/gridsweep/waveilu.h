/* Part of <gridsweep.h>, which states the conventions of these functions. */
#pragma once

#include <gridsweep/precision.h>

/*MC
  PCWAVEILU - ILU(k) and MILU(k) in natural order; on a grid, the same factorization on any number of ranks

.seealso: `PCWaveILUSetLevels()`, `PCWaveILUSetRelax()`, `PCILU`, `PCDRIC`, `PCMCILU`
M*/
#define PCWAVEILU "waveilu"

/*@
  PCWaveILUSetLevels - Sets the levels of fill

  Options Database Key:
. -pc_waveilu_levels <levels> - from 0, the default, to 64
@*/
GRIDSWEEP_EXTERN PetscErrorCode PCWaveILUSetLevels(PC pc, PetscInt levels);
GRIDSWEEP_EXTERN PetscErrorCode PCWaveILUGetLevels(PC pc, PetscInt *levels);

/*@
  PCWaveILUSetRelax - Sets the part of the dropped fill that is added to the diagonal

  Options Database Key:
. -pc_waveilu_relax <relax> - from 0, the default (ILU), to 1 (MILU)
@*/
GRIDSWEEP_EXTERN PetscErrorCode PCWaveILUSetRelax(PC pc, PetscReal relax);
GRIDSWEEP_EXTERN PetscErrorCode PCWaveILUGetRelax(PC pc, PetscReal *relax);

/*@
  PCWaveILUSetPrecision - Sets how the factors are stored

  Options Database Key:
. -pc_waveilu_precision <auto,single,double> - see `GridsweepPrecision`
@*/
GRIDSWEEP_EXTERN PetscErrorCode PCWaveILUSetPrecision(PC pc, GridsweepPrecision precision);
GRIDSWEEP_EXTERN PetscErrorCode PCWaveILUGetPrecision(PC pc, GridsweepPrecision *precision);
