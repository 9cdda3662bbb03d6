#include "pc/dric/subdomains.h"

namespace gridsweep {
namespace {

enum Phase : Index { First, Interior, Last };

/// Points along one axis that are visited one after the other.
struct Stretch {
  Phase phase;
  Index low, end;
  Index step;
};

/// In the order of the axis. The end of the grid is an interface only if it is periodic.
std::vector<Stretch> stretches_of(const std::vector<Index> &cuts, bool periodic)
{
  std::vector<Stretch> stretches;
  for (std::size_t slab = 0; slab + 1 < cuts.size(); ++slab) {
    const bool up = slab % 2 == 0;
    const Index end = cuts[slab + 1], interior_end = periodic || end < cuts.back() ? end - 1 : end;
    if (cuts[slab] < interior_end) stretches.push_back({Interior, cuts[slab], interior_end, up ? 1 : -1});
    if (interior_end < end) stretches.push_back({up ? Last : First, interior_end, end, 1});
  }
  return stretches;
}

/// Compares phases, then stretches, then the distances along the sweeps; each time z decides before y, and y before x.
class Precedence {
public:
  explicit Precedence(const std::array<std::vector<Stretch>, 3> &stretches)
  {
    for (int axis = 0; axis < 3; ++axis)
      for (const Stretch &stretch : stretches[axis])
        for (Index i = stretch.low; i < stretch.end; ++i)
          keys_[axis].push_back({stretch.phase, stretch.low, i * stretch.step});
  }

  bool operator()(const Triple &a, const Triple &b) const
  {
    for (int part = 0; part < 3; ++part)
      for (int axis = 2; axis >= 0; --axis)
        if (const Index difference = keys_[axis][a[axis]][part] - keys_[axis][b[axis]][part]) return difference < 0;
    return false;
  }

private:
  std::array<std::vector<Triple>, 3> keys_;
};

/// The parts of the stretches of a phase that lie in this rank's box, relative to it.
std::vector<Stretch> clipped(const std::vector<Stretch> &stretches, Index phase, Index start, Index extent)
{
  std::vector<Stretch> result;
  for (const Stretch &stretch : stretches) {
    const Stretch part{stretch.phase, std::max<Index>(stretch.low - start, 0), std::min(stretch.end - start, extent),
                       stretch.step};
    if (stretch.phase == phase && part.low < part.end) result.push_back(part);
  }
  return result;
}

void add_block(std::vector<Run> &runs, const std::array<Stretch, 3> &stretches, Index stage)
{
  const auto length = [&](int axis) { return stretches[axis].end - stretches[axis].low; };
  const auto nth = [&](int axis, Index n) {
    return stretches[axis].step > 0 ? stretches[axis].low + n : stretches[axis].end - 1 - n;
  };
  for_each_point({1, length(1), length(2)}, [&](const Triple &n) {
    runs.push_back({{nth(0, 0), nth(1, n[1]), nth(2, n[2])}, length(0), stretches[0].step, stage});
  });
}

} // namespace

Ordering subdomain_ordering(const Grid &grid, const Grid::Cuts &cuts)
{
  std::array<std::vector<Stretch>, 3> stretches, mine;
  for (int axis = 0; axis < 3; ++axis) stretches[axis] = stretches_of(cuts[axis], grid.periodic[axis]);
  std::vector<Run> runs;
  const Triple phase_counts{3, 3, 3};
  for_each_point(phase_counts, [&](const Triple &phases) {
    for (int axis = 0; axis < 3; ++axis)
      mine[axis] = clipped(stretches[axis], phases[axis], grid.box.start[axis], grid.box.extent[axis]);
    for (const Stretch &z : mine[2])
      for (const Stretch &y : mine[1])
        for (const Stretch &x : mine[0]) add_block(runs, {x, y, z}, number_of(phases, phase_counts));
  });
  return {Precedence(stretches), std::move(runs)};
}

} // namespace gridsweep
