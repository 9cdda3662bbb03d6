#include "problems/solve.h"

#include <gridsweep.h>

namespace {

constexpr const char *help =
    "Helmholtz's equation on the unit square with absorbing sides, through which a plane wave\n"
    "passes at an angle. Needs complex scalars.\n"
    "  -n <points per side>  -points_per_wavelength <at least 4>\n\n";

PetscErrorCode example()
{
  using namespace problems;
  PetscInt n = 100;
  PetscReal resolution = 12;
  System system;
  PetscFunctionBeginUser;
  PetscCall(PetscOptionsGetInt(nullptr, nullptr, "-n", &n, nullptr));
  PetscCall(PetscOptionsGetReal(nullptr, nullptr, "-points_per_wavelength", &resolution, nullptr));
  PetscCheck(n >= 2 && resolution >= 4, PETSC_COMM_WORLD, PETSC_ERR_ARG_OUTOFRANGE,
             "-n must be at least 2, and -points_per_wavelength at least 4");

  // With these phases per cell the wave solves the difference equations exactly.
  const PetscReal kh = 2 * PETSC_PI / resolution;
  const std::array<PetscReal, 2> phase{2 * std::asin(0.8 * kh / 2), 2 * std::asin(0.6 * kh / 2)};
  const auto wave = [&](const Node &node) {
    return PetscExpScalar(PETSC_i *
                          (phase[0] * static_cast<PetscReal>(node[0]) + phase[1] * static_cast<PetscReal>(node[1])));
  };
  // Sommerfeld's condition du/dn - i k u = g gives the value outside from the one inside.
  const PetscScalar outgoing = (1.0 + PETSC_i * kh / 2.0) / (1.0 - PETSC_i * kh / 2.0);
  const auto equation_at = [&](const Node &node) {
    Equation equation;
    equation.diagonal = 4 - kh * kh;
    equation.exact = wave(node);
    for (int axis = 0; axis < 2; ++axis)
      for (const PetscInt side : {-1, 1}) {
        (side < 0 ? equation.before : equation.after)[axis] = -1;
        const Node other = shifted(node, axis, side);
        if (other[axis] >= 0 && other[axis] < n) continue;
        equation.diagonal -= outgoing;
        equation.rhs += wave(other) - outgoing * wave(node);
      }
    return equation;
  };
  PetscCall(assemble(PETSC_COMM_WORLD, {2, {n, n, 1}, false, true}, equation_at, system));
  PetscCall(solve_and_report(system, [](KSP ksp) { return KSPSetType(ksp, KSPCGMN); }));
  PetscFunctionReturn(PETSC_SUCCESS);
}

} // namespace

int main(int argc, char **argv) { return problems::run_example(argc, argv, help, example); }
