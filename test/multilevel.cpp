// The option lines of docs/multilevel.md.
#include "problems/meurant.h"
#include "problems/solve.h"
#include "support/solver.h"

#include <boost/test/unit_test.hpp>

#include <cmath>

using namespace testing;
using problems::Meurant;

// A debugging build of PETSc 3.25 raises an error when a process creates classical GAMG for the second time.
#define CLASSICAL_CAN_REPEAT (!PetscDefined(USE_DEBUG) || PETSC_VERSION_LT(3, 19, 0))

namespace {

const std::string one_step = " -mg_levels_ksp_type richardson -mg_levels_ksp_max_it 1 -mg_levels_pc_type ";
const std::string chebyshev = " -mg_levels_pc_type ";
const std::string classical = "-pc_type gamg -pc_gamg_type classical -pc_gamg_threshold 0.25 "
                              "-mat_coarsen_type mis -pc_gamg_mat_coarsen_type mis"; // its names in PETSc 3.18 and 3.25
const std::string aggregation = "-pc_type gamg -pc_gamg_threshold 0.02 -pc_gamg_use_sa_esteig 0";

const std::string gauss_seidel = one_step + "mcilu -mg_levels_pc_mcilu_variant sgs";
const std::string cholesky = one_step + "dric -mg_levels_pc_dric_variant ic";
const std::string sainv = chebyshev + "ainv";

/// Down to 3 x 3 points.
std::string geometric(PetscInt n)
{
  return "-pc_type mg -pc_mg_galerkin -pc_mg_levels " + std::to_string(std::lround(std::log2(n - 1)));
}

PetscInt iterations(Meurant problem, PetscInt n, const std::string &options)
{
  System system;
  check(problems::create_meurant(PETSC_COMM_WORLD, problem, n, system));
  const Solver solver(system, "-ksp_type cg -ksp_norm_type unpreconditioned -ksp_rtol 1e-6 -ksp_max_it 300 " + options);
  check(problems::offer_grid(solver.ksp(), system));
  const Outcome outcome = solver.solve();
  BOOST_TEST((outcome.reason > 0 && outcome.residual < 1.1e-6), options);
  return outcome.iterations;
}

void check_flat(PetscInt n, const std::function<std::string(PetscInt)> &options)
{
  for (const Meurant problem : {Meurant::Poisson, Meurant::Pb12}) {
    const PetscInt large = 8 * n - 7 * (n % 2), few = iterations(problem, n, options(n)),
                   many = iterations(problem, large, options(large));
    BOOST_TEST_MESSAGE(options(n) << ", " << problems::meurant_names[static_cast<int>(problem)] << ": " << few << " to "
                                  << many);
    BOOST_TEST(many <= few + 3, options(n) << ": " << few << " to " << many);
  }
}

} // namespace

BOOST_AUTO_TEST_SUITE(multilevel) // ranks: 1 4

#if CLASSICAL_CAN_REPEAT
BOOST_AUTO_TEST_CASE(the_review_s_methods_need_as_many_iterations_on_any_grid)
{
  for (const std::string &smoother : {gauss_seidel, cholesky, sainv})
    check_flat(64, [&](PetscInt) { return classical + smoother; });
}
#endif

BOOST_AUTO_TEST_CASE(so_does_geometric_multigrid_with_ilu_1)
{
  check_flat(65, [](PetscInt n) { return geometric(n) + one_step + "waveilu -mg_levels_pc_waveilu_levels 1"; });
}

BOOST_AUTO_TEST_CASE(every_type_smooths_galerkin_operators_down_to_tiny_grids)
{
  for (const std::string &smoother :
       {chebyshev + "dric -mg_levels_pc_dric_variant ic", one_step + "waveilu -mg_levels_pc_waveilu_levels 1",
        gauss_seidel, chebyshev + "mcilu -mg_levels_pc_mcilu_alpha 0", chebyshev + "lsp -mg_levels_pc_lsp_degree 2",
        one_step + "linejacobi -mg_levels_ksp_richardson_scale 0.7", one_step + "sadi -mg_levels_pc_sadi_omega 0.3",
        one_step + "inv", sainv}) {
    BOOST_TEST(iterations(Meurant::Poisson, 65, geometric(65) + smoother) <= 9, smoother);
    BOOST_TEST(iterations(Meurant::Pb12, 65, geometric(65) + smoother) <= 30, smoother);
  }
}

BOOST_AUTO_TEST_CASE(the_types_that_need_no_grid_smooth_under_gamg)
{
  for (const std::string &method :
       CLASSICAL_CAN_REPEAT ? std::vector{classical, aggregation} : std::vector{aggregation})
    for (const std::string &smoother :
         {cholesky, one_step + "waveilu", gauss_seidel, chebyshev + "lsp -mg_levels_pc_lsp_degree 2", sainv})
      BOOST_TEST(iterations(Meurant::Pb14, 64, method + smoother) <= 15, method << smoother);
}

BOOST_AUTO_TEST_CASE(inv_and_sainv_smooth_rough_problems_at_least_as_well_as_jacobi)
{
  const std::string algebraic = "-pc_type gamg -pc_gamg_use_sa_esteig 0";
  for (const Meurant problem : {Meurant::Pb12, Meurant::Pb14, Meurant::Pb26}) {
    const PetscInt jacobi = iterations(problem, 33, geometric(33) + chebyshev + "jacobi");
    BOOST_TEST(iterations(problem, 33, geometric(33) + chebyshev + "inv") <= jacobi);
    BOOST_TEST(iterations(problem, 33, geometric(33) + sainv) <= jacobi);
    BOOST_TEST(iterations(problem, 33, algebraic + sainv) <= iterations(problem, 33, algebraic + chebyshev + "jacobi"));
  }
}

BOOST_AUTO_TEST_SUITE_END()
