#include "problems/diffusion.h"
#include "support/published.h"
#include "support/refusals.h"

#include <boost/test/unit_test.hpp>

#include <cmath>

using namespace testing;
using problems::Aquifer;

namespace {

struct Step {
  PetscReal omega, omega_prime;
};

/// The model's own parts, with the reaction term shared equally, and without the axes that have no couplings.
std::vector<Dense> true_parts(const Model &model, PetscReal reaction)
{
  std::vector<Dense> parts;
  for (int axis = 0; axis < 3; ++axis)
    if (model.lattice.size[axis] > 1) parts.push_back(model.parts[axis]);
  for (Dense &part : parts) part = part + Dense(part.size(), reaction / static_cast<PetscReal>(parts.size()));
  return parts;
}

/// Section 4.5 of the paper, in unscaled terms: the inverse of Q = Q1 (Q1 + Q2 - A)^-1 Q2, extended to several steps.
Dense dense_sadi(const Dense &a, const std::vector<Dense> &parts, const std::vector<Step> &steps)
{
  const Dense d(a.diagonal()), d_inverse = d.inverse(), identity(a.size(), 1);
  const auto error_propagation = [&](const Step &step, bool adjoint) {
    Dense q = identity;
    for (std::size_t k = 0; k < parts.size(); ++k) {
      const Dense factor = d_inverse * parts[k] + (k == 0 ? step.omega : step.omega_prime) * identity;
      q = adjoint ? factor * q : q * factor;
    }
    const PetscReal weight = (step.omega + step.omega_prime) * std::pow(step.omega_prime, PetscReal(parts.size()) - 2);
    return identity - weight * (d * q).inverse() * a;
  };
  Dense error = identity;
  for (const Step &step : steps) error = error_propagation(step, false) * error;
  for (auto step = steps.rbegin(); step != steps.rend(); ++step) error = error_propagation(*step, true) * error;
  return (identity - error) * a.inverse();
}

std::array<PetscReal, 4> bounds_of(const Solver &solver)
{
  std::array<PetscReal, 4> bounds{};
  check(PCSADIGetBounds(solver.pc(), &bounds[0], &bounds[1], &bounds[2], &bounds[3]));
  return bounds;
}

Step first_step_of(const Solver &solver)
{
  Step step{};
  check(PCSADIGetOmega(solver.pc(), &step.omega));
  check(PCSADIGetOmegaPrime(solver.pc(), &step.omega_prime));
  return step;
}

struct Plane {
  Plane() { distribute(model.lattice, model.matrix, system); }

  Model model{{2, {9, 8, 1}}, {}};
  System system;
};

/// The reaction term of a model is not proportional to its diagonal, so only without one are the parts determined.
Recipe without_reaction(const Lattice &lattice, unsigned seed)
{
  Recipe recipe;
  recipe.seed = seed;
  const bool closed = std::all_of(lattice.periodic.begin(), lattice.periodic.begin() + lattice.dimension,
                                  [](bool periodic) { return periodic; });
  recipe.reaction = closed ? 0.1 : 0;
  return recipe;
}

} // namespace

BOOST_FIXTURE_TEST_SUITE(sadi, Plane) // ranks: 1 3 4 16

BOOST_AUTO_TEST_CASE(equals_the_dense_formula_on_every_simd_target)
{
  unsigned seed = 0;
  for (const Lattice &lattice : awkward_lattices())
    for (const PetscReal convection : {0.0, 0.7}) {
      if (lattice.count() == 1) continue; // a fixed row, which is solved exactly
      Recipe recipe = without_reaction(lattice, ++seed);
      recipe.convection = convection;
      const Model other(lattice, recipe);
      const Dense expected = dense_sadi(other.matrix, true_parts(other, recipe.reaction), {{0.3, 0.2}});
      System distributed;
      distribute(lattice, other.matrix, distributed, seed);
      for_each_simd_target([&](const std::string &target) {
        const Solver solver(distributed, "-pc_type sadi -pc_sadi_omega 0.3 -pc_sadi_omega_prime 0.2");
        BOOST_TEST(error_against(expected, solver) < 1e-10, lattice << ", " << convection << ", " << target);
      });
    }
}

BOOST_AUTO_TEST_CASE(a_cycle_of_two_has_the_closed_form_of_wachspress)
{
  const Recipe recipe = without_reaction(model.lattice, 1);
  const Model other(model.lattice, recipe);
  set_values(other.matrix, system);
  const PetscReal a = 0.02, b = 1.5, geometric = std::sqrt(a * b), inner = std::sqrt(geometric * (a + b) / 2);
  const PetscReal larger = inner + std::sqrt(inner * inner - a * b), smaller = a * b / larger;
  const Solver solver(system, "-pc_type sadi -pc_sadi_cycle 2 -pc_sadi_bounds 0.02,1.5,0.02,1.5");
  BOOST_TEST(error_against(dense_sadi(other.matrix, true_parts(other, 0), {{larger, larger}, {smaller, smaller}}),
                           solver) < 1e-10);
}

