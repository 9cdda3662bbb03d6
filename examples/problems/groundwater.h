// Steady flow in a confined aquifer, -(a u_x)_x - (b u_y)_y = f on the unit square, after Holter, Navon and Oppe.
#pragma once

#include "system.h"

namespace problems {

/// The paper's EXPNA and EXPNC, and look-alikes of its EXP10G and EXP6G: discontinuous in the same way, but with other
/// regions and wells, so their iteration counts cannot be compared with the published ones.
enum class Aquifer { Expna, Expnc, Lookalike10G, Lookalike6G };
inline constexpr std::array aquifer_names{"expna", "expnc", "lookalike10g", "lookalike6g"};

/// The unknowns are the n x n interior nodes.
PetscErrorCode create_groundwater(MPI_Comm comm, Aquifer aquifer, PetscInt n, System &system);

/// The paper's stopping rule, for a solver that is given the unscaled system: |D^-1/2 r| < rtol |D^-1/2 b|.
PetscErrorCode stop_on_scaled_residual(KSP ksp);

} // namespace problems
