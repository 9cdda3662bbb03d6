// Times several solvers on one system, in one process, and prints a CSV row for each.
#include "problems/diffusion.h"
#include "problems/solve.h"

#include <algorithm>
#include <fstream>
#include <sstream>
#include <string>
#include <vector>

#if defined(__GLIBC__)
  #include <malloc.h>
#endif

namespace {

using problems::System;

constexpr const char *help = "Times solvers on a diffusion problem.\n"
                             "  -solvers \"name: options; name: options\"\n"
                             "  -repeat <runs>, of which the fastest counts\n\n";

struct Solver {
  std::string name, options;
};

struct Result {
  double setup = 0, solve = 0, apply = 0; // seconds
  double memory = 0;                      // peak bytes on top of the system, over all ranks
  double setup_memory = 0;                // the same for PCSetUp() alone
  PetscInt iterations = 0;
  PetscReal residual = 0;
};

double now()
{
  MPI_Barrier(PETSC_COMM_WORLD);
  return MPI_Wtime();
}

/// Resident memory counts what hypre allocates too. It is zero where /proc is missing.
class MemoryMeter {
public:
  MemoryMeter()
  {
#if defined(__GLIBC__)
    malloc_trim(0); // each run also pays for the first touch of its memory
#endif
    std::ofstream("/proc/self/clear_refs") << "5";
    start_ = read("VmRSS:");
  }

  double peak() const
  {
    double bytes = read("VmHWM:") - start_;
    MPI_Allreduce(MPI_IN_PLACE, &bytes, 1, MPI_DOUBLE, MPI_SUM, PETSC_COMM_WORLD);
    return bytes;
  }

private:
  static double read(const std::string &key)
  {
    std::ifstream status("/proc/self/status");
    double kilobytes = 0;
    for (std::string word; status >> word;)
      if (word == key) status >> kilobytes;
    return 1024 * kilobytes;
  }

  double start_ = 0;
};

/// The median of several calls.
template <class Operation>
PetscErrorCode time_kernel(Operation operation, double *seconds)
{
  std::array<double, 11> times{};
  PetscFunctionBeginUser;
  for (double &time : times) {
    const double start = now();
    PetscCall(operation());
    time = now() - start;
  }
  std::sort(times.begin(), times.end());
  *seconds = times[times.size() / 2];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode run(const System &system, Vec solution, Result &result)
{
  KSP ksp = nullptr;
  PC pc = nullptr;
  PetscFunctionBeginUser;
  const MemoryMeter meter;
  const double start = now();
  PetscCall(KSPCreate(PETSC_COMM_WORLD, &ksp));
  PetscCall(KSPSetOperators(ksp, system.matrix, system.matrix));
  PetscCall(problems::configure_cg(ksp, PCNONE));
  PetscCall(KSPSetFromOptions(ksp));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCSetDM(pc, system.dm));
  PetscCall(PCSetUp(pc));
  PetscCall(PCSetUpOnBlocks(pc));
  const double ready = now();
  result.setup_memory = meter.peak();
  const double resumed = now();
  PetscCall(KSPSolve(ksp, system.rhs, solution));
  result.setup = ready - start;
  result.solve = now() - resumed;
  result.memory = meter.peak();
  PetscCall(KSPGetIterationNumber(ksp, &result.iterations));
  PetscCall(problems::relative_residual(system, solution, &result.residual));
  PetscCall(time_kernel([&] { return PCApply(pc, system.rhs, solution); }, &result.apply));
  PetscCall(KSPDestroy(&ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode measure(const System &system, const Solver &solver, PetscInt runs, Vec solution, Result &best)
{
  PetscFunctionBeginUser;
  PetscCall(PetscOptionsInsertString(nullptr, solver.options.c_str()));
  for (PetscInt count = 0; count < runs; ++count) {
    Result result;
    PetscCall(run(system, solution, result));
    const double apply = count == 0 ? result.apply : std::min(best.apply, result.apply);
    if (count == 0 || result.setup + result.solve < best.setup + best.solve) best = result;
    best.apply = apply;
    if (result.solve > 5) break; // long enough to be steady
  }
  std::istringstream words(solver.options);
  for (std::string word; words >> word;)
    if (word.size() > 1 && word[0] == '-' && std::isalpha(word[1]))
      PetscCall(PetscOptionsClearValue(nullptr, word.c_str()));
  PetscFunctionReturn(PETSC_SUCCESS);
}

std::vector<Solver> parse_solvers(const std::string &text)
{
  std::vector<Solver> solvers;
  std::istringstream list(text);
  for (Solver solver; std::getline(list >> std::ws, solver.name, ':') && std::getline(list, solver.options, ';');)
    solvers.push_back(solver);
  return solvers;
}

PetscErrorCode benchmark()
{
  problems::Diffusion problem;
  System system;
  Vec solution = nullptr;
  std::array<char, 8192> solvers{"sadi: -pc_type sadi"};
  PetscInt runs = 3, unknowns = 0;
  PetscFunctionBeginUser;
  PetscCall(PetscOptionsGetString(nullptr, nullptr, "-solvers", solvers.data(), solvers.size(), nullptr));
  PetscCall(PetscOptionsGetInt(nullptr, nullptr, "-repeat", &runs, nullptr));
  PetscCall(read_options(PETSC_COMM_WORLD, problem));
  PetscCall(create_diffusion(PETSC_COMM_WORLD, problem, system));
  PetscCall(VecDuplicate(system.rhs, &solution));
  PetscCall(VecGetSize(solution, &unknowns));
  const double vector_bytes = static_cast<double>(unknowns) * sizeof(PetscScalar);

  PetscCall(
      PetscPrintf(PETSC_COMM_WORLD,
                  "solver,iterations,residual,setup_ms,solve_ms,apply_ms,matmult_ms,setup_vectors,peak_vectors\n"));
  for (const Solver &solver : parse_solvers(solvers.data())) {
    Result result;
    double matmult = 0;
    PetscCall(time_kernel([&] { return MatMult(system.matrix, system.rhs, solution); }, &matmult));
    PetscCall(measure(system, solver, runs, solution, result));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%s,%" PetscInt_FMT ",%.1e,%.1f,%.1f,%.3f,%.3f,%.1f,%.1f\n",
                          solver.name.c_str(), result.iterations, double{result.residual}, 1e3 * result.setup,
                          1e3 * result.solve, 1e3 * result.apply, 1e3 * matmult, result.setup_memory / vector_bytes,
                          result.memory / vector_bytes));
  }
  PetscCall(VecDestroy(&solution));
  PetscFunctionReturn(PETSC_SUCCESS);
}

} // namespace

int main(int argc, char **argv) { return problems::run_example(argc, argv, help, benchmark); }
