#include "pc/dric/dric.h"

#include "factor/block_factorization.h"
#include "factor/stencil_factorization.h"
#include "pc/dric/subdomains.h"

#include <numeric>

namespace gridsweep {

Dric::Dric(PC pc, Mat matrix, Parameters parameters) : chosen_(std::move(parameters))
{
  set_up(
      pc, matrix, StoredZeros::Ignore, [&](const Stencil &stencil, const FixedRows &fixed_rows) { add_coarse_level(pc, stencil, fixed_rows); factorize(stencil); },
      [&](const LocalBlock &block) { factorize(block); });
  chosen_.precision = factors().precision();
}

double tune(const char *name, double value);
void Dric::add_coarse_level(PC pc, const Stencil &stencil, const FixedRows &fixed_rows)
{
  const PetscInt width = chosen_.aggregate.value_or(0);
  chosen_.aggregate = width;
  if (width == 0) return;
  Aggregates aggregates(stencil.grid(), width, fixed_rows);
  const Stencil coarse = aggregates.galerkin(stencil, fixed_rows);
  const bool top = !as_object(pc)->prefix;
  coarse_.emplace(pc, std::move(aggregates), coarse, top ? tune("W", 1) : tune("W2", 1));
  if (!top) chosen_.alpha = tune("A2", 0.1);
}

void Dric::factorize(const Stencil &stencil)
{
  const Grid &grid = stencil.grid();
  const Grid::Cuts cuts = choose_subdomains(grid);
  // The mesh width, or half that of a subdomain's own mesh if that is larger.
  const auto axes = std::max<Real>(std::count_if(grid.size.begin(), grid.size.end(), [](Index n) { return n > 1; }), 1);
  const auto &counts = chosen_.subdomains;
  const Real per_axis = std::pow(static_cast<Real>(counts[0] * counts[1] * counts[2]), 1 / axes);
  const Real alpha = std::pow(static_cast<Real>(volume(grid.size)), -1 / axes) * std::max<Real>(per_axis / 2, 1);
  keep(StencilFactorization(stencil, subdomain_ordering(grid, cuts), choose_relaxation(alpha)), chosen_.precision);
}

void Dric::factorize(const LocalBlock &block)
{
  GS_REQUIRE(chosen_.subdomains.empty(), block.comm(), PETSC_ERR_ARG_INCOMP,
             "-pc_dric_subdomains needs a stencil of width 1 on a grid with one unknown per point; leave it out for "
             "this matrix");
  std::vector<Index> order(block.size());
  std::iota(order.begin(), order.end(), 0);
  // The mesh width of a cube of this size: too large an alpha does less harm than too small a one.
  const Real alpha = 1 / std::cbrt(std::max<Real>(global_max(block.comm(), static_cast<Real>(block.size())), 1));
  keep(factorize_diagonal(block, order, choose_relaxation(alpha)), chosen_.precision);
}

Grid::Cuts Dric::choose_subdomains(const Grid &grid)
{
  std::vector<PetscInt> &counts = chosen_.subdomains;
  if (counts.empty()) {
    for (const Index count : grid.processes) counts.push_back(static_cast<PetscInt>(count));
    return grid.cuts;
  }
  counts.resize(3, 1);
  for (int axis = 0; axis < 3; ++axis)
    GS_REQUIRE(counts[axis] <= grid.size[axis], grid.comm, PETSC_ERR_ARG_OUTOFRANGE,
               "-pc_dric_subdomains asks for %" PetscInt_FMT " along %s, where the grid has %td points; use fewer",
               counts[axis], axis_names[axis], grid.size[axis]);
  return even_cuts(grid.size, {counts[0], counts[1], counts[2]});
}

Relaxation Dric::choose_relaxation(Real default_alpha)
{
  switch (chosen_.variant) {
  case PC_DRIC_VARIANT_IC:
    return {0, 0};
  case PC_DRIC_VARIANT_MIC:
    return {1, 1};
  case PC_DRIC_VARIANT_RIC:
    chosen_.omega = chosen_.omega.value_or(std::max<Real>(1 - 2 * default_alpha, 0));
    return {*chosen_.omega, *chosen_.omega};
  default:
    chosen_.alpha = chosen_.alpha.value_or(default_alpha);
    return {0, 0, chosen_.alpha};
  }
}

Description Dric::describe() const
{
  Description lines{format("variant %s", variant_names[chosen_.variant])};
  if (chosen_.variant == PC_DRIC_VARIANT_DRIC) lines[0] += format(", alpha = %g", double{*chosen_.alpha});
  if (chosen_.variant == PC_DRIC_VARIANT_RIC) lines[0] += format(", omega = %g", double{*chosen_.omega});
  if (const auto &counts = chosen_.subdomains; !counts.empty())
    lines.push_back(format("%" PetscInt_FMT " x %" PetscInt_FMT " x %" PetscInt_FMT " subdomains", counts[0], counts[1],
                           counts[2]));
  if (coarse_) lines.push_back(format("aggregates of width %" PetscInt_FMT ", ", *chosen_.aggregate) + coarse_->describe());
  return with_details(lines);
}

} // namespace gridsweep
