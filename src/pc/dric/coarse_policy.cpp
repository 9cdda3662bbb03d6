#include "pc/dric/coarse_policy.h"

#include "petsc/collective.h"

#include <cmath>

namespace gridsweep {
namespace {

struct Survey {
  Real contrast;  // of the diagonal
  Real dominance; // the mean part of the diagonal that the couplings leave over
};

/// Looks at a sample of the rows that have couplings.
Survey survey(const Stencil &stencil)
{
  const std::vector<Term> terms = stencil.neighbour_terms();
  Real least = PETSC_MAX_REAL, most = 0, excess = 0, count = 0;
  for (Index number = 0; number < volume(stencil.extent()); number += 61) {
    const Triple point = point_number(number, stencil.extent());
    Real couplings = 0;
    Index neighbours = 0;
    for (const Term &term : terms) {
      couplings += std::abs(*term.coefficient.at(point));
      neighbours += *term.coefficient.at(point) != 0;
    }
    if (neighbours == 0) continue;
    const Real diagonal = std::abs(stencil.field(centre_slot)(point));
    least = std::min(least, diagonal);
    most = std::max(most, diagonal);
    if (neighbours < static_cast<Index>(terms.size())) continue; // a boundary says nothing about the interior
    excess += 1 - couplings / diagonal;
    ++count;
  }
  MPI_Comm comm = stencil.grid().comm;
  return {global_max(comm, most) / global_min(comm, least),
          global_sum(comm, excess) / std::max<Real>(global_sum(comm, count), 1)};
}

int long_axes(const Grid &grid)
{
  return static_cast<int>(std::count_if(grid.size.begin(), grid.size.end(), [](Index points) { return points >= 8; }));
}

} // namespace

Index default_aggregate(const Stencil &stencil, Index subdomains)
{
  const int dimension = long_axes(stencil.grid());
  const Index points = volume(stencil.grid().size), enough = dimension == 3 ? 200000 : 40000;
  if (dimension < 2 || points < enough / 8) return 0;
  const auto [contrast, dominance] = survey(stencil);
  if (dominance > 3e-3) return 0; // errors die out within a few aggregates anyway
  if (points < enough && contrast < 100 && subdomains < 16) return 0;
  return dimension == 3 ? 4 : 6;
}

Real alpha_with_coarse_level(const Grid &grid, Index aggregate)
{
  return std::min<Real>((long_axes(grid) == 3 ? 0.6 : 2) / static_cast<Real>(aggregate), 0.4);
}

Real coarse_weight(Index aggregate) { return std::sqrt(static_cast<Real>(aggregate)); }

} // namespace gridsweep
