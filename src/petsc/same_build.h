#pragma once

namespace gridsweep {

/// Raises an error unless the PETSc that is running has the version, scalars and indices that we were compiled for.
void require_same_petsc_build();

} // namespace gridsweep
