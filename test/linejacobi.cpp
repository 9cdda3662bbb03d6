#include "support/published.h"
#include "support/solver.h"

#include <boost/test/unit_test.hpp>

using namespace testing;

namespace {

const std::array<std::string, 3> along{"-pc_type linejacobi -pc_linejacobi_axis x",
                                       "-pc_type linejacobi -pc_linejacobi_axis y",
                                       "-pc_type linejacobi -pc_linejacobi_axis z"};

Dense line_part(const Model &model, int axis)
{
  Dense result(model.matrix.diagonal());
  for (std::size_t i = 0; i < result.size(); ++i)
    for (const PetscInt side : {-1, 1})
      if (const auto j = model.lattice.neighbour(i, problems::shifted({}, axis, side)))
        result[i][*j] = model.matrix[i][*j];
  return result;
}

PCLineJacobiAxis axis_of(const Solver &solver)
{
  PCLineJacobiAxis axis = PC_LINEJACOBI_AXIS_AUTO;
  check(PCLineJacobiGetAxis(solver.pc(), &axis));
  return axis;
}

} // namespace

BOOST_AUTO_TEST_SUITE(linejacobi) // ranks: 1 3 16

BOOST_AUTO_TEST_CASE(inverts_the_line_part_on_every_simd_target)
{
  Recipe recipe;
  for (const Lattice &lattice : awkward_lattices())
    for (const PetscReal convection : {0.0, 0.7}) {
      recipe.convection = convection;
      recipe.box = ++recipe.seed % 3 == 0;
      const Model model(lattice, recipe);
      System system;
      distribute(lattice, model.matrix, system, recipe.seed);
      for (int axis = 0; axis < lattice.dimension; ++axis) {
        const Dense expected = line_part(model, axis).inverse();
        for_each_simd_target([&](const std::string &target) {
          const Solver solver(system, along[axis]);
          BOOST_TEST(error_against(expected, solver) < 1e-11, lattice << ", axis " << axis << ", " << target);
          BOOST_TEST(contains(solver.view(), "SIMD target " + target));
        });
      }
    }
}

BOOST_AUTO_TEST_CASE(the_default_axis_is_the_most_strongly_coupled)
{
  const Lattice lattice{3, {5, 6, 4}};
  const Model model(lattice, {});
  for (int axis = 0; axis < 3; ++axis) {
    System system;
    distribute(lattice, model.matrix + 5 * model.parts[axis], system);
    const Solver solver(system, "-pc_type linejacobi");
    BOOST_TEST(axis_of(solver) == PC_LINEJACOBI_AXIS_AUTO);
    check(PCSetUp(solver.pc()));
    BOOST_TEST(axis_of(solver) == PC_LINEJACOBI_AXIS_X + axis);
  }
}

BOOST_AUTO_TEST_CASE(the_setter_takes_effect_after_a_set_up_and_ignores_other_types)
{
  const Model model({2, {7, 8, 1}}, {});
  System system;
  distribute(model.lattice, model.matrix, system);
  const Solver solver(system, "-inner_pc_type linejacobi -inner_pc_linejacobi_axis y -pc_linejacobi_axis x", "inner_");
  BOOST_TEST(error_against(line_part(model, 1).inverse(), solver) < 1e-12);
  check(PCLineJacobiSetAxis(solver.pc(), PC_LINEJACOBI_AXIS_X));
  BOOST_TEST(error_against(line_part(model, 0).inverse(), solver) < 1e-12);

  check(PCLineJacobiSetAxis(solver.pc(), PC_LINEJACOBI_AXIS_Z));
  BOOST_TEST(contains(error_of([&] { solver.solve(); }), "-pc_linejacobi_axis z"));
  check(PCSetType(solver.pc(), PCJACOBI));
  check(PCLineJacobiSetAxis(solver.pc(), PC_LINEJACOBI_AXIS_Y));
  BOOST_TEST(axis_of(solver) == PC_LINEJACOBI_AXIS_AUTO);
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_AUTO_TEST_SUITE(linejacobi_tables) // ranks: 1 2 4 6

BOOST_AUTO_TEST_CASE(iterations_match_the_paper)
{
  for (int axis = 0; axis < 2; ++axis)
    check_holter_row({103, 198, 384, 150, 243, 479}, 1, Scaling::Outside, along[axis]);
}

BOOST_AUTO_TEST_SUITE_END()
