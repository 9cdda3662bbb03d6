#include "meurant.h"

#include <cmath>
#include <random>

namespace problems {
namespace {

PetscReal diffusivity(Meurant problem, int axis, PetscReal x, PetscReal y)
{
  const auto central = [](PetscReal t) { return 0.25 <= t && t <= 0.75; };
  const auto wave = [](PetscReal t) { return 2 + 1.99 * std::sin(100 * t); };
  if (problem == Meurant::Pb12) return axis == 0 ? 1 : 100;
  if (problem == Meurant::Pb14) return central(x) && central(y) ? 1000 : 1;
  if (problem == Meurant::Pb26) return 1 / (wave(x) * wave(y));
  return 1;
}

Equation diffusion_equation(Meurant problem, PetscInt n, const Node &node)
{
  Equation equation;
  for (int axis = 0; axis < 2; ++axis)
    for (const PetscInt side : {-1, 1}) {
      const Node other = shifted(node, axis, side);
      const auto midpoint = [&](int along) {
        return static_cast<PetscReal>(node[along] + other[along] + 2) / static_cast<PetscReal>(2 * (n + 1));
      };
      const PetscReal weight = diffusivity(problem, axis, midpoint(0), midpoint(1));
      (side < 0 ? equation.before : equation.after)[axis] = -weight;
      equation.diagonal += weight;
    }
  return equation;
}

} // namespace

PetscErrorCode create_meurant(MPI_Comm comm, Meurant problem, PetscInt n, System &system, unsigned seed)
{
  // Each node takes the draw of its natural number. A rank visits its nodes in that order.
  std::mt19937 generator(seed);
  unsigned long long drawn = 0;
  const auto equation_at = [&](const Node &node) {
    const unsigned long long number = static_cast<unsigned long long>(node[1]) * n + node[0];
    generator.discard(number - drawn);
    drawn = number + 1;
    Equation equation = diffusion_equation(problem, n, node);
    equation.rhs = static_cast<PetscReal>((static_cast<double>(generator()) + 0.5) * 0x1p-32);
    return equation;
  };
  const PetscReal h = 1 / static_cast<PetscReal>(n + 1);
  PetscFunctionBeginUser;
  PetscCall(assemble(comm, {2, {n, n, 1}}, equation_at, system));
  PetscCall(DMDASetUniformCoordinates(system.dm, h, 1 - h, h, 1 - h, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

} // namespace problems
