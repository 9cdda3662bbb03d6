// Counts the iterations and the messages of a solver, which needs no more cores than there are. Prints CSV.
#include "meters.h"
#include "problems/diffusion.h"
#include "problems/solve.h"

#include <gridsweep.h>

namespace {

using namespace problems;

constexpr const char *help = "Counts the communication of a solver on the diffusion problems.\n"
                             "  -media <names, with commas between>\n\n";

struct Counts {
  double messages = 0; // sent by this rank
  double sums = 0;     // global
  double waits = 0;    // exchanges, each of which waits for the one before
};

PetscErrorCode read_counts(Counts &counts)
{
  PetscFunctionBeginUser;
  counts = {};
  for (const std::string name : {"KSPSolve", "SFBcastBegin", "SFReduceBegin"}) {
    PetscLogEvent event = 0;
    PetscEventPerfInfo info{};
    PetscCall(PetscLogEventGetId(name.c_str(), &event));
    PetscCall(PetscLogEventGetPerfInfo(0, event, &info));
    if (name == "KSPSolve") counts = {info.numMessages / 2, info.numReductions}; // PETSc counts receipts too
    else counts.waits += info.count;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/// Of one iteration, as the difference between solves that stop after one and after two.
PetscErrorCode count_iteration(KSP ksp, const System &system, Vec solution, Counts &most)
{
  std::array<Counts, 3> totals;
  PetscFunctionBeginUser;
  PetscCall(read_counts(totals[0]));
  for (const PetscInt iterations : {1, 2}) {
    PetscCall(KSPSetTolerances(ksp, 0, 0, 1e10, iterations));
    PetscCall(KSPSolve(ksp, system.rhs, solution));
    PetscCall(read_counts(totals[iterations]));
  }
  for (const auto count : {&Counts::messages, &Counts::sums, &Counts::waits})
    most.*count = bench::over_ranks(totals[2].*count - 2 * totals[1].*count + totals[0].*count, MPI_MAX);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode report(const Diffusion &problem)
{
  System system;
  KSP ksp = nullptr;
  PC pc = nullptr;
  Vec solution = nullptr;
  PetscInt iterations = 0, levels = 0;
  PetscReal residual = 0;
  Counts counts;
  PetscFunctionBeginUser;
  PetscCall(create_diffusion(PETSC_COMM_WORLD, problem, system));
  PetscCall(VecDuplicate(system.rhs, &solution));
  PetscCall(KSPCreate(PETSC_COMM_WORLD, &ksp));
  PetscCall(KSPSetOperators(ksp, system.matrix, system.matrix));
  PetscCall(configure_cg(ksp, PCGRIDMG));
  PetscCall(KSPSetFromOptions(ksp));
  PetscCall(KSPSolve(ksp, system.rhs, solution));
  PetscCall(KSPGetIterationNumber(ksp, &iterations));
  PetscCall(relative_residual(system, solution, &residual));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCGridMGGetLevels(pc, &levels));
  PetscCall(count_iteration(ksp, system, solution, counts));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%s,%" PetscInt_FMT ",%.2e,%" PetscInt_FMT ",%.0f,%.0f,%.0f\n",
                        medium_names[static_cast<std::size_t>(problem.medium)], iterations, double{residual}, levels,
                        counts.messages, counts.sums, counts.waits));
  PetscCall(KSPDestroy(&ksp));
  PetscCall(VecDestroy(&solution));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode benchmark()
{
  Diffusion problem;
  std::array<char, 512> media{};
  PetscFunctionBeginUser;
  PetscCall(PetscLogDefaultBegin());
  PetscCall(read_options(PETSC_COMM_WORLD, problem));
  PetscCall(PetscOptionsGetString(nullptr, nullptr, "-media", media.data(), media.size(), nullptr));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "medium,iterations,residual,levels,messages,sums,waits\n"));
  for (std::size_t m = 0; m < medium_names.size(); ++m) {
    PetscBool wanted = PETSC_FALSE;
    PetscCall(PetscStrInList(medium_names[m], media.data(), ',', &wanted));
    problem.medium = static_cast<Medium>(m);
    if (wanted) PetscCall(report(problem));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

} // namespace

int main(int argc, char **argv) { return problems::run_example(argc, argv, help, benchmark); }
