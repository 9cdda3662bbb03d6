// The model problems of Meurant's review of preconditioners: -div(K grad u) = f on the unit square, u = 0 on its sides.
#pragma once

#include "system.h"

namespace problems {

enum class Meurant {
  Poisson,
  Pb12, // anisotropic: K is 1 along x and 100 along y
  Pb14, // discontinuous: K is 1000 in [1/4, 3/4]^2 and 1 elsewhere
  Pb26  // oscillating: K = 1 / ((2 + 1.99 sin 100x)(2 + 1.99 sin 100y))
};
inline constexpr std::array meurant_names{"poisson", "pb12", "pb14", "pb26"};

/// The unknowns are the n x n interior nodes, and K is sampled at the midpoints of the edges. The right-hand side is
/// uniform in (0, 1); it depends on the seed, and not on the number of ranks.
PetscErrorCode create_meurant(MPI_Comm comm, Meurant problem, PetscInt n, System &system, unsigned seed = 0);

} // namespace problems
