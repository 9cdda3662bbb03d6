#include "support/published.h"

#include "support/solver.h"

#include <boost/test/unit_test.hpp>

namespace testing {

PetscInt holter_iterations(problems::Aquifer aquifer, PetscInt n, Scaling scaling, const std::string &options)
{
  System system;
  check(problems::create_groundwater(PETSC_COMM_WORLD, aquifer, n, system));
  if (scaling == Scaling::Outside) check(problems::scale_to_unit_diagonal(system));
  const Solver solver(system, "-ksp_type cg -ksp_norm_type unpreconditioned -ksp_rtol 1e-6 " + options);
  if (scaling == Scaling::Inside) check(problems::stop_on_scaled_residual(solver.ksp()));
  const Outcome outcome = solver.solve();
  BOOST_TEST(outcome.reason > 0);
  return outcome.iterations;
}

void check_holter_row(const HolterRow &published, PetscInt tolerance, Scaling scaling, const std::string &options)
{
  for (std::size_t column = 0; column < published.size(); ++column) {
    const auto aquifer = column < 3 ? problems::Aquifer::Expna : problems::Aquifer::Expnc;
    const PetscInt iterations = holter_iterations(aquifer, holter_sizes[column % 3], scaling, options);
    BOOST_TEST(std::abs(iterations - published[column]) <= tolerance,
               options << ", column " << column << ": " << iterations << " against " << published[column]);
  }
}

} // namespace testing
