#include "pc/inv/line_order.h"

#include <map>

namespace gridsweep::inv {
namespace {

/// Two lines on either side of a cut or of a periodic side are never in the same phase.
enum Phase { Opening, Bulk, Closing, ClosingTheRing };

/// When a coordinate has its turn: its phase, and then its distance from where its slab starts.
using Turn = std::pair<Phase, Index>;

std::vector<Turn> turns_along(const Grid &grid, int axis)
{
  std::vector<Index> cuts = grid.cuts[axis];
  cuts.erase(std::unique(cuts.begin(), cuts.end()), cuts.end()); // ranks without lines
  std::vector<Turn> turns(grid.size[axis]);
  for (std::size_t slab = 0; slab + 1 < cuts.size(); ++slab) {
    const bool backwards = slab % 2 == 1;
    const Index first = cuts[slab], last = cuts[slab + 1] - 1;
    for (Index i = first; i <= last; ++i) turns[i] = {Bulk, backwards ? last - i : i - first};
    if (backwards) turns[first].first = Closing;
    else if (slab > 0 || grid.periodic[axis]) turns[first].first = Opening;
  }
  if (grid.periodic[axis] && cuts.size() % 2 == 0) turns.back().first = ClosingTheRing;
  return turns;
}

std::vector<Index> local_sequence(const Box &box, int axis, const std::vector<Turn> &turns)
{
  std::vector<Index> sequence(box.extent[axis]);
  for (Index i = 0; i < box.extent[axis]; ++i) sequence[i] = i;
  std::sort(sequence.begin(), sequence.end(),
            [&](Index a, Index b) { return turns[box.start[axis] + a] < turns[box.start[axis] + b]; });
  return sequence;
}

} // namespace

std::vector<Stage> mirrored_order(const Stencil &stencil)
{
  const Grid &grid = stencil.grid();
  const std::array<std::vector<Turn>, 3> turns{{{}, turns_along(grid, 1), turns_along(grid, 2)}};
  const auto occurs = [&](int axis, int phase) {
    return std::any_of(turns[axis].begin(), turns[axis].end(), [&](const Turn &turn) { return turn.first == phase; });
  };
  std::map<int, Stage> by_phases; // a step along either axis into a later phase raises the sum
  for (int y = Opening; y <= ClosingTheRing; ++y)
    for (int z = Opening; z <= ClosingTheRing; ++z)
      if (occurs(1, y) && occurs(2, z)) by_phases.try_emplace(y + z);

  const std::vector<Index> rows = local_sequence(grid.box, 1, turns[1]);
  for (const Index k : local_sequence(grid.box, 2, turns[2]))
    for (const Index j : rows) {
      OrderedLine line{{0, j, k}, 0, 0};
      const Triple here = grid.box.start + line.start;
      for (const int slot : transverse_slots) {
        const auto there = grid.wrap(here + offset_of(slot));
        if (!there || !stencil.has(slot)) continue;
        const int axis = offset_of(slot)[1] != 0 ? 1 : 2;
        (turns[axis][(*there)[axis]] < turns[axis][here[axis]] ? line.earlier : line.later) |= 1U << slot;
      }
      by_phases[turns[1][here[1]].first + turns[2][here[2]].first].push_back(line);
    }

  std::vector<Stage> stages;
  stages.reserve(by_phases.size());
  for (auto &entry : by_phases) stages.push_back(std::move(entry.second));
  return stages;
}

} // namespace gridsweep::inv
