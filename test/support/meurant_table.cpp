#include "support/meurant_table.h"

#include "support/solver.h"

#include <boost/test/unit_test.hpp>

#include <algorithm>

namespace testing {

using problems::Meurant;

PetscInt meurant_iterations(Meurant problem, PetscInt n, MeurantSystem form, const std::string &options)
{
  std::array<PetscInt, 3> counts{};
  for (unsigned seed = 0; seed < counts.size(); ++seed) {
    System system;
    check(problems::create_meurant(PETSC_COMM_WORLD, problem, n, system, seed));
    if (form == MeurantSystem::Scaled) check(problems::scale_to_unit_diagonal(system));
    const Outcome outcome =
        Solver(system, "-ksp_type cg -ksp_norm_type unpreconditioned -ksp_rtol 1e-6 " + options).solve();
    BOOST_TEST(outcome.reason > 0, options << ": reason " << outcome.reason);
    counts[seed] = outcome.iterations;
  }
  std::sort(counts.begin(), counts.end());
  return counts[1];
}

void check_meurant_row(const MeurantRow &expected, MeurantSystem form, const std::string &options)
{
  constexpr std::array columns{Meurant::Poisson, Meurant::Poisson, Meurant::Pb12, Meurant::Pb14, Meurant::Pb26};
  for (std::size_t column = 0; column < columns.size(); ++column) {
    const std::optional<PetscInt> count = expected[column];
    if (!count) continue;
    const PetscInt iterations = meurant_iterations(columns[column], column == 0 ? 30 : 50, form, options);
    BOOST_TEST(std::abs(iterations - *count) <= std::max<PetscInt>(2, *count / 20),
               options << ", column " << column << ": " << iterations << " against " << *count);
  }
}

} // namespace testing
