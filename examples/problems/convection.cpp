#include "convection.h"

#include <cmath>

namespace problems {
namespace {

/// The operator is the Laplacian + velocity . grad + reaction.
struct Coefficients {
  Position velocity;
  PetscReal reaction = 0;
};

Coefficients coefficients_at(PetscInt problem, const Position &at)
{
  const auto [x, y, z] = at;
  switch (problem) {
  case 1:
    return {{1000, 0, 0}};
  case 2: {
    const PetscReal speed = 1000 * std::exp(x * y * z);
    return {{speed, speed, -speed}};
  }
  case 3:
    return {{100 * x, -y, z}, 100 * (x + y + z) / (x * y * z)};
  case 4: {
    const PetscReal speed = -100000 * x * x;
    return {{speed, speed, speed}};
  }
  case 5:
    return {{-1000 * (1 + x * x), 100, 100}};
  case 6:
    return {{-1000 * (1 - 2 * x), -1000 * (1 - 2 * y), -1000 * (1 - 2 * z)}};
  case 7:
    return {{-1000 * x * x, 0, 0}, 1000};
  default: { // the published counts are those of the expanded, not the conservative, form
    const PetscReal strength = problem == 8 ? 10 : 1000, growth = std::exp(x * y);
    return {{-strength * growth, -strength / growth, 0}, -strength * (y * growth - x / growth)};
  }
  }
}

struct Solution {
  PetscReal value = 0;
  Position gradient{};
  PetscReal laplacian = 0;
};

/// Of problems 1 to 7.
Solution solution_at(PetscInt problem, const Position &at)
{
  if (problem == 2) return {at[0] + at[1] + at[2], {1, 1, 1}, 0};
  Solution u;
  for (int axis = 0; axis < 3; ++axis) {
    const PetscReal t = at[axis], second = at[(axis + 1) % 3], third = at[(axis + 2) % 3];
    if (problem == 1) { // x y z (1 - x) (1 - y) (1 - z)
      const PetscReal rest = second * (1 - second) * third * (1 - third);
      u.value = rest * t * (1 - t);
      u.gradient[axis] = rest * (1 - 2 * t);
      u.laplacian -= 2 * rest;
    } else { // exp(x y z) sin(pi x) sin(pi y) sin(pi z)
      const PetscReal pi = PETSC_PI, rate = second * third, sine = std::sin(pi * t), cosine = std::cos(pi * t);
      const PetscReal rest = std::exp(rate * t) * std::sin(pi * second) * std::sin(pi * third);
      u.value = rest * sine;
      u.gradient[axis] = rest * (rate * sine + pi * cosine);
      u.laplacian += rest * ((rate * rate - pi * pi) * sine + 2 * rate * pi * cosine);
    }
  }
  return u;
}

void normalize(Equation &equation)
{
  PetscReal sum = equation.diagonal * equation.diagonal;
  for (int axis = 0; axis < 3; ++axis)
    sum += equation.before[axis] * equation.before[axis] + equation.after[axis] * equation.after[axis];
  const PetscReal norm = std::sqrt(sum);
  for (int axis = 0; axis < 3; ++axis) {
    equation.before[axis] /= norm;
    equation.after[axis] /= norm;
  }
  equation.diagonal /= norm;
  equation.rhs /= norm;
}

Equation equation_at(PetscInt problem, PetscInt n, PetscReal speedup, const Node &node)
{
  const PetscReal h = 1 / static_cast<PetscReal>(n + 1);
  const auto position = [&](const Node &of) {
    Position at{};
    for (int axis = 0; axis < 3; ++axis) at[axis] = h * static_cast<PetscReal>(of[axis] + 1);
    return at;
  };
  const bool all_ones = problem >= 8; // the solution is prescribed for the matrix, not for the differential equation
  Coefficients here = coefficients_at(problem, position(node));
  for (PetscReal &component : here.velocity) component *= speedup;
  const Solution u = all_ones ? Solution{1} : solution_at(problem, position(node));
  Equation equation;
  equation.diagonal = h * h * here.reaction - 6;
  equation.exact = u.value;
  equation.rhs = h * h * (u.laplacian + here.reaction * u.value);
  for (int axis = 0; axis < 3; ++axis) {
    equation.rhs += h * h * here.velocity[axis] * u.gradient[axis];
    for (const PetscInt side : {-1, 1}) {
      PetscScalar &coupling = side < 0 ? equation.before[axis] : equation.after[axis];
      coupling = 1 + static_cast<PetscReal>(side) * h / 2 * here.velocity[axis];
      const Node neighbour = shifted(node, axis, side);
      if (neighbour[axis] >= 0 && neighbour[axis] < n) continue;
      equation.rhs -= coupling * (all_ones ? 1 : solution_at(problem, position(neighbour)).value);
      coupling = 0;
    }
  }
  return equation;
}

} // namespace

PetscErrorCode create_convection(MPI_Comm comm, PetscInt problem, PetscInt n, bool normalized, System &system,
                                 PetscReal speedup)
{
  const auto equation = [&](const Node &node) {
    Equation result = equation_at(problem, n, speedup, node);
    if (normalized) normalize(result);
    return result;
  };
  PetscFunctionBeginUser;
  PetscCheck(problem >= 1 && problem <= convection_problem_count, comm, PETSC_ERR_ARG_OUTOFRANGE,
             "-problem must be from 1 to 9");
  PetscCall(assemble(comm, {3, {n, n, n}, false, true}, equation, system));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal convection_tolerance(PetscInt problem) { return problem == 3 ? 2e-4 : problem == 7 ? 1e-3 : 1e-4; }

} // namespace problems
