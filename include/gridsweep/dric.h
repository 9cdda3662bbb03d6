/* Part of <gridsweep.h>, which states the conventions of these functions. */
#pragma once

#include <gridsweep/precision.h>

/*MC
  PCDRIC - Dynamically relaxed incomplete Cholesky, or LU, in an ordering that lets all ranks work at once

.seealso: `PCDRICSetVariant()`, `PCDRICSetAlpha()`, `PCDRICSetSubdomains()`, `PCICC`, `PCWAVEILU`, `PCMCILU`
M*/
#define PCDRIC "dric"

typedef enum { PC_DRIC_VARIANT_DRIC, PC_DRIC_VARIANT_IC, PC_DRIC_VARIANT_MIC, PC_DRIC_VARIANT_RIC } PCDRICVariant;

/*@
  PCDRICSetVariant - Chooses how much of the dropped fill is added to the diagonal

  Options Database Key:
. -pc_dric_variant <dric,ic,mic,ric> - as much as alpha allows (the default), none, all, or the part omega
@*/
GRIDSWEEP_EXTERN PetscErrorCode PCDRICSetVariant(PC pc, PCDRICVariant variant);
GRIDSWEEP_EXTERN PetscErrorCode PCDRICGetVariant(PC pc, PCDRICVariant *variant);

/*@
  PCDRICSetAlpha - Sets the parameter of the variant dric, which bounds the largest eigenvalue by 1 / alpha

  Options Database Key:
. -pc_dric_alpha <alpha> - above 0 and at most 1
@*/
GRIDSWEEP_EXTERN PetscErrorCode PCDRICSetAlpha(PC pc, PetscReal alpha);
GRIDSWEEP_EXTERN PetscErrorCode PCDRICGetAlpha(PC pc, PetscReal *alpha);

/*@
  PCDRICSetOmega - Sets the parameter of the variant ric

  Options Database Key:
. -pc_dric_omega <omega> - from -1 to 1
@*/
GRIDSWEEP_EXTERN PetscErrorCode PCDRICSetOmega(PC pc, PetscReal omega);
GRIDSWEEP_EXTERN PetscErrorCode PCDRICGetOmega(PC pc, PetscReal *omega);

/*@
  PCDRICSetPrecision - Sets how the factors are stored

  Options Database Key:
. -pc_dric_precision <auto,single,double> - see `GridsweepPrecision`
@*/
GRIDSWEEP_EXTERN PetscErrorCode PCDRICSetPrecision(PC pc, GridsweepPrecision precision);
GRIDSWEEP_EXTERN PetscErrorCode PCDRICGetPrecision(PC pc, GridsweepPrecision *precision);

/*@
  PCDRICSetSubdomains - Fixes the subdomains of the ordering, which otherwise are those of the ranks

  Options Database Key:
. -pc_dric_subdomains <px,py[,pz]> - the number along each axis; 1 for an axis that the grid lacks
@*/
GRIDSWEEP_EXTERN PetscErrorCode PCDRICSetSubdomains(PC pc, PetscInt px, PetscInt py, PetscInt pz);
GRIDSWEEP_EXTERN PetscErrorCode PCDRICGetSubdomains(PC pc, PetscInt *px, PetscInt *py, PetscInt *pz);

/*@
  PCDRICSetAggregate - Sets the width of the blocks of grid points that form the coarse level

  Options Database Keys:
+ -pc_dric_aggregate <width> - 0 for no coarse level, otherwise at least 2
- -pc_dric_coarse_           - the prefix of the `KSP` that solves the coarse problem
@*/
GRIDSWEEP_EXTERN PetscErrorCode PCDRICSetAggregate(PC pc, PetscInt aggregate);
GRIDSWEEP_EXTERN PetscErrorCode PCDRICGetAggregate(PC pc, PetscInt *aggregate);
