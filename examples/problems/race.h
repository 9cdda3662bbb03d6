#pragma once

#include "system.h"

namespace problems {

/// Runs each method that suits the symmetry of the matrix to a true relative residual of `tolerance`, prints a line
/// for each, and then the options of the fastest.
PetscErrorCode race(const System &system, PetscReal tolerance);

} // namespace problems
