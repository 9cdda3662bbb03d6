#include "grid/guess_shape.h"

#include "grid/offset.h"

#include <algorithm>
#include <set>

namespace gridsweep {
namespace {

// A periodic box stencil in 3D has this many.
constexpr std::size_t max_distances = 62;

/// The distances of the nonzero entries from the diagonal; none if they are too many for a stencil.
std::optional<std::vector<Index>> entry_distances(const LocalRows &rows)
{
  const CompressedRows &own = rows.own();
  std::vector<Index> distances;
  for (Index row = 0; row < rows.count(); ++row)
    for (Index e = own.starts[row]; e < own.starts[row + 1]; ++e) {
      const Index distance = std::abs(own.columns[e] - row);
      if (distance == 0 || own.values[e] == 0) continue;
      if (std::find(distances.begin(), distances.end(), distance) != distances.end()) continue;
      if (distances.size() == max_distances) return std::nullopt;
      distances.push_back(distance);
    }
  return distances;
}

/// The length of a line is next to some distance, and the size of a plane is a line away at most.
std::vector<Triple> candidate_shapes(const std::vector<Index> &distances, Index count)
{
  const auto divisors_near = [&](std::initializer_list<Index> corrections, Index factor) {
    std::set<Index> found{count};
    for (const Index distance : distances)
      for (const Index correction : corrections)
        for (Index size = distance + correction - 1; size <= distance + correction + 1; ++size)
          if (size > factor && size % factor == 0 && count % size == 0) found.insert(size);
    return found;
  };
  std::vector<Triple> shapes;
  for (const Index line : divisors_near({0}, 1))
    for (const Index plane : divisors_near({-line, 0, line}, line))
      shapes.push_back({line, plane / line, count / plane});
  // Of equally simple stencils, the one with fewer axes wins.
  std::reverse(shapes.begin(), shapes.end());
  return shapes;
}

/// Counts the corner and wrap-around entries in every `step`th row; none if an entry does not fit the shape.
std::optional<Index> complexity(const LocalRows &rows, const Triple &shape, Index step)
{
  const CompressedRows &own = rows.own();
  Index total = 0;
  for (Index row = 0; row < rows.count(); row += step) {
    const Triple point = point_number(row, shape);
    for (Index e = own.starts[row]; e < own.starts[row + 1]; ++e) {
      if (own.values[e] == 0 || own.columns[e] == row) continue;
      const Triple neighbour = point_number(own.columns[e], shape);
      const auto offset = offset_between(point, neighbour, shape);
      if (!offset) return std::nullopt;
      total += 2 * (axes_in(*offset) - 1) + (point + *offset != neighbour ? 1 : 0);
    }
  }
  return total;
}

} // namespace

std::optional<Triple> guess_shape(const LocalRows &rows)
{
  const auto distances = entry_distances(rows);
  if (!distances || rows.count() == 0) return std::nullopt;
  // A sample is enough to choose; whoever reads the stencil checks every entry. A prime step visits all positions.
  const Index step = rows.count() > 100000 ? 61 : 1;
  std::optional<Triple> best;
  Index least = 0;
  for (const Triple &shape : candidate_shapes(*distances, rows.count())) {
    const auto cost = complexity(rows, shape, step);
    if (!cost || (best && *cost >= least)) continue;
    best = shape;
    least = *cost;
  }
  return best;
}

} // namespace gridsweep
