#pragma once

#include "petsc/buffer.h"
#include "petsc/collective.h"
#include "petsc/handle.h"

#include <petscdm.h>

namespace gridsweep {

/// A Vec on one of our Buffers, zero at first, which kernels may use directly.
class ArrayVec {
public:
  /// Collective. Has the layout of the matrix's rows, and its DM, which a shell operator may ask the Vec for.
  explicit ArrayVec(Mat matrix)
  {
    PetscInt count = 0, block_size = 1;
    DM dm = nullptr;
    GS_CALL(MatGetLocalSize(matrix, &count, nullptr));
    GS_CALL(MatGetBlockSize(matrix, &block_size));
    GS_CALL(MatGetDM(matrix, &dm));
    values_ = Buffer<PetscScalar>(count, 0);
    MPI_Comm comm = comm_of(matrix);
    if (size_of(comm) == 1) GS_CALL(VecCreateSeqWithArray(comm, block_size, count, data(), vec_.out()));
    else GS_CALL(VecCreateMPIWithArray(comm, block_size, count, PETSC_DETERMINE, data(), vec_.out()));
    if (dm) GS_CALL(VecSetDM(vec_, dm));
  }

  PetscScalar *data() const { return values_.data(); }

  /// For PETSc, which must not rely on the norms it has cached.
  Vec vec() const
  {
    const UpdateArray touch(vec_);
    return vec_;
  }

private:
  Buffer<PetscScalar> values_;
  OwnedVec vec_;
};

} // namespace gridsweep