BOOST_AUTO_TEST_CASE(unequal_bounds_give_equation_7)
{
  const Solver solver(system, "-pc_type sadi -pc_sadi_cycle 1 -pc_sadi_bounds 0.01,1,0.1,3");
  check(PCSetUp(solver.pc()));
  BOOST_TEST(std::abs(first_step_of(solver).omega - 0.3642327) < 1e-7);
  BOOST_TEST(std::abs(first_step_of(solver).omega_prime - 0.2231134) < 1e-7);
}

BOOST_AUTO_TEST_CASE(dirichlet_rows_are_eliminated_exactly)
{
  Model eliminated = model;
  for (std::size_t row = 0; row < model.lattice.count(); row += 9) {
    model.fix_row(row, true);
    eliminated.fix_row(row, false);
  }
  const std::string options = "-pc_type sadi -pc_sadi_omega 0.3";
  set_values(eliminated.matrix, system);
  const Dense expected =
      Solver(system, options).dense() * (Dense(model.matrix.size(), 1) - (model.matrix - eliminated.matrix));
  set_values(model.matrix, system);
  BOOST_TEST(error_against(expected, Solver(system, options)) < 1e-12);
}

BOOST_AUTO_TEST_CASE(a_box_stencil_is_folded_into_its_star)
{
  // Bilinear elements collapse to the five-point Laplacian.
  const Lattice torus{2, {8, 7, 1}, {true, true}};
  Dense box(torus.count(), 3.05), star(torus.count(), 4.05);
  for (std::size_t i = 0; i < torus.count(); ++i)
    for (PetscInt code = 0; code < 9; ++code) {
      const std::size_t j = *torus.neighbour(i, {code % 3 - 1, code / 3 - 1, 0});
      box[i][j] -= 1.0 / 3;
      if (code % 2 == 1) star[i][j] = -1;
    }
  System box_system, star_system;
  distribute(torus, box, box_system);
  distribute(torus, star, star_system);
  const Dense expected = Solver(star_system, "-pc_type sadi -pc_sadi_omega 0.2").dense();
  BOOST_TEST(error_against(expected, Solver(box_system, "-pc_type sadi -pc_sadi_omega 0.2")) < 1e-12);
}

BOOST_AUTO_TEST_CASE(the_default_is_positive_definite_for_random_m_matrices)
{
  const std::array<Lattice, 4> lattices{
      {{2, {11, 9, 1}}, {2, {8, 9, 1}, {true}}, {3, {5, 4, 4}}, {3, {4, 4, 5}, {true, true}}}};
  for (unsigned seed = 1; seed <= (ranks() == 1 ? 96 : 6); ++seed) {
    const Lattice &lattice = lattices[seed % 4];
    Recipe recipe;
    recipe.seed = seed;
    recipe.contrast = std::pow(10, seed / 4 % 4 * 2);
    recipe.dirichlet = seed % 3 != 0;
    recipe.box = seed % 5 == 0;
    recipe.reaction = 1e-4;
    Model other(lattice, recipe);
    if (seed % 7 < 3) other.fix_row(seed % lattice.count(), false);
    if (seed % 11 < 3) { // an M-matrix that is not diagonally dominant
      Vector scale = random_vector(lattice.count(), seed);
      for (PetscReal &factor : scale) factor = std::exp(2 * factor);
      other.matrix = Dense(scale) * other.matrix * Dense(scale);
    }
    System distributed;
    distribute(lattice, other.matrix, distributed, seed);
    for (const char *cycle : {"", " -pc_sadi_cycle 1", " -pc_sadi_cycle 3"})
      BOOST_TEST(Solver(distributed, std::string("-pc_type sadi") + cycle).dense().positive_definite(),
                 "seed " << seed << cycle);
  }
}

