#include "support/incomplete.h"

#include "support/solver.h"

#include <boost/test/unit_test.hpp>

#include <algorithm>
#include <numeric>

namespace testing {

std::vector<std::size_t> sorted_points(const Lattice &lattice,
                                       const std::function<std::vector<PetscInt>(const Node &)> &key)
{
  std::vector<std::size_t> order(lattice.count());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](std::size_t a, std::size_t b) { return key(lattice.node(a)) < key(lattice.node(b)); });
  return order;
}

Dense diagonal_factorization(const Dense &a, const std::vector<std::size_t> &order, const FillWeight &weight)
{
  Vector pivots = a.diagonal();
  Dense lower(a.size()), upper(a.size());
  for (auto position = order.begin(); position != order.end(); ++position) {
    const std::size_t k = *position;
    std::vector<std::size_t> later;
    std::copy_if(position + 1, order.end(), std::back_inserter(later),
                 [&](std::size_t i) { return a[i][k] != 0 || a[k][i] != 0; });
    PetscReal sum = 0;
    for (const std::size_t j : later) sum += upper[k][j] = a[k][j];
    for (const std::size_t i : later) {
      lower[i][k] = a[i][k];
      if (!weight) continue;
      for (const std::size_t j : later)
        pivots[i] -= (i == j ? 1 : weight(k, i, j, pivots[k], sum)) * a[i][k] * a[k][j] / pivots[k];
    }
  }
  const Dense p(pivots);
  return ((p + lower) * p.inverse() * (p + upper)).inverse();
}

Dense level_factorization(const Dense &a, PetscInt levels, PetscReal relax)
{
  const std::size_t n = a.size();
  std::vector<std::vector<PetscInt>> level(n, std::vector<PetscInt>(n));
  for (std::size_t i = 0; i < n; ++i)
    for (std::size_t j = 0; j < n; ++j) level[i][j] = a[i][j] != 0 ? 0 : levels + 1;
  const auto for_each_update = [&](auto update) {
    for (std::size_t i = 0; i < n; ++i)
      for (std::size_t k = 0; k < i; ++k)
        for (std::size_t j = k + 1; level[i][k] <= levels && j < n; ++j)
          if (level[k][j] <= levels) update(i, k, j);
  };
  for_each_update([&](std::size_t i, std::size_t k, std::size_t j) {
    level[i][j] = std::min(level[i][j], level[i][k] + level[k][j] + 1);
  });
  Dense f = a;
  for_each_update([&](std::size_t i, std::size_t k, std::size_t j) {
    const PetscReal fill = f[i][k] / f[k][k] * f[k][j];
    if (level[i][j] <= levels) f[i][j] -= fill;
    else f[i][i] -= relax * fill;
  });
  Dense lower(n, 1), upper(n);
  for (std::size_t i = 0; i < n; ++i)
    for (std::size_t j = 0; j < n; ++j) {
      if (j < i) lower[i][j] = f[i][j] / f[j][j];
      else upper[i][j] = f[i][j];
    }
  return (lower * upper).inverse();
}

Dense rank_blocks(const Dense &a)
{
  std::vector<std::size_t> owner;
  const auto count = static_cast<std::size_t>(ranks());
  for (std::size_t rank = 0; rank < count; ++rank)
    owner.insert(owner.end(), a.size() / count + (rank < a.size() % count ? 1 : 0), rank);
  Dense blocks = a;
  for (std::size_t i = 0; i < a.size(); ++i)
    for (std::size_t j = 0; j < a.size(); ++j)
      if (owner[i] != owner[j]) blocks[i][j] = 0;
  return blocks;
}

Dense unstructured_matrix(std::size_t size)
{
  const Vector draws = random_vector(size * size, 11);
  Dense a(size, 0.3);
  for (std::size_t i = 0; i < size; ++i)
    for (std::size_t j = 0; j < size; ++j) {
      const PetscReal draw = draws[i * size + j];
      const bool banded = i == j + 1 || j == i + 1; // so that some rows form runs
      if (i == j || !(banded || (i % 16 < 7 && draw > 0.85))) continue;
      a[i][j] = -1.1 - draw;
      a[i][i] -= a[i][j];
    }
  return a;
}

void for_each_awkward_model(const std::function<void(const Model &, const System &)> &test, PetscReal contrast)
{
  Recipe recipe;
  recipe.reaction = 0.3;
  recipe.contrast = contrast;
  for (const Lattice &lattice : awkward_lattices())
    for (const bool box : {false, true}) BOOST_TEST_CONTEXT(lattice << (box ? " box" : " star"))
      {
        recipe.box = box;
        recipe.convection = ++recipe.seed % 3 == 0 ? 0 : 0.6;
        const Model model(lattice, recipe);
        System system;
        distribute(lattice, model.matrix, system, recipe.seed);
        test(model, system);
      }
}

void check_factors(const Dense &expected, const System &system, const std::string &type, const std::string &options)
{
  const auto compare = [&](const std::string &target) {
    const std::string all = "-pc_type " + type + " " + options + " -pc_" + type + "_precision ";
    BOOST_TEST(error_against(expected, Solver(system, all + "double")) < 1e-11, options << ", " << target);
    BOOST_TEST(error_against(expected, Solver(system, all + "single")) < 1e-5, options << ", single, " << target);
  };
  if (ranks() == 1) for_each_simd_target(compare);
  else compare("");
}

} // namespace testing
