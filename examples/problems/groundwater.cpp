#include "groundwater.h"

#include <cmath>

namespace problems {
namespace {

using Transmissivity = std::array<PetscReal, 2>; // a and b

bool is_smooth(Aquifer aquifer) { return aquifer == Aquifer::Expna || aquifer == Aquifer::Expnc; }

Transmissivity transmissivity(Aquifer aquifer, PetscReal x, PetscReal y)
{
  if (aquifer == Aquifer::Expna) return {100 * (x + y), 100 * (x + y)};
  if (aquifer == Aquifer::Expnc) return {100 * x, 100 * (1 - y)};
  const auto inside = [&](PetscReal left, PetscReal right, PetscReal bottom, PetscReal top) {
    return left <= x && x <= right && bottom <= y && y <= top;
  };
  const bool isotropic = aquifer == Aquifer::Lookalike10G;
  if (inside(.55, .85, .55, .7) || inside(.45, .55, isotropic ? .05 : 0, .45)) return {0, 0};
  if (inside(.2, .8, .15, .35)) return isotropic ? Transmissivity{100, 100} : Transmissivity{1, 100};
  if (inside(.15, .45, .55, .85)) return isotropic ? Transmissivity{1e5, 1e5} : Transmissivity{1e5, 1e3};
  return isotropic ? Transmissivity{1, 1} : Transmissivity{100, 1};
}

constexpr PetscReal wavenumber = 4 * PETSC_PI;

PetscReal smooth_head(PetscReal x, PetscReal y) { return std::cos(wavenumber * x) * std::cos(wavenumber * y); }

PetscReal smooth_source(Aquifer aquifer, PetscReal x, PetscReal y)
{
  const auto [a, b] = transmissivity(aquifer, x, y);
  const PetscReal a_x = 100, b_y = aquifer == Aquifer::Expna ? 100 : -100;
  const PetscReal u_x = -wavenumber * std::sin(wavenumber * x) * std::cos(wavenumber * y);
  const PetscReal u_y = -wavenumber * std::cos(wavenumber * x) * std::sin(wavenumber * y);
  return (a + b) * wavenumber * wavenumber * smooth_head(x, y) - a_x * u_x - b_y * u_y;
}

PetscReal well_flux(const Node &node, PetscInt n)
{
  constexpr std::array<std::array<PetscReal, 3>, 3> wells{{{.3, .7, 1}, {.7, .25, -1}, {.75, .85, -.5}}};
  const auto nearest = [&](PetscReal coordinate) {
    return std::lround(coordinate * static_cast<PetscReal>(n + 1)) - 1;
  };
  PetscReal flux = 0;
  for (const auto &[x, y, strength] : wells)
    if (node[0] == nearest(x) && node[1] == nearest(y)) flux += strength;
  return flux;
}

Equation flow_equation(Aquifer aquifer, PetscInt n, const Node &node)
{
  const auto coordinate = [&](PetscInt i) { return static_cast<PetscReal>(i + 1) / static_cast<PetscReal>(n + 1); };
  const PetscReal h = coordinate(0), x = coordinate(node[0]), y = coordinate(node[1]);
  Equation equation;
  equation.rhs = is_smooth(aquifer) ? h * h * smooth_source(aquifer, x, y) : well_flux(node, n);
  equation.exact = smooth_head(x, y);
  for (int axis = 0; axis < 2; ++axis)
    for (const PetscInt side : {-1, 1}) {
      const Node other = shifted(node, axis, side);
      const PetscReal other_x = coordinate(other[0]), other_y = coordinate(other[1]);
      const bool on_boundary = other[axis] < 0 || other[axis] == n;
      if (on_boundary && aquifer == Aquifer::Lookalike6G && other[0] >= 0) continue; // no flow, except through x = 0
      const PetscReal weight =
          harmonic_mean(transmissivity(aquifer, x, y)[axis], transmissivity(aquifer, other_x, other_y)[axis]);
      (side < 0 ? equation.before : equation.after)[axis] = -weight;
      equation.diagonal += weight;
      if (on_boundary && is_smooth(aquifer)) equation.rhs += weight * smooth_head(other_x, other_y);
    }
  if (equation.diagonal == 0) equation.diagonal = 1; // impervious
  return equation;
}

PetscErrorCode scaled_norm(Mat matrix, Vec vector, PetscReal *norm)
{
  Vec scaled = nullptr;
  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(vector, &scaled));
  PetscCall(MatGetDiagonal(matrix, scaled));
  PetscCall(VecSqrtAbs(scaled));
  PetscCall(VecPointwiseDivide(scaled, vector, scaled));
  PetscCall(VecNorm(scaled, NORM_2, norm));
  PetscCall(VecDestroy(&scaled));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode test_scaled_residual(KSP ksp, PetscInt /*iteration*/, PetscReal /*norm*/, KSPConvergedReason *reason,
                                    void * /*context*/)
{
  Mat matrix = nullptr;
  Vec rhs = nullptr, residual = nullptr;
  PetscReal rtol = 0, rhs_norm = 0, residual_norm = 0;
  PetscFunctionBeginUser;
  PetscCall(KSPGetOperators(ksp, &matrix, nullptr));
  PetscCall(KSPGetRhs(ksp, &rhs));
  PetscCall(KSPGetTolerances(ksp, &rtol, nullptr, nullptr, nullptr));
  PetscCall(KSPBuildResidual(ksp, nullptr, nullptr, &residual));
  PetscCall(scaled_norm(matrix, rhs, &rhs_norm));
  PetscCall(scaled_norm(matrix, residual, &residual_norm));
  PetscCall(VecDestroy(&residual));
  *reason = residual_norm < rtol * rhs_norm ? KSP_CONVERGED_RTOL : KSP_CONVERGED_ITERATING;
  PetscFunctionReturn(PETSC_SUCCESS);
}

} // namespace

PetscErrorCode create_groundwater(MPI_Comm comm, Aquifer aquifer, PetscInt n, System &system)
{
  const Shape shape{2, {n, n, 1}, false, is_smooth(aquifer)};
  const PetscReal h = 1 / static_cast<PetscReal>(n + 1);
  PetscFunctionBeginUser;
  PetscCall(assemble(
      comm, shape, [&](const Node &node) { return flow_equation(aquifer, n, node); }, system));
  PetscCall(DMDASetUniformCoordinates(system.dm, h, 1 - h, h, 1 - h, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode stop_on_scaled_residual(KSP ksp)
{
  return KSPSetConvergenceTest(ksp, test_scaled_residual, nullptr, nullptr);
}

} // namespace problems
