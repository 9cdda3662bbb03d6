#include "pc/dric/coarse_level.h"

#include "petsc/log.h"

namespace gridsweep {

CoarseLevel::CoarseLevel(PC pc, Aggregates aggregates, Stencil coarse, Real weight, GridsweepPrecision precision)
    : aggregates_(std::move(aggregates)), weight_(weight),
      solver_(coarse.grid().reuse<CoarseSolver>(
          (coarse.symmetric() ? "symmetric solver" : "solver") + coarse.signature(), pc, coarse, precision))
{
  solver_->set_values(std::move(coarse));
}

Real *CoarseLevel::input_line(const Triple &line) const { return aggregates_.restriction_line(line, solver_->rhs()); }

Real CoarseLevel::solve(const Real *x, bool transposed) const
{
  const ScopedEvent event(Event::CoarseSolve);
  aggregates_.finish_restriction(x, solver_->rhs());
  solver_->solve(weight_, transposed);
  const Triple &extent = aggregates_.grid().box.extent;
  return local_dot(extent, dense_view(solver_->rhs(), extent), dense_view(solver_->solution(), extent));
}

const Real *CoarseLevel::output_line(const Triple &line) const
{
  return aggregates_.prolonged_line(line, solver_->solution());
}

std::string CoarseLevel::describe() const
{
  return format("added with weight %g: coarse ", double{weight_}) + aggregates_.grid().describe();
}

} // namespace gridsweep
