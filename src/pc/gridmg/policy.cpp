#include "pc/gridmg/policy.h"

namespace gridsweep::gridmg {
namespace {

// With fewer points, a rank's sweeps take less time than its messages, and most of its points lie at a cut.
constexpr Index least_points_per_rank = 1000;
// A box keeps its first plane, so thinner ones coarsen too slowly.
constexpr Index least_width = 4;
// Two-valued random patches reach 2 to 3%, and the other media of the benchmark stay near 1% or below.
constexpr Real most_checkers = 0.015;

} // namespace

bool is_tiny(const Grid &grid) { return volume(grid.size) <= 128; }

/// Larger exact solves save iterations on rough media, but the factorization then shows in the set-up.
bool suits_direct_solver(const Grid &grid) { return volume(grid.size) <= knob("DIRECT", grid.size[2] > 1 ? 400 : 1100); }

bool has_pores(const Census &census) { if (knob("V", 0)) printf("checkers %g\n", census.checkers); return census.checkers > knob("PORES", most_checkers); }

bool wants_smooth_weights(const Census &, Index level) { return level >= knob("S", 0); }

/// Only two levels are visited twice, so that the messages of a cycle still grow with the number of levels alone.
Index visits_to(Index level, const Grid &grid, const Grid &above)
{
  return level >= knob("W0", 2) && level <= knob("W1", 3) && knob("WR", 3) * volume(grid.size) <= volume(above.size) ? 2 : 1;
}

Triple ranks_for(const Grid &grid)
{
  Triple ranks = grid.processes;
  const auto width = [&](int axis) { return ranks[axis] > 1 ? grid.size[axis] / ranks[axis] : PETSC_MAX_INT; };
  // Merges along all axes at once, so that fewer levels have to move.
  while (volume(ranks) > 1 && volume(grid.size) < least_points_per_rank * volume(ranks))
    for (Index &count : ranks) count = (count + 1) / 2;
  for (int axis = 0; axis < 3; ++axis)
    while (width(axis) < least_width) ranks[axis] = (ranks[axis] + 1) / 2;
  return ranks;
}

} // namespace gridsweep::gridmg
