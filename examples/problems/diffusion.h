// The benchmark's problems, -div(K grad u) + c u = f on the unit square or cube, with a random f.
#pragma once

#include "system.h"

namespace problems {

enum class Medium {
  Constant,
  Smooth,     // isotropic, varying by a factor of 7
  Inclusions, // a lattice of blocks with K = 1e4
  Lognormal,  // log K has variance 4 and a correlation length of 1/32
  Layered,    // 16 layers along the last axis with K from 0.1 to 10, and 100 times less across them
  TimeStep,   // Smooth, with the mass term of an implicit step of length h
  Spheres,    // balls of random sizes at random places, with K = 1e4
  Convection  // Smooth, with a recirculating flow at a cell Peclet number up to 1, upwinded: nonsymmetric
};
inline constexpr std::array medium_names{"constant", "smooth",   "inclusions", "lognormal",
                                         "layered",  "timestep", "spheres",    "convection"};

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
