#include "support/solver.h"

#include <boost/test/unit_test.hpp>

using namespace testing;

namespace {

const std::array<std::string, 2> variants{"-pc_type inv", "-pc_type inv -pc_inv_modified"};

/// The coordinates along y or z in an order of elimination: every other slab backwards, and of two slabs that meet the
/// forward one first. In a ring of an odd number of slabs the last coordinate comes last.
std::vector<PetscInt> mirrored(const std::vector<PetscInt> &widths, bool periodic)
{
  std::vector<PetscInt> forwards, backwards;
  PetscInt first = 0, slabs = 0;
  for (const PetscInt width : widths) {
    if (width == 0) continue;
    for (PetscInt i = 0; i < width; ++i)
      slabs % 2 == 0 ? forwards.push_back(first + i) : backwards.push_back(first + width - 1 - i);
    first += width;
    ++slabs;
  }
  if (periodic && slabs % 2 == 1) {
    backwards.push_back(forwards.back());
    forwards.pop_back();
  }
  forwards.insert(forwards.end(), backwards.begin(), backwards.end());
  return forwards;
}

/// The widths of the slabs along each axis, once the ranks along x have shared out their range of y.
std::array<std::vector<PetscInt>, 3> slab_widths(const Lattice &lattice, DM dm)
{
  Node parts{};
  const PetscInt *along_y = nullptr, *along_z = nullptr;
  check(DMDAGetInfo(dm, nullptr, nullptr, nullptr, nullptr, &parts[0], &parts[1], &parts[2], nullptr, nullptr, nullptr,
                    nullptr, nullptr, nullptr));
  check(DMDAGetOwnershipRanges(dm, nullptr, &along_y, &along_z));
  std::vector<PetscInt> heights{1}, depths{1};
  if (lattice.dimension == 3) depths.assign(along_z, along_z + parts[2]);
  if (lattice.dimension >= 2) {
    heights.clear();
    for (PetscInt slab = 0; slab < parts[1]; ++slab)
      for (PetscInt x = 0; x < parts[0]; ++x)
        heights.push_back(along_y[slab] * (x + 1) / parts[0] - along_y[slab] * x / parts[0]);
  }
  return {{{lattice.size[0]}, heights, depths}};
}

/// For each line along x, its place in the elimination.
std::vector<std::size_t> line_turns(const Lattice &lattice, DM dm)
{
  const auto [whole, heights, depths] = slab_widths(lattice, dm);
  std::vector<std::size_t> turns(lattice.size[1] * lattice.size[2]);
  std::size_t turn = 0;
  for (const PetscInt k : mirrored(depths, lattice.periodic[2]))
    for (const PetscInt j : mirrored(heights, lattice.periodic[1])) turns[j + lattice.size[1] * k] = turn++;
  return turns;
}

/// What MINV adds to the diagonal for couplings that close a ring along x, and between two later lines along y or z.
Dense seam_stiffness(const Model &model, DM dm)
{
  const Lattice &lattice = model.lattice;
  const auto turns = line_turns(lattice, dm);
  const auto widths = slab_widths(lattice, dm);
  const auto turn = [&](std::size_t i) { return turns[i / lattice.size[0]]; };
  Dense result(lattice.count());
  for (int axis = 0; axis < 3; ++axis) {
    const PetscReal share = std::min(0.25, 4.0 * static_cast<double>(widths[axis].size()) / lattice.size[axis]);
    for (std::size_t i = 0; i < lattice.count(); ++i) {
      const auto before = lattice.neighbour(i, problems::shifted({}, axis, -1));
      const auto after = lattice.neighbour(i, problems::shifted({}, axis, 1));
      if (!before || !after) continue;
      if (axis == 0 && *before > i) result[i][i] -= share * model.matrix[i][*before];
      if (axis == 0 && *after < i) result[i][i] -= share * model.matrix[i][*after];
      if (turn(*before) > turn(i) && turn(*after) > turn(i))
        result[i][i] -= share * (model.matrix[i][*before] + model.matrix[i][*after]) / 2;
    }
  }
  return result;
}

/// (Delta + L) Delta^-1 (Delta + U). Each pass over the whole matrix gets at least one more line of Delta right.
Dense block_factorization(const Model &model, DM dm, bool modified)
{
  const auto turns = line_turns(model.lattice, dm);
  const std::size_t size = model.matrix.size(), length = model.lattice.size[0];
  const auto in_band = [&](std::size_t i, std::size_t j) {
    return i / length == j / length && i <= j + 1 && j <= i + 1;
  };
  Dense own(size), lower(size), upper(size);
  for (std::size_t i = 0; i < size; ++i)
    for (std::size_t j = 0; j < size; ++j) {
      const std::size_t row_turn = turns[i / length], column_turn = turns[j / length];
      (column_turn < row_turn ? lower : column_turn > row_turn ? upper : own)[i][j] = model.matrix[i][j];
    }
  if (modified) own = own + seam_stiffness(model, dm);
  Dense delta(own.diagonal());
  for (std::size_t pass = 0; pass < turns.size(); ++pass) {
    const Dense schur = own - lower * (delta.inverse() * upper);
    delta = Dense(size);
    for (std::size_t i = 0; i < size; ++i)
      for (std::size_t j = 0; j < size; ++j)
        if (in_band(i, j) || modified) delta[i][in_band(i, j) ? j : i] += schur[i][j];
  }
  return (delta + lower) * (delta.inverse() * (delta + upper));
}

} // namespace

