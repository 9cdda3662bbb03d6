// The benchmark's problems, -div(K grad u) + c u = f on the unit square or cube, with a random f.
#pragma once

#include "media.h"

namespace problems {

enum class Sides {
  Dirichlet,     // eliminated
  DirichletRows, // left in the matrix as identity rows, with nonzero values
  Mixed,         // Dirichlet on x = 0, otherwise no flow
  Neumann,
  Periodic
};
inline constexpr std::array sides_names{"dirichlet", "rows", "mixed", "neumann", "periodic"};

struct Diffusion {
  Medium medium = Medium::Smooth;
  Sides sides = Sides::Dirichlet;
  PetscInt dimension = 2;
  PetscInt n = 64;
};

/// Reads -problem, -sides, -dim and -n.
PetscErrorCode read_options(MPI_Comm comm, Diffusion &problem);

PetscErrorCode create_diffusion(MPI_Comm comm, const Diffusion &problem, System &system);

} // namespace problems
