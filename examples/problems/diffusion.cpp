#include "diffusion.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace problems {
namespace {

/// In (0, 1), and the same on any number of ranks.
PetscReal uniform(const Node &node, std::uint64_t stream)
{
  std::uint64_t state = stream;
  for (const PetscInt coordinate : {node[0], node[1], node[2], PetscInt{0}}) {
    state = (state + static_cast<std::uint64_t>(coordinate) + 1) * 0xd6e8feb86659fd93U;
    state ^= state >> 32U;
  }
  return (static_cast<PetscReal>(state >> 44U) + 0.5) / 0x1p20;
}

PetscReal normal(const Node &node)
{
  return std::sqrt(-2 * std::log(uniform(node, 1))) * std::cos(2 * PETSC_PI * uniform(node, 2));
}

/// Interpolates independent normal values on a lattice, at unit variance everywhere.
PetscReal gaussian_field(const Position &x, PetscInt dimension)
{
  constexpr PetscReal cells = 32;
  PetscReal sum = 0, variance = 0;
  for (unsigned corner = 0; corner < 1U << dimension; ++corner) {
    Node node{};
    PetscReal weight = 1;
    for (int axis = 0; axis < dimension; ++axis) {
      node[axis] = static_cast<PetscInt>(x[axis] * cells) + static_cast<PetscInt>(corner >> axis & 1U);
      weight *= 1 - std::abs(x[axis] * cells - static_cast<PetscReal>(node[axis]));
    }
    sum += weight * normal(node);
    variance += weight * weight;
  }
  return sum / std::sqrt(variance);
}

bool in_sphere(const Position &x, PetscInt dimension)
{
  for (PetscInt sphere = 0; sphere < (dimension == 2 ? 20 : 60); ++sphere) {
    PetscReal squared_distance = 0;
    for (PetscInt axis = 0; axis < dimension; ++axis)
      squared_distance += std::pow(x[axis] - uniform({sphere, axis, 0}, 4), 2);
    if (squared_distance < std::pow(0.03 + 0.07 * uniform({sphere, 0, 0}, 5), 2)) return true;
  }
  return false;
}

class Discretization {
public:
  explicit Discretization(const Diffusion &problem) : problem_(problem), h_(1 / static_cast<PetscReal>(problem.n + 1))
  {
  }

  Equation operator()(const Node &node) const
  {
    Equation equation;
    if (problem_.sides == Sides::DirichletRows && on_side(node)) {
      equation.diagonal = 1;
      equation.rhs = position(node)[0] / 10;
      return equation;
    }
    equation.rhs = h_ * h_ * uniform(node, 0);
    if (problem_.medium == Medium::TimeStep) equation.diagonal = h_;
    const PetscReal here = conductivity(position(node));
    for (int axis = 0; axis < problem_.dimension; ++axis)
      for (const PetscInt side : {-1, 1}) {
        Node other = shifted(node, axis, side);
        if (problem_.sides == Sides::Periodic) other[axis] = (other[axis] + problem_.n) % problem_.n;
        if (is_closed(other, axis)) continue;
        PetscReal weight = harmonic_mean(here, conductivity(position(other)));
        if (problem_.medium == Medium::Layered && axis == problem_.dimension - 1) weight /= 100;
        if (problem_.medium == Medium::Convection)
          weight += std::max<PetscReal>(0, static_cast<PetscReal>(-side) * velocity(position(node), axis));
        (side < 0 ? equation.before : equation.after)[axis] = -weight;
        equation.diagonal += weight;
      }
    return equation;
  }

private:
  Position position(const Node &node) const
  {
    Position x{};
    for (int axis = 0; axis < problem_.dimension; ++axis) x[axis] = static_cast<PetscReal>(node[axis] + 1) * h_;
    return x;
  }

  bool on_side(const Node &node) const
  {
    return std::any_of(node.begin(), node.begin() + problem_.dimension,
                       [&](PetscInt i) { return i == 0 || i == problem_.n - 1; });
  }

  bool is_closed(const Node &neighbour, int axis) const
  {
    if (neighbour[axis] >= 0 && neighbour[axis] < problem_.n) return false;
    return problem_.sides == Sides::Neumann || (problem_.sides == Sides::Mixed && neighbour[0] >= 0);
  }

  PetscReal conductivity(const Position &x) const
  {
    const auto in_block = [](PetscReal coordinate) { return std::abs(std::fmod(5 * coordinate, 1) - 0.5) < 0.25; };
    switch (problem_.medium) {
    case Medium::Constant:
      return 1;
    case Medium::Inclusions:
      return std::all_of(x.begin(), x.begin() + problem_.dimension, in_block) ? 1e4 : 1;
    case Medium::Spheres:
      return in_sphere(x, problem_.dimension) ? 1e4 : 1;
    case Medium::Lognormal:
      return std::exp(2 * gaussian_field(x, problem_.dimension));
    case Medium::Layered:
      return std::pow(10, 2 * uniform({static_cast<PetscInt>(16 * x[problem_.dimension - 1]), 0, 0}, 3) - 1);
    default:
      return std::exp(std::sin(2 * PETSC_PI * x[0]) * std::cos(2 * PETSC_PI * x[1]) * std::cos(PETSC_PI * x[2]));
    }
  }

  /// Times h.
  static PetscReal velocity(const Position &x, int axis)
  {
    if (axis == 2) return 0.25;
    return (axis == 0 ? 1 : -1) * std::sin(PETSC_PI * x[axis]) * std::cos(PETSC_PI * x[1 - axis]);
  }

  Diffusion problem_;
  PetscReal h_;
};

} // namespace

PetscErrorCode read_options(MPI_Comm comm, Diffusion &problem)
{
  auto medium = static_cast<PetscInt>(problem.medium), sides = static_cast<PetscInt>(problem.sides);
  PetscFunctionBeginUser;
  PetscOptionsBegin(comm, nullptr, "Diffusion problem", nullptr);
  PetscCall(PetscOptionsEList("-problem", "The medium", nullptr, medium_names.data(), medium_names.size(),
                              medium_names[medium], &medium, nullptr));
  PetscCall(PetscOptionsEList("-sides", "The boundary conditions", nullptr, sides_names.data(), sides_names.size(),
                              sides_names[sides], &sides, nullptr));
  PetscCall(
      PetscOptionsRangeInt("-dim", "The dimension", nullptr, problem.dimension, &problem.dimension, nullptr, 2, 3));
  PetscCall(PetscOptionsBoundedInt("-n", "Unknowns along each axis", nullptr, problem.n, &problem.n, nullptr, 1));
  PetscOptionsEnd();
  problem.medium = static_cast<Medium>(medium);
  problem.sides = static_cast<Sides>(sides);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode create_diffusion(MPI_Comm comm, const Diffusion &problem, System &system)
{
  const PetscInt n = problem.n;
  const Shape shape{problem.dimension, {n, n, problem.dimension == 3 ? n : 1}, problem.sides == Sides::Periodic};
  PetscFunctionBeginUser;
  PetscCall(assemble(comm, shape, Discretization(problem), system));
  const bool closed = problem.sides == Sides::Neumann || problem.sides == Sides::Periodic;
  if (closed && problem.medium != Medium::TimeStep) PetscCall(attach_constant_null_space(system));
  PetscFunctionReturn(PETSC_SUCCESS);
}

} // namespace problems
