#include "grid/star_part.h"

#include "petsc/collective.h"

#include <cmath>

namespace gridsweep {
namespace {

/// Relative to the diagonal, since the small entries of a Galerkin product come from cancellation. Taking its rounding
/// for asymmetry would be costly: the folded couplings are far from symmetric until they are averaged.
bool nearly_symmetric(const Stencil &stencil)
{
  const Field &diagonal = stencil.field(centre_slot);
  Index differences = 0;
  for (int slot = 0; slot < centre_slot && differences == 0; ++slot) {
    if (!stencil.has(slot)) continue;
    const Field &entry = stencil.field(slot), &mirror = stencil.field(opposite(slot));
    const Triple offset = offset_of(slot);
    for_each_point(stencil.extent(), [&](const Triple &p) {
      const Real scale = std::min(std::abs(diagonal(p)), std::abs(diagonal(p + offset)));
      differences += std::abs(entry(p) - mirror(p + offset)) > PETSC_SQRT_MACHINE_EPSILON * scale;
    });
  }
  return !any_rank(stencil.grid().comm, differences > 0);
}

void average_across_edges(Stencil &stencil, int axis)
{
  const Triple step = along(axis);
  const Field &before = stencil.field(slot_of(-step)), &after = stencil.field(slot_of(step));
  stencil.halo().exchange(before);
  for_each_point(stencil.extent(), [&](const Triple &p) { after(p) = (after(p) + before(p + step)) / 2; });
  stencil.halo().exchange(after);
  copy(stencil.extent(), after.view().shifted(-step), before);
}

} // namespace

void fold_corners(Stencil &stencil, const FixedRows &fixed_rows)
{
  const Triple &extent = stencil.extent();
  const auto add = [&](Real weight, ConstView from, View to) { combine(extent, weight, from, 1, to, to); };
  const bool symmetric = nearly_symmetric(stencil);
  const Field &diagonal = stencil.field(centre_slot);
  const Field new_diagonal(stencil.layout());
  add(1, diagonal, new_diagonal);
  for (const int slot : stencil.neighbour_slots()) add(1, stencil.field(slot), new_diagonal);

  for (const int slot : stencil.neighbour_slots()) {
    const Triple offset = offset_of(slot);
    if (axes_in(offset) == 1) continue;
    for (int axis = 0; axis < 3; ++axis) {
      if (offset[axis] == 0) continue;
      Field &edge = stencil.field(slot_of(along(axis, offset[axis])));
      if (!edge) edge = Field(stencil.layout());
      add(1, stencil.field(slot), edge);
    }
    stencil.field(slot) = Field();
  }
  if (symmetric)
    for (const int axis : stencil.coupled_axes()) average_across_edges(stencil, axis);

  const Field fixed = fixed_rows.mask(stencil);
  for (const int slot : stencil.neighbour_slots()) {
    const Field &edge = stencil.field(slot);
    const Triple offset = offset_of(slot);
    for_each_point(extent, [&](const Triple &p) {
      if (fixed(p) != 0 || fixed(p + offset) != 0) edge(p) = 0;
    });
    add(-1, edge, new_diagonal);
  }
  for_each_point(extent, [&](const Triple &p) {
    if (new_diagonal(p) / diagonal(p) > PETSC_SQRT_MACHINE_EPSILON) diagonal(p) = new_diagonal(p);
  });
  stencil.exchange();
}

} // namespace gridsweep