BOOST_AUTO_TEST_CASE(parameters_follow_the_prefix_and_the_setters)
{
  const Solver solver(system, "-a_pc_type sadi -a_pc_sadi_omega 0.5 -pc_sadi_omega 0.1", "a_");
  const Vector x = random_vector(model.lattice.count(), 1), given = solver.apply(x);
  BOOST_TEST(first_step_of(solver).omega_prime == 0.5);
  BOOST_TEST(bounds_of(solver)[0] == PETSC_DECIDE);

  check(PCSADISetOmega(solver.pc(), PETSC_DECIDE));
  check(PCSADISetCycle(solver.pc(), 3));
  check(PCSADISetBounds(solver.pc(), 0.1, 1, 0.2, 2));
  BOOST_TEST(solver.apply(x) != given);
  PetscInt length = 0;
  check(PCSADIGetCycle(solver.pc(), &length));
  BOOST_TEST(length == 3);
  BOOST_TEST(bounds_of(solver)[3] == 2);

  check(PCSADISetCycle(solver.pc(), 1));
  check(PCSADISetOmegaPrime(solver.pc(), 0.5));
  BOOST_TEST(solver.apply(x) == given);
}

BOOST_AUTO_TEST_CASE(options_out_of_range_are_refused_by_name)
{
  check_refused_by_name(system, "-pc_type sadi",
                        {"-pc_sadi_omega 0", "-pc_sadi_omega_prime -1", "-pc_sadi_cycle 0", "-pc_sadi_cycle 65",
                         "-pc_sadi_cycle 2 -pc_sadi_omega 1", "-pc_sadi_bounds 1,2,3", "-pc_sadi_bounds 2,1,1,2"});
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_AUTO_TEST_SUITE(sadi_tables) // ranks: 1 2 4 6

BOOST_AUTO_TEST_CASE(slepc_finds_the_bounds_of_table_1)
{
  constexpr std::array<std::array<PetscReal, 2>, 6> published{{{4.77313825e-4, 0.999522686},
                                                               {1.15313832e-4, 0.999884686},
                                                               {2.79965643e-5, 0.999972003},
                                                               {1.49084803e-4, 1.96854925},
                                                               {3.66570062e-5, 1.98549814},
                                                               {9.08774727e-6, 1.99321588}}};
  for (std::size_t row = 0; row < published.size(); ++row) {
    System system;
    check(
        create_groundwater(PETSC_COMM_WORLD, row < 3 ? Aquifer::Expna : Aquifer::Expnc, holter_sizes[row % 3], system));
    const Solver solver(system, "-a_pc_type sadi -a_pc_sadi_eps_tol 1e-9", "a_");
    check(PCSetUp(solver.pc()));
    for (std::size_t k = 0; k < 4; ++k)
      BOOST_TEST(std::abs(bounds_of(solver)[k] / published[row][k % 2] - 1) < 5e-7, "row " << row << ", bound " << k);
  }
}

BOOST_AUTO_TEST_CASE(iterations_match_the_paper)
{
  const HolterRow published{15, 22, 31, 20, 31, 45};
  // For EXPNC the authors chose omega by hand.
  const std::array<std::string, 6> options{"cycle 1",     "cycle 1",     "cycle 1",
                                           "omega 0.029", "omega 0.023", "omega 0.021"};
  for (std::size_t row = 0; row < published.size(); ++row) {
    const PetscInt iterations = holter_iterations(row < 3 ? Aquifer::Expna : Aquifer::Expnc, holter_sizes[row % 3],
                                                  Scaling::Inside, "-pc_type sadi -pc_sadi_" + options[row]);
    BOOST_TEST(std::abs(iterations - published[row]) <= 1, "row " << row << ": " << iterations);
  }
}

BOOST_AUTO_TEST_CASE(the_default_needs_no_tuning_where_the_authors_did)
{
  // The limits for the look-alikes are 15% above the best of a scan over omega.
  for (const auto &[aquifer, limit] : {std::pair(Aquifer::Expna, 3), std::pair(Aquifer::Expnc, 4),
                                       std::pair(Aquifer::Lookalike10G, 79), std::pair(Aquifer::Lookalike6G, 157)})
    BOOST_TEST(holter_iterations(aquifer, 127, Scaling::Inside, "-pc_type sadi") <= limit);
}

BOOST_AUTO_TEST_CASE(smooth_media_get_a_cycle_with_any_sides)
{
  using problems::Sides;
  for (const auto &[dimension, n] : {std::pair(2, 90), std::pair(3, 20)})
    for (const Sides sides : {Sides::Dirichlet, Sides::DirichletRows, Sides::Mixed, Sides::Neumann, Sides::Periodic}) {
      System system;
      check(create_diffusion(PETSC_COMM_WORLD, {problems::Medium::Smooth, sides, dimension, n}, system));
      const Outcome outcome =
          Solver(system, "-pc_type sadi -ksp_type cg -ksp_norm_type unpreconditioned -ksp_rtol 1e-6").solve();
      BOOST_TEST(outcome.residual < 1e-6);
      BOOST_TEST(outcome.iterations <= 12,
                 dimension << "D, sides " << static_cast<int>(sides) << ": " << outcome.iterations);
    }
}

BOOST_AUTO_TEST_SUITE_END()
