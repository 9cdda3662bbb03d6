/* Part of <gridsweep.h>. */
#pragma once

/*MC
  KSPGRIDCG - The conjugate gradient method, fused with the stencil and, for `PCDRIC`, `PCWAVEILU` and `PCMCILU`, with
  the preconditioner. It takes any matrix and any `PC`, and has the norms, monitors and reasons of `KSPCG`.

.seealso: `KSPCG`, `PCDRIC`
M*/
#define KSPGRIDCG "gridcg"
