// The methods of Meurant's review on its problems.
#include "support/meurant_table.h"
#include "support/solver.h"

#include <boost/test/unit_test.hpp>

using namespace testing;
using problems::Meurant;

namespace {

constexpr MeurantSystem scaled = MeurantSystem::Scaled, unscaled = MeurantSystem::Unscaled;
const std::string inv = "-pc_type inv", minv = "-pc_type inv -pc_inv_modified";

/// The review takes Gershgorin's interval for the scaled matrix even where it reaches below zero.
std::string scaled_gershgorin_bounds(Meurant problem)
{
  System system;
  PetscReal norm = 0;
  check(problems::create_meurant(PETSC_COMM_WORLD, problem, 50, system));
  check(problems::scale_to_unit_diagonal(system));
  check(MatNorm(system.matrix, NORM_INFINITY, &norm));
  return " -pc_lsp_bounds " + std::to_string(2 - norm) + "," + std::to_string(norm);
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

BOOST_AUTO_TEST_CASE(polynomials)
{
  const std::string degree = "-pc_type lsp -pc_lsp_scale 0 -pc_lsp_degree ";
  check_meurant_row({44, 72, 128, 879, 1536}, unscaled, degree + "1");
  check_meurant_row({31, 51, 90, 632, 1235}, unscaled, degree + "2");
  check_meurant_row({24, 39, 69, 503, 1021}, unscaled, degree + "3");
  const std::string pb14 = scaled_gershgorin_bounds(Meurant::Pb14);
  check_meurant_row({{{}, {}, {}, 92, {}}}, scaled, degree + "1" + pb14);
  check_meurant_row({{{}, {}, {}, 69, {}}}, scaled, degree + "2" + pb14);
  check_meurant_row({{{}, {}, {}, 66, {}}}, scaled, degree + "3" + pb14);
  // This polynomial is indefinite, at which cg stops. Gropp's form of it goes on, as the review does.
  check_meurant_row({{{}, {}, {}, {}, 2743}}, scaled,
                    "-ksp_type groppcg " + degree + "1" + scaled_gershgorin_bounds(Meurant::Pb26));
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

BOOST_AUTO_TEST_SUITE_END()
