/* Part of <gridsweep.h>, which states the conventions of these functions. */
#pragma once

#include <gridsweep/extern.h>

/*MC
  PCAINV - Sparse approximate inverses of any assembled matrix, applied by matrix products

.seealso: `PCAINVSetVariant()`, `PCAINVSetDropTolerance()`, `PCAINVSetResidualTolerance()`, `PCAINVSetMaxFill()`
M*/
#define PCAINV "ainv"

typedef enum { PC_AINV_VARIANT_AUTO, PC_AINV_VARIANT_SAINV, PC_AINV_VARIANT_AINV, PC_AINV_VARIANT_SPAI } PCAINVVariant;

/*@
  PCAINVSetVariant - Sets the kind of approximate inverse

  Options Database Key:
. -pc_ainv_variant <auto,sainv,ainv,spai> - auto, the default, is sainv for a symmetric matrix and otherwise ainv
@*/
GRIDSWEEP_EXTERN PetscErrorCode PCAINVSetVariant(PC pc, PCAINVVariant variant);
GRIDSWEEP_EXTERN PetscErrorCode PCAINVGetVariant(PC pc, PCAINVVariant *variant);

/*@
  PCAINVSetDropTolerance - Sets the size below which sainv and ainv drop an entry of a factor

  Options Database Key:
. -pc_ainv_drop <0.1> - at least 0; refers to the matrix scaled to a unit diagonal
@*/
GRIDSWEEP_EXTERN PetscErrorCode PCAINVSetDropTolerance(PC pc, PetscReal drop);
GRIDSWEEP_EXTERN PetscErrorCode PCAINVGetDropTolerance(PC pc, PetscReal *drop);

/*@
  PCAINVSetResidualTolerance - Sets the norm of A c - e at which spai stops adding entries to a column c

  Options Database Key:
. -pc_ainv_residual <0.3> - at least 0; refers to the matrix scaled to a unit diagonal
@*/
GRIDSWEEP_EXTERN PetscErrorCode PCAINVSetResidualTolerance(PC pc, PetscReal residual);
GRIDSWEEP_EXTERN PetscErrorCode PCAINVGetResidualTolerance(PC pc, PetscReal *residual);

/*@
  PCAINVSetMaxFill - Sets the largest number of entries in a column of a factor or of the inverse

  Options Database Key:
. -pc_ainv_max_fill <32> - at least 1; includes the diagonal
@*/
GRIDSWEEP_EXTERN PetscErrorCode PCAINVSetMaxFill(PC pc, PetscInt max_fill);
GRIDSWEEP_EXTERN PetscErrorCode PCAINVGetMaxFill(PC pc, PetscInt *max_fill);
