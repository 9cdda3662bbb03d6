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

Real CoarseLevel::solve(Real *store, bool transposed) const
{
  const ScopedEvent event(Event::CoarseSolve);
  std::copy_n(store, store_size(), solver_->rhs());
  solver_->solve(transposed);
  std::transform(solver_->solution(), solver_->solution() + store_size(), store, [&](Real x) { return weight_ * x; });
  return local_dot({store_size(), 1, 1}, {solver_->rhs()}, {store});
}

std::string CoarseLevel::describe() const
{
  return format("added with weight %g: coarse ", double{weight_}) + aggregates_.grid().describe();
}

} // namespace gridsweep
