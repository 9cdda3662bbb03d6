#include "support/incomplete.h"
#include "support/published.h"
#include "support/refusals.h"

#include <boost/test/unit_test.hpp>

using namespace testing;

namespace {

std::string with_levels(PetscInt levels) { return "-pc_waveilu_levels " + std::to_string(levels); }

} // namespace

BOOST_AUTO_TEST_SUITE(waveilu) // ranks: 1 2 3 4 12

BOOST_AUTO_TEST_CASE(equals_the_dense_factorization_in_natural_order)
{
  for_each_awkward_model([](const Model &model, const System &system) {
    for (const PetscInt levels : {0, 1, 3})
      check_factors(level_factorization(model.matrix, levels, 0.7), system, "waveilu",
                    with_levels(levels) + " -pc_waveilu_relax 0.7");
  });
}

BOOST_AUTO_TEST_CASE(equals_petsc_s_serial_ilu_on_grids_wide_enough_for_a_pipeline)
{
  for (const Lattice &lattice :
       {Lattice{2, {150, 12, 1}}, Lattice{2, {140, 6, 1}, {true, true}}, Lattice{3, {5, 14, 12}}})
    for (const bool box : {false, true}) {
      Recipe recipe;
      recipe.box = box;
      recipe.convection = 0.5;
      const Model model(lattice, recipe);
      System parallel, serial;
      distribute(lattice, model.matrix, parallel, box ? 1 : 2);
      create_plain(PETSC_COMM_SELF, model.matrix, serial);
      const Vector x = random_vector(lattice.count(), 1);
      for (const PetscInt levels : {0, 1, 2, 5}) {
        const Vector expected = Solver(serial, "-pc_type ilu -pc_factor_levels " + std::to_string(levels)).apply(x);
        const Vector result = Solver(parallel, "-pc_type waveilu " + with_levels(levels)).apply(x);
        BOOST_TEST(relative_error(result, expected) < 1e-11, lattice << (box ? " box, " : " star, ") << levels);
      }
    }
}

BOOST_AUTO_TEST_CASE(the_general_path_factorizes_each_rank_s_block_and_says_so)
{
  const Dense matrix = unstructured_matrix(61);
  System system;
  create_plain(PETSC_COMM_WORLD, matrix, system);
  for (const PetscInt levels : {0, 1, 4})
    check_factors(level_factorization(rank_blocks(matrix), levels, 0.5), system, "waveilu",
                  with_levels(levels) + " -pc_waveilu_relax 0.5");
  const Solver solver(system, "-pc_type waveilu");
  solver.solve();
  BOOST_TEST(contains(solver.view(), "general path"));
  BOOST_TEST(contains(solver.view(), "rank-local") == (ranks() > 1));
}

BOOST_AUTO_TEST_CASE(the_zero_pivot_of_a_singular_matrix_is_shifted_with_a_note)
{
  Recipe recipe;
  recipe.reaction = 0;
  recipe.dirichlet = false;
  const Model model({2, {12, 12, 1}}, recipe);
  System system;
  distribute(model.lattice, model.matrix, system);
  for (const PetscInt levels : {0, 1}) {
    const Solver solver(system, "-ksp_type cg -ksp_norm_type unpreconditioned -pc_type waveilu -pc_waveilu_relax 1 " +
                                    with_levels(levels));
    BOOST_TEST(solver.solve().residual < 1e-5);
    BOOST_TEST(contains(solver.view(), "1 zero or wrong-signed pivots shifted"));
    BOOST_TEST(contains(solver.view(), "(11, 11)"));
  }
}

BOOST_AUTO_TEST_CASE(setters_getters_and_limits)
{
  const Model model({2, {12, 12, 1}}, {});
  System system;
  distribute(model.lattice, model.matrix, system);
  const Solver solver(system, "-a_pc_type waveilu -a_pc_waveilu_levels 2", "a_");
  check(PCWaveILUSetRelax(solver.pc(), 0.25));
  BOOST_TEST(error_against(level_factorization(model.matrix, 2, 0.25), solver) < 1e-12);
  check(PCWaveILUSetLevels(solver.pc(), 1));
  check(PCWaveILUSetPrecision(solver.pc(), GRIDSWEEP_PRECISION_SINGLE));
  BOOST_TEST(error_against(level_factorization(model.matrix, 1, 0.25), solver) < 1e-5);
  PetscInt levels = 0;
  PetscReal relax = 0;
  GridsweepPrecision precision = GRIDSWEEP_PRECISION_AUTO;
  check(PCWaveILUGetLevels(solver.pc(), &levels));
  check(PCWaveILUGetRelax(solver.pc(), &relax));
  check(PCWaveILUGetPrecision(solver.pc(), &precision));
  BOOST_TEST((levels == 1 && relax == 0.25 && precision == GRIDSWEEP_PRECISION_SINGLE));
  check_refused_by_name(system, "-pc_type waveilu",
                        {"-pc_waveilu_levels -1", "-pc_waveilu_levels 65", "-pc_waveilu_relax 1.1"});
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_AUTO_TEST_SUITE(waveilu_tables) // ranks: 1 4

BOOST_AUTO_TEST_CASE(iterations_match_the_paper)
{
  const std::array<HolterRow, 4> ilu{
      {{45, 85, 162, 55, 109, 210}, {28, 52, 99, 34, 65, 128}, {23, 42, 80, 27, 52, 101}, {17, 31, 58, 19, 36, 69}}};
  const std::array<HolterRow, 4> milu{
      {{25, 36, 51, 28, 38, 52}, {20, 29, 39, 21, 29, 39}, {17, 25, 34, 18, 25, 34}, {14, 21, 29, 16, 22, 30}}};
  for (PetscInt levels = 0; levels < 4; ++levels) {
    check_holter_row(ilu[levels], 2, Scaling::Outside, "-pc_type waveilu " + with_levels(levels));
    check_holter_row(milu[levels], 2, Scaling::Outside, "-pc_type waveilu -pc_waveilu_relax 1 " + with_levels(levels));
  }
}

BOOST_AUTO_TEST_SUITE_END()