BOOST_AUTO_TEST_SUITE(inv) // ranks: 1 3 4

BOOST_AUTO_TEST_CASE(inverts_the_block_factorization_on_every_simd_target)
{
  Recipe recipe;
  for (const Lattice &lattice : awkward_lattices())
    for (const PetscReal convection : {0.0, 0.7}) {
      recipe.convection = convection;
      ++recipe.seed;
      const Model model(lattice, recipe);
      System system;
      distribute(lattice, model.matrix, system, recipe.seed);
      for (const bool modified : {false, true}) {
        const Dense expected = block_factorization(model, system.dm, modified).inverse();
        for_each_simd_target([&](const std::string &target) {
          const PetscReal error = error_against(expected, Solver(system, variants[modified]));
          BOOST_TEST(error < 1e-11, lattice << ", " << variants[modified] << ", " << target << ": " << error);
        });
      }
    }
}

BOOST_AUTO_TEST_CASE(a_box_stencil_that_is_symmetric_but_for_rounding_gives_a_symmetric_preconditioner)
{
  Recipe recipe;
  recipe.box = true;
  Model model({2, {7, 8, 1}}, recipe);
  model.matrix[8][16] = 1e-16;
  model.matrix[16][8] = 0;
  System system;
  distribute(model.lattice, model.matrix, system);
  const Solver solver(system, variants[0]);
  const Vector x = random_vector(model.lattice.count(), 1);
  BOOST_TEST(relative_error(solver.apply(x), solver.apply(x, true)) < 1e-12);
}

BOOST_AUTO_TEST_CASE(minv_survives_singular_problems_and_says_so)
{
  Recipe recipe;
  recipe.reaction = 0;
  recipe.dirichlet = false;
  for (const Lattice &lattice : {Lattice{2, {13, 12, 1}}, Lattice{3, {5, 4, 6}, {true, true, true}}}) {
    System system;
    distribute(lattice, Model(lattice, recipe).matrix, system, 1);
    const Solver solver(system, variants[1] + " -ksp_type cg -ksp_norm_type unpreconditioned -ksp_rtol 1e-7");
    BOOST_TEST(solver.solve().residual < 2e-7);
    if (ranks() == 1 && !lattice.periodic[0]) BOOST_TEST(contains(solver.view(), "replaced by the diagonal"));
    BOOST_TEST(contains(solver.view(), "mirrored subdomains") == (ranks() > 1));
  }
}

BOOST_AUTO_TEST_CASE(the_setter_takes_effect_after_a_set_up)
{
  const Model model({2, {7, 8, 1}}, {});
  System system;
  distribute(model.lattice, model.matrix, system);
  const Solver solver(system, variants[0]);
  PetscBool modified = PETSC_TRUE;
  check(PCSetUp(solver.pc()));
  check(PCINVGetModified(solver.pc(), &modified));
  BOOST_TEST(!modified);
  check(PCINVSetModified(solver.pc(), PETSC_TRUE));
  check(PCINVGetModified(solver.pc(), &modified));
  BOOST_TEST(modified);
  BOOST_TEST(error_against(block_factorization(model, system.dm, true).inverse(), solver) < 1e-12);
}

BOOST_AUTO_TEST_SUITE_END()

// Up to two slabs have no seam.
BOOST_AUTO_TEST_SUITE(inv_row_sums) // ranks: 1 2

BOOST_AUTO_TEST_CASE(minv_keeps_the_row_sums_of_a_box_stencil_with_dirichlet_rows)
{
  Recipe recipe;
  recipe.box = true;
  for (const Lattice &lattice : {Lattice{2, {13, 11, 1}}, Lattice{3, {5, 4, 6}}}) {
    Model model(lattice, recipe);
    model.fix_row(40, true);
    System system;
    distribute(lattice, model.matrix, system, 2);
    const Vector ones(lattice.count(), 1);
    BOOST_TEST(relative_error(Solver(system, variants[1]).apply(model.matrix * ones), ones) < 1e-10);
  }
}

BOOST_AUTO_TEST_SUITE_END()
