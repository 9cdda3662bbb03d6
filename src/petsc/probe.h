// What one product with a random vector tells of the user's operator.
#pragma once

#include "kernels/noise.h"
#include "petsc/handle.h"

namespace gridsweep {

/// Two products that differ by less than this part of their terms are equal. It leaves room for the rounding of long
/// rows, and for a stencil that was taken as symmetric.
inline constexpr Real probe_tolerance = 1024 * PETSC_MACHINE_EPSILON;

/// The noise differs for each `draw`.
inline void fill_with_noise(Vec vector, Index draw = 0)
{
  PetscInt first = 0, end = 0, size = 0;
  GS_CALL(VecGetOwnershipRange(vector, &first, &end));
  GS_CALL(VecGetSize(vector, &size));
  const WriteArray array(vector);
  PetscScalar *values = array.data();
  for (Index i = 0; i < end - first; ++i) values[i] = noise(draw * size + first + i);
}

/// Collective. Fills `input` with noise, and multiplies it into `output`.
inline void multiply_noise(Mat matrix, Vec input, Vec output)
{
  fill_with_noise(input);
  GS_CALL(MatMult(matrix, input, output));
}

/// Collective. Whether u . A v equals v . A u for two random vectors. x and y are scratch.
inline bool seems_symmetric(Mat matrix, Vec x, Vec y)
{
  std::array<PetscScalar, 2> products{};
  PetscReal size = 0;
  for (const Index draw : {0, 1}) {
    fill_with_noise(x, draw);
    GS_CALL(MatMult(matrix, x, y));
    fill_with_noise(x, 1 - draw);
    GS_CALL(VecDot(x, y, &products[draw]));
  }
  GS_CALL(VecNorm(y, NORM_2, &size));
  return PetscAbsScalar(products[0] - products[1]) <= PETSC_SQRT_MACHINE_EPSILON * size;
}

} // namespace gridsweep
