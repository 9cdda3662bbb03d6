// What PETSc expects of a KSP. Every type that gridsweep registers is tested here without being named.
#include "support/solver.h"

#include <boost/test/unit_test.hpp>
#include <petsc/private/petscimpl.h>

#include <cmath>

using namespace testing;

namespace {

const Lattice plane{2, {13, 12, 1}};
const Lattice cube{3, {5, 6, 4}};

template <class Test>
void for_each_type(Test test)
{
  for (const std::string &type : registered_ksp_types())
    BOOST_TEST_CONTEXT(type) test("-ksp_type " + type + " -pc_type none -ksp_rtol 1e-10 ");
}

struct Definite {
  Definite() { distribute(plane, model.matrix, system); }

  Model model{plane, {}};
  System system;
  Vector exact = random_vector(plane.count(), 7);
};

void check_solves(const Solver &solver, PetscReal factor = 1)
{
  const Outcome outcome = solver.solve();
  const Vector exact = random_vector(outcome.solution.size(), 7);
  BOOST_TEST(outcome.reason > 0);
  BOOST_TEST(relative_error(outcome.solution, combination(factor, exact, 0, exact)) < 1e-6);
}

PetscErrorCode record_true_norm(KSP ksp, PetscInt /*iteration*/, PetscReal /*norm*/, void *norms)
{
  Vec residual = nullptr;
  PetscFunctionBegin;
  PetscCall(KSPBuildResidual(ksp, nullptr, nullptr, &residual));
  PetscCall(VecNorm(residual, NORM_2, &static_cast<Vector *>(norms)->emplace_back()));
  PetscCall(VecDestroy(&residual));
  PetscFunctionReturn(PETSC_SUCCESS);
}

} // namespace

BOOST_FIXTURE_TEST_SUITE(ksp_contract, Definite) // ranks: 1 3

BOOST_AUTO_TEST_CASE(a_solve_is_repeatable_and_leaves_the_matrix_unchanged)
{
  BOOST_TEST(!registered_ksp_types().empty());
  for_each_type([&](const std::string &type) {
    PetscObjectState before = 0, after = 0;
    check(PetscObjectStateGet(reinterpret_cast<PetscObject>(system.matrix), &before));
    const Solver solver(system, type);
    BOOST_TEST(!contains(solver.view(), "SIMD"));
    check_solves(solver);
    BOOST_TEST(solver.solve().solution == solver.solve().solution);
    check(PetscObjectStateGet(reinterpret_cast<PetscObject>(system.matrix), &after));
    BOOST_TEST(before == after);
  });
}

BOOST_AUTO_TEST_CASE(monitors_see_each_iterate_and_the_history_holds_its_norm)
{
  for_each_type([&](const std::string &type) {
    const Solver solver(system, type + "-ksp_norm_type unpreconditioned -ksp_max_it 7");
    Vector norms, history(20);
    check(KSPMonitorSet(solver.ksp(), record_true_norm, &norms, nullptr));
    check(KSPSetResidualHistory(solver.ksp(), history.data(), 20, PETSC_TRUE));
    const Outcome outcome = solver.solve();
    BOOST_TEST(outcome.reason == KSP_DIVERGED_ITS);
    BOOST_TEST(outcome.iterations == 7);
    BOOST_TEST(norms.size() == 8U);
    BOOST_TEST(relative_error(history, norms) < 1e-12);
    const Outcome unmeasured = Solver(system, type + "-ksp_norm_type none -ksp_max_it 7").solve();
    BOOST_TEST(unmeasured.reason == KSP_CONVERGED_ITS);
    BOOST_TEST(relative_error(unmeasured.solution, outcome.solution) < 1e-12);
  });
}

BOOST_AUTO_TEST_CASE(a_guess_is_used_and_measured_against_the_right_hand_side)
{
  for (const char *norm : {"unpreconditioned", "preconditioned"})
    for_each_type([&](const std::string &type) {
      const Solver solver(system, type + "-ksp_norm_type " + norm);
      check_solves(solver);
      check(KSPSetInitialGuessNonzero(solver.ksp(), PETSC_TRUE));
      check(KSPSetTolerances(solver.ksp(), 1e-9, 0, 1e5, 1000));
      const Outcome again = solver.solve();
      BOOST_TEST(again.reason > 0);
      BOOST_TEST(again.iterations == 0);
      check(VecScale(system.rhs, 2));
      check_solves(solver, 2);
      check(VecScale(system.rhs, 0.5));
    });
}

BOOST_AUTO_TEST_CASE(new_values_and_a_new_size_are_noticed)
{
  System other;
  distribute(cube, Model(cube, {}).matrix, other);
  for_each_type([&](const std::string &type) {
    Solver solver(system, type);
    check_solves(solver);
    check(MatScale(system.matrix, 2));
    check_solves(solver, 0.5);
    check(MatScale(system.matrix, 0.5));
    check(KSPReset(solver.ksp()));
    solver.set_system(other);
    check_solves(solver);
    check(KSPSetType(solver.ksp(), KSPCG));
    check_solves(solver);
  });
}

BOOST_AUTO_TEST_CASE(new_values_alone_repeat_no_analysis_of_the_pattern)
{
  for_each_type([&](const std::string &type) {
    set_values(model.matrix, system);
    const int before = event_count("GSAnalyze");
    const Solver solver(system, type);
    check_solves(solver);
    const int count = event_count("GSAnalyze");
    check(MatScale(system.matrix, 2));
    check_solves(solver, 0.5);
    BOOST_TEST(count > before);
    BOOST_TEST(event_count("GSAnalyze") == count);
  });
}

BOOST_AUTO_TEST_CASE(exact_convergence_divides_by_nothing)
{
  for (const PetscReal value : {0.0, 1.0})
    for_each_type([&](const std::string &type) {
      System identity;
      create_plain(PETSC_COMM_WORLD, Dense(5, 1), identity);
      check(VecSet(identity.rhs, value));
      for (const char *norm : {"", "-ksp_norm_type none -ksp_max_it 5"}) {
        const Outcome outcome = Solver(identity, type + norm).solve();
        BOOST_TEST(outcome.reason > 0);
        BOOST_TEST(outcome.residual < 1e-14);
      }
    });
}

BOOST_AUTO_TEST_CASE(nan_on_one_rank_fails_on_all_and_the_next_solve_succeeds)
{
  Dense broken = model.matrix;
  broken[plane.count() - 1][plane.count() - 2] = std::nan("");
  Vector rhs = model.matrix * exact;
  rhs.back() = std::nan("");
  for_each_type([&](const std::string &type) {
    const Solver solver(system, type);
    set_values(broken, system);
    BOOST_TEST(solver.solve().reason == KSP_DIVERGED_NANORINF);
    set_values(model.matrix, system);
    scatter(rhs, system.dm, system.rhs);
    BOOST_TEST(solver.solve().reason == KSP_DIVERGED_NANORINF);
    scatter(model.matrix * exact, system.dm, system.rhs);
    check_solves(solver);
  });
}

BOOST_AUTO_TEST_CASE(a_type_works_inside_a_preconditioner)
{
  for (const std::string &type : registered_ksp_types())
    check_solves(Solver(system, "-ksp_type fgmres -ksp_rtol 1e-10 -pc_type bjacobi -sub_ksp_type " + type));
}

BOOST_AUTO_TEST_SUITE_END()
