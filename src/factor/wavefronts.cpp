#include "factor/wavefronts.h"

namespace gridsweep {
namespace {

/// Lines in natural order. Ranks along the faster axes follow each other a few lines apart.
std::vector<Run> plain_lines(const Grid &grid)
{
  const Triple &extent = grid.box.extent;
  const Index lines_per_stage = extent[2] > 1 ? extent[1] : std::max<Index>(extent[1] / 32, 1);
  std::vector<Run> runs;
  for_each_line(extent, [&](const Triple &first) {
    runs.push_back({first, extent[0], 1, static_cast<Index>(runs.size()) / lines_per_stage});
  });
  return runs;
}

/// Ranks along the slowest axis would take turns. So they advance together through slabs along the next faster axis,
/// which lean back far enough that no point needs a later slab.
std::vector<Run> slabs(const Grid &grid, int slowest, Index lean)
{
  const int axis = slowest - 1;
  const Box &box = grid.box;
  // Narrow slabs fill the pipeline sooner, and wide ones stream better.
  const Index narrowest = axis == 0 ? 64 : 1, slab_count = (axis == 0 ? 3 : 5) * grid.processes[slowest];
  const Index width = (grid.size[axis] / slab_count / narrowest + 1) * narrowest;
  const auto position = [&](Index i, Index layer) { return box.start[axis] + i + lean * (box.start[slowest] + layer); };
  std::vector<Run> runs;
  const Index last = position(box.extent[axis] - 1, box.extent[slowest] - 1) / width;
  for (Index slab = position(0, 0) / width; slab <= last; ++slab)
    for (Index layer = 0; layer < box.extent[slowest]; ++layer) {
      const Index from = std::max<Index>(slab * width - position(0, layer), 0);
      const Index end = std::min((slab + 1) * width - position(0, layer), box.extent[axis]);
      if (axis == 0 && from < end) runs.push_back({{from, layer, 0}, end - from, 1, slab});
      for (Index j = from; axis == 1 && j < end; ++j) runs.push_back({{0, j, layer}, box.extent[0], 1, slab});
    }
  return runs;
}

} // namespace

Ordering wavefront_ordering(const Grid &grid, Index lean)
{
  const int slowest = grid.size[2] > 1 ? 2 : 1;
  const Index across = grid.processes[slowest];
  // Around a periodic side, a leaning point needs the far end of the previous line.
  const bool can_lean = lean == 0 || !grid.wraps();
  const bool in_slabs = can_lean && across > 1 && across * across >= volume(grid.processes);
  return {[size = grid.size](const Triple &a, const Triple &b) { return number_of(a, size) < number_of(b, size); },
          in_slabs ? slabs(grid, slowest, lean) : plain_lines(grid), true, "natural"};
}

} // namespace gridsweep
