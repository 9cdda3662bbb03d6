// The nine convection-diffusion problems of Gordon and Gordon: central differences on the unit cube.
#pragma once

#include "system.h"

namespace problems {

inline constexpr PetscInt convection_problem_count = 9;

/// Problems count from 1, and the unknowns are the n^3 interior nodes. `normalized` scales each equation to
/// coefficients of norm 1, as the paper does before it measures residuals. `speedup` multiplies the velocity.
PetscErrorCode create_convection(MPI_Comm comm, PetscInt problem, PetscInt n, bool normalized, System &system,
                                 PetscReal speedup = 1);

/// The relative residual at which the paper counts its iterations.
PetscReal convection_tolerance(PetscInt problem);

} // namespace problems
