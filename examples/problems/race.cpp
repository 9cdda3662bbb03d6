#include "race.h"

#include <cmath>
#include <string>
#include <vector>

namespace problems {
namespace {

std::vector<std::string> candidates(bool symmetric)
{
  std::vector<std::string> lines{"-ksp_type cgmn -pc_type none"};
  for (const char *pc : {"gridmg", "dric", "waveilu", "waveilu -pc_waveilu_levels 2", "mcilu", "sadi", "linejacobi",
                         "inv", "inv -pc_inv_modified", "lsp", "ainv", "bjacobi", "gamg"})
    lines.push_back(std::string(symmetric ? "-ksp_type gridcg" : "-ksp_type bcgs") + " -pc_type " + pc);
  return lines;
}

/// MatIsSymmetric() has an absolute tolerance, and is sequential.
PetscErrorCode test_symmetry(const System &system, bool *symmetric)
{
  Vec product = nullptr, difference = nullptr;
  PetscReal size = 0, error = 0;
  PetscFunctionBeginUser;
  PetscCall(MatCreateVecs(system.matrix, &product, &difference));
  PetscCall(VecSetRandom(difference, nullptr));
  PetscCall(MatMult(system.matrix, difference, product));
  PetscCall(VecNorm(product, NORM_2, &size));
  PetscCall(VecScale(product, -1));
  PetscCall(MatMultTransposeAdd(system.matrix, difference, product, product));
  PetscCall(VecNorm(product, NORM_2, &error));
  *symmetric = error <= 1e3 * PETSC_MACHINE_EPSILON * size;
  PetscCall(VecDestroy(&product));
  PetscCall(VecDestroy(&difference));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/// Leaves `seconds` alone unless the method solves the system.
PetscErrorCode run(const System &system, const std::string &options, PetscReal tolerance, double *seconds)
{
  MPI_Comm comm = PetscObjectComm((PetscObject)system.matrix);
  PetscOptions database = nullptr;
  KSP ksp = nullptr;
  Vec solution = nullptr;
  PetscInt iterations = 0;
  PetscReal residual = 0;
  PetscFunctionBeginUser;
  PetscCall(PetscOptionsCreate(&database));
  PetscCall(PetscOptionsPush(database));
  PetscCall(PetscOptionsInsertString(nullptr, options.c_str()));
  PetscCall(VecDuplicate(system.rhs, &solution));
  PetscCall(KSPCreate(comm, &ksp));
  PetscCall(KSPSetOperators(ksp, system.matrix, system.matrix));
  PetscCall(KSPSetNormType(ksp, KSP_NORM_UNPRECONDITIONED));
  PetscCall(KSPSetTolerances(ksp, tolerance, 1e-50, 1e10, 3000));
  PetscCall(KSPSetFromOptions(ksp));

  PetscCallMPI(MPI_Barrier(comm));
  double time = -MPI_Wtime();
  PetscCall(PetscPushErrorHandler(PetscReturnErrorHandler, nullptr));
  const PetscErrorCode refusal = KSPSolve(ksp, system.rhs, solution); // a refusal comes on all ranks
  PetscCall(PetscPopErrorHandler());
  time += MPI_Wtime();
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &time, 1, MPI_DOUBLE, MPI_MAX, comm));

  if (refusal) {
    PetscCall(PetscPrintf(comm, "%-60s does not apply\n", options.c_str()));
  } else {
    PetscCall(KSPGetIterationNumber(ksp, &iterations));
    PetscCall(relative_residual(system, solution, &residual));
    const bool solved = residual <= 2 * tolerance;
    if (solved) *seconds = time;
    PetscCall(PetscPrintf(comm, "%-60s %5" PetscInt_FMT " iterations, residual %.1e, %.4f s%s\n", options.c_str(),
                          iterations, double{residual}, time, solved ? "" : ", not solved"));
  }
  PetscCall(KSPDestroy(&ksp));
  PetscCall(VecDestroy(&solution));
  PetscCall(PetscOptionsPop());
  PetscCall(PetscOptionsDestroy(&database));
  PetscFunctionReturn(PETSC_SUCCESS);
}

} // namespace

PetscErrorCode race(const System &system, PetscReal tolerance)
{
  MPI_Comm comm = PetscObjectComm((PetscObject)system.matrix);
  bool symmetric = false;
  std::string winner;
  double best = HUGE_VAL;
  PetscFunctionBeginUser;
  PetscCall(test_symmetry(system, &symmetric));
  for (const std::string &options : candidates(symmetric)) {
    double seconds = HUGE_VAL;
    PetscCall(run(system, options, tolerance, &seconds));
    if (seconds < best) winner = options;
    best = std::min(best, seconds);
  }
  PetscCheck(!winner.empty(), comm, PETSC_ERR_NOT_CONVERGED, "No method reached the tolerance; try a larger -ksp_rtol");
  PetscCall(PetscPrintf(comm, "Fastest: %s\n", winner.c_str()));
  PetscFunctionReturn(PETSC_SUCCESS);
}

} // namespace problems
