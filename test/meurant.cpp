// The methods of Meurant's review on its problems.
#include "support/meurant_table.h"
#include "support/solver.h"

#include <boost/test/unit_test.hpp>

using namespace testing;
using problems::Meurant;

namespace {

constexpr MeurantSystem scaled = MeurantSystem::Scaled, unscaled = MeurantSystem::Unscaled;
const std::string inv = "-pc_type inv", minv = "-pc_type inv -pc_inv_modified";

/// CG's iterations with a multigrid preconditioner. Geometric levels go down to 3 x 3 points.
PetscInt multigrid_iterations(Meurant problem, const std::string &options)
{
  System system;
  check(problems::create_meurant(PETSC_COMM_WORLD, problem, 33, system));
  const Solver solver(system, "-ksp_type cg -ksp_norm_type unpreconditioned -ksp_rtol 1e-6 " + options);
  check(KSPSetDM(solver.ksp(), system.dm));
#if PETSC_VERSION_LT(3, 25, 0)
  check(KSPSetDMActive(solver.ksp(), PETSC_FALSE));
#else
  check(KSPSetDMActive(solver.ksp(), KSP_DMACTIVE_ALL, PETSC_FALSE));
#endif
  const Outcome outcome = solver.solve();
  BOOST_TEST(outcome.reason > 0, options);
  BOOST_TEST(outcome.residual < 1.1e-6, options);
  return outcome.iterations;
}

} // namespace

BOOST_AUTO_TEST_SUITE(meurant_tables) // ranks: 1

BOOST_AUTO_TEST_CASE(incomplete_cholesky)
{
  check_meurant_row({27, 41, 20, 54, 83}, scaled, "-pc_type icc");
  // The review counts levels from 1.
  check_meurant_row({18, 27, 8, 36, 28}, unscaled, "-pc_type icc -pc_factor_levels 1");
  check_meurant_row({15, 22, 8, 29, 24}, unscaled, "-pc_type icc -pc_factor_levels 2");
}

BOOST_AUTO_TEST_CASE(block_factorizations)
{
  check_meurant_row({13, 20, 8, 26, 20}, unscaled, inv);
  check_meurant_row({11, 14, 6, 19, 24}, unscaled, minv);
}

BOOST_AUTO_TEST_CASE(approximate_inverses)
{
  // The review has no cap on the fill.
  const std::string ainv = "-pc_type ainv -pc_ainv_max_fill 2500 -pc_ainv_variant ainv -pc_ainv_drop ";
  check_meurant_row({41, 66, 31, 88, 103}, scaled, ainv + "0.25");
  check_meurant_row({27, 41, 24, 54, 70}, scaled, ainv + "0.1");
  check_meurant_row({20, 31, 24, 37, 47}, scaled, ainv + "0.05");
  const std::string sainv = "-pc_type ainv -pc_ainv_max_fill 2500 -pc_ainv_variant sainv -pc_ainv_drop ";
  check_meurant_row({41, 66, 40, 89, 79}, scaled, sainv + "0.25");
  check_meurant_row({{{}, {}, {}, 52, 58}}, scaled, sainv + "0.1");
  check_meurant_row({{{}, {}, {}, 34, 40}}, scaled, sainv + "0.05");
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_AUTO_TEST_SUITE(meurant_scaling) // ranks: 1 4

BOOST_AUTO_TEST_CASE(minv_needs_iterations_like_the_root_of_the_grid_size)
{
  const PetscInt coarse = meurant_iterations(Meurant::Poisson, 32, unscaled, minv);
  const PetscInt fine = meurant_iterations(Meurant::Poisson, 128, unscaled, minv);
  BOOST_TEST(fine <= 5 * coarse / 2);
  BOOST_TEST(fine < meurant_iterations(Meurant::Poisson, 128, unscaled, inv));
}

BOOST_AUTO_TEST_CASE(inv_and_sainv_smooth_rough_problems_at_least_as_well_as_jacobi)
{
  const std::string geometric = "-pc_type mg -pc_mg_levels 5 -pc_mg_galerkin -mg_levels_pc_type ";
  const std::string algebraic = "-pc_type gamg -pc_gamg_use_sa_esteig 0 -mg_levels_pc_type ";
  for (const Meurant problem : {Meurant::Pb12, Meurant::Pb14, Meurant::Pb26}) {
    const PetscInt jacobi = multigrid_iterations(problem, geometric + "jacobi");
    BOOST_TEST(multigrid_iterations(problem, geometric + "inv") <= jacobi);
    BOOST_TEST(multigrid_iterations(problem, geometric + "ainv") <= jacobi);
    BOOST_TEST(multigrid_iterations(problem, algebraic + "ainv") <=
               multigrid_iterations(problem, algebraic + "jacobi"));
  }
}

BOOST_AUTO_TEST_SUITE_END()
