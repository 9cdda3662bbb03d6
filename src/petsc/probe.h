// What one product with a random vector tells of the user's operator.
#pragma once

#include "kernels/noise.h"
#include "petsc/handle.h"

namespace gridsweep {

/// Two products that differ by less than this part of their terms are equal. It leaves room for the rounding of long
/// rows, and for a stencil that was taken as symmetric.
inline constexpr Real probe_tolerance = 1024 * PETSC_MACHINE_EPSILON;

/// Collective. Fills `input` with noise, which differs for each `draw`, and multiplies it into `output`.
inline void multiply_noise(Mat matrix, Vec input, Vec output, Index draw = 0)
{
  PetscInt first = 0, end = 0, size = 0;
  GS_CALL(VecGetOwnershipRange(input, &first, &end));
  GS_CALL(VecGetSize(input, &size));
  {
    const WriteArray array(input);
    PetscScalar *values = array.data();
    for (Index i = 0; i < end - first; ++i) values[i] = noise(draw * size + first + i);
  }
  GS_CALL(MatMult(matrix, input, output));
}

} // namespace gridsweep
