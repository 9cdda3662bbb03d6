#include "pc/dric/coarse_level.h"

#include "grid/write_stencil.h"
#include "petsc/collective.h"
#include "petsc/log.h"

#include <gridsweep.h>
#include <petsc/private/petscimpl.h>

namespace gridsweep {
double tune(const char *name, double value) { const char *e = getenv(name); return e ? atof(e) : value; }
namespace {

/// Up to this size every rank factorizes the whole coarse matrix.
constexpr Index largest_direct_solve = 1100;

/// Keeps the coarse matrix of a singular problem regular, and gives a block of fixed rows a diagonal.
const Stencil &regularized(const Stencil &coarse)
{
  const Field &diagonal = coarse.field(centre_slot);
  const std::vector<Term> terms = coarse.neighbour_terms();
  for_each_point(coarse.extent(), [&](const Triple &p) {
    const bool coupled = std::any_of(terms.begin(), terms.end(), [&](const Term &term) { return *term.coefficient.at(p) != 0; });
    // Alone, the diagonal may be the rounding error of a zero sum; the smoother then deals with the block.
    diagonal(p) = coupled ? diagonal(p) * (1 + 4096 * PETSC_MACHINE_EPSILON) : std::sqrt(PETSC_MAX_REAL);
  });
  return coarse;
}

} // namespace

CoarseLevel::CoarseLevel(PC pc, Aggregates aggregates, const Stencil &coarse, Real weight)
    : aggregates_(std::move(aggregates)), weight_(weight), matrix_(write_stencil(regularized(coarse))), rhs_(matrix_), solution_(matrix_)
{
  GS_CALL(KSPCreate(comm_of(pc), ksp_.out()));
  GS_CALL(PetscObjectIncrementTabLevel(as_object<KSP>(ksp_), as_object(pc), 1));
  GS_CALL(PetscObjectSetOptions(as_object<KSP>(ksp_), as_object(pc)->options));
  GS_CALL(KSPSetOptionsPrefix(ksp_, as_object(pc)->prefix));
  GS_CALL(KSPAppendOptionsPrefix(ksp_, "pc_dric_coarse_"));
  GS_CALL(KSPSetOperators(ksp_, matrix_, matrix_));
  choose_solver(coarse);
  GS_CALL(KSPSetFromOptions(ksp_));
  GS_CALL(KSPSetUp(ksp_));

  PC inner = nullptr;
  PCFailedReason reason = PC_NOERROR;
  GS_CALL(KSPGetPC(ksp_, &inner));
  GS_CALL(PCGetFailedReason(inner, &reason));
  if (any_rank(comm_of(pc), reason != PC_NOERROR))
    throw Breakdown(PC_SUBPC_ERROR, "the coarse solver failed; -pc_dric_aggregate 0 does without it");
}

/// All of these are fixed linear maps, as CG needs.
void CoarseLevel::choose_solver(const Stencil &coarse)
{
  const Grid &grid = coarse.grid();
  PC pc = nullptr;
  GS_CALL(KSPGetPC(ksp_, &pc));
  GS_CALL(KSPSetType(ksp_, KSPPREONLY));
  if (volume(grid.size) <= largest_direct_solve) {
    GS_CALL(PCSetType(pc, size_of(grid.comm) > 1 ? PCREDUNDANT : PCLU));
  } else if (volume(grid.size) < 4 * volume(grid.processes)) {
    GS_CALL(PCSetType(pc, PCGAMG)); // blocks end at the ranks' boxes; this can merge ranks
  } else {
    GS_CALL(PCSetType(pc, PCDRIC));
    GS_CALL(PCDRICSetAggregate(pc, tune("M2", 4)));
    if (tune("CH", 0) == 0) return;
    GS_CALL(KSPSetType(ksp_, KSPCHEBYSHEV));
    GS_CALL(KSPSetNormType(ksp_, KSP_NORM_NONE));
    GS_CALL(KSPSetConvergenceTest(ksp_, KSPConvergedSkip, nullptr, nullptr));
    GS_CALL(KSPSetTolerances(ksp_, 0, 0, PETSC_MAX_REAL, tune("CH", 0)));
    GS_CALL(KSPChebyshevSetEigenvalues(ksp_, tune("HI", 10), tune("LO", 0.5)));
  }
}

Real *CoarseLevel::input_line(const Triple &line) const
{
  return aggregates_.restriction_line(line, rhs_.data());
}

Real CoarseLevel::solve(const Real *x, bool transposed) const
{
  const ScopedEvent event(Event::CoarseSolve);
  aggregates_.finish_restriction(x, rhs_.data());
  GS_CALL((transposed ? KSPSolveTranspose : KSPSolve)(ksp_, rhs_.vec(), solution_.vec()));
  GS_CALL(VecScale(solution_.vec(), weight_));
  const Triple &extent = aggregates_.grid().box.extent;
  return local_dot(extent, dense_view(rhs_.data(), extent), dense_view(solution_.data(), extent));
}

const Real *CoarseLevel::output_line(const Triple &line) const
{
  return aggregates_.prolonged_line(line, solution_.data());
}

std::string CoarseLevel::describe() const
{
  return format("added with weight %g: coarse ", double{weight_}) + aggregates_.grid().describe();
}

} // namespace gridsweep
