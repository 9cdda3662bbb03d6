#include "pc/dric/subdomains.h"

namespace gridsweep {
namespace {

enum Phase : Index { First, Interior, Last };

/// Points along one axis that are visited one after the other.
struct Span {
  Phase phase;
  Index low, end;
  Index step;
};

/// In the order of the axis. The end of the grid is an interface only if it is periodic.
std::vector<Span> spans_of(const std::vector<Index> &cuts, bool periodic)
{
  std::vector<Span> spans;
  for (std::size_t slab = 0; slab + 1 < cuts.size(); ++slab) {
    const bool up = slab % 2 == 0;
    const Index end = cuts[slab + 1], interior_end = periodic || end < cuts.back() ? end - 1 : end;
    if (cuts[slab] < interior_end) spans.push_back({Interior, cuts[slab], interior_end, up ? 1 : -1});
    if (interior_end < end) spans.push_back({up ? Last : First, interior_end, end, 1});
  }
  return spans;
}

/// Compares phases, then spans, then the distances along the sweeps; each time z decides before y, and y before x.
class Precedence {
public:
  explicit Precedence(const std::array<std::vector<Span>, 3> &spans)
  {
    for (int axis = 0; axis < 3; ++axis)
      for (const Span &span : spans[axis])
        for (Index i = span.low; i < span.end; ++i) keys_[axis].push_back({span.phase, span.low, i * span.step});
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

/// The parts of the spans of a phase that lie in this rank's box, relative to it.
std::vector<Span> clipped(const std::vector<Span> &spans, Index phase, Index start, Index extent)
{
  std::vector<Span> result;
  for (const Span &span : spans) {
    const Span part{span.phase, std::max<Index>(span.low - start, 0), std::min(span.end - start, extent), span.step};
    if (span.phase == phase && part.low < part.end) result.push_back(part);
  }
  return result;
}

void add_block(std::vector<Run> &runs, const std::array<Span, 3> &spans, Index stage)
{
  const auto length = [&](int axis) { return spans[axis].end - spans[axis].low; };
  const auto nth = [&](int axis, Index n) {
    return spans[axis].step > 0 ? spans[axis].low + n : spans[axis].end - 1 - n;
  };
  for_each_point({1, length(1), length(2)}, [&](const Triple &n) {
    runs.push_back({{nth(0, 0), nth(1, n[1]), nth(2, n[2])}, length(0), spans[0].step, stage});
  });
}

} // namespace

Grid::Cuts even_cuts(const Triple &size, const Triple &counts)
{
  Grid::Cuts cuts;
  for (int axis = 0; axis < 3; ++axis)
    for (Index slab = 0; slab <= counts[axis]; ++slab)
      cuts[axis].push_back(slab * (size[axis] / counts[axis]) + std::min(slab, size[axis] % counts[axis]));
  return cuts;
}

Ordering subdomain_ordering(const Grid &grid, const Grid::Cuts &cuts)
{
  std::array<std::vector<Span>, 3> spans, mine;
  for (int axis = 0; axis < 3; ++axis) spans[axis] = spans_of(cuts[axis], grid.periodic[axis]);
  std::vector<Run> runs;
  const Triple phase_counts{3, 3, 3};
  for_each_point(phase_counts, [&](const Triple &phases) {
    for (int axis = 0; axis < 3; ++axis)
      mine[axis] = clipped(spans[axis], phases[axis], grid.box.start[axis], grid.box.extent[axis]);
    for (const Span &z : mine[2])
      for (const Span &y : mine[1])
        for (const Span &x : mine[0]) add_block(runs, {x, y, z}, number_of(phases, phase_counts));
  });
  return {Precedence(spans), std::move(runs)};
}

} // namespace gridsweep
