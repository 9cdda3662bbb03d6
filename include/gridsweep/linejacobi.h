/* Part of <gridsweep.h>, which states the conventions of these functions. */
#pragma once

#include <gridsweep/extern.h>

/*MC
  PCLINEJACOBI - Solves exactly along the grid lines of one axis, for one unknown per grid point

.seealso: `PCLineJacobiSetAxis()`, `PCSADI`, `PCJACOBI`
M*/
#define PCLINEJACOBI "linejacobi"

typedef enum {
  PC_LINEJACOBI_AXIS_AUTO,
  PC_LINEJACOBI_AXIS_X,
  PC_LINEJACOBI_AXIS_Y,
  PC_LINEJACOBI_AXIS_Z
} PCLineJacobiAxis;

/*@
  PCLineJacobiSetAxis - Sets the direction of the lines

  Options Database Key:
. -pc_linejacobi_axis <auto,x,y,z> - auto, the default, takes the most strongly coupled axis
@*/
GRIDSWEEP_EXTERN PetscErrorCode PCLineJacobiSetAxis(PC pc, PCLineJacobiAxis axis);
GRIDSWEEP_EXTERN PetscErrorCode PCLineJacobiGetAxis(PC pc, PCLineJacobiAxis *axis);
