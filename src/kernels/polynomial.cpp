#include "kernels/polynomial.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/polynomial.cpp"
#include <hwy/foreach_target.h>

#include "kernels/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gridsweep::HWY_NAMESPACE {
namespace {

using namespace polynomial;

constexpr std::size_t max_terms = 27;

/// The part of a step that lies in one tile.
struct Piece {
  Triple begin, extent;
  /// Each step fetches other arrays for the next tile, so that the memory is busy while the cache is worked on.
  std::array<ConstView, 2> upcoming;
};

HWY_INLINE void prefetch_to_second_level(const Real *address) { __builtin_prefetch(address, 0, 2); }

void first_step(const Operands &operands, const Step &step, const Piece &piece)
{
  const Real factor = step.on_defect;
  for_each_row(piece.extent, [&](const Triple &line) HWY_ATTR {
    const Triple row{piece.begin[0], piece.begin[1] + line[1], piece.begin[2] + line[2]};
    const Real *scale = operands.scale.at(row), *rhs = operands.rhs.at(row);
    const Real *upcoming[] = {piece.upcoming[0].at(row), piece.upcoming[1].at(row)};
    Real *result = step.result.at(row);
    for_each_vector(piece.extent[0], [&](auto tag, Index i) HWY_ATTR {
      for (const Real *stream : upcoming) prefetch_to_second_level(stream + i);
      hn::StoreU(hn::Set(tag, factor) * hn::LoadU(tag, scale + i) * hn::LoadU(tag, rhs + i), tag, result + i);
    });
  });
}

// Per unknown, from the cache: reads each distinct coefficient array and 4 vectors, and writes 1.
// With the number of terms known the pointers stay in registers; 0 stands for any number.
template <std::size_t Count>
void later_step(const Operands &operands, const Step &step, const Piece &piece)
{
  const std::size_t count = Count > 0 ? Count : operands.terms.size();
  const Real on_current = step.on_current, on_older = step.on_older, on_defect = step.on_defect;
  Index distances[max_terms];
  for (std::size_t t = 0; t < count; ++t) distances[t] = dot(operands.terms[t].offset, step.current.stride);
  for_each_row(piece.extent, [&](const Triple &line) HWY_ATTR {
    const Triple row{piece.begin[0], piece.begin[1] + line[1], piece.begin[2] + line[2]};
    const Real *scale = operands.scale.at(row), *rhs = operands.rhs.at(row);
    const Real *current = step.current.at(row), *older = step.older.at(row);
    const Real *upcoming[] = {piece.upcoming[0].at(row), piece.upcoming[1].at(row)};
    const Real *coefficients[max_terms];
    for (std::size_t t = 0; t < count; ++t) coefficients[t] = operands.terms[t].coefficient.at(row);
    Real *result = step.result.at(row);
    for_each_vector(piece.extent[0], [&](auto tag, Index i) HWY_ATTR {
      for (const Real *stream : upcoming) prefetch_to_second_level(stream + i);
      auto defect = hn::LoadU(tag, rhs + i);
      for (std::size_t t = 0; t < count; ++t)
        defect = hn::NegMulAdd(hn::LoadU(tag, coefficients[t] + i), hn::LoadU(tag, current + distances[t] + i), defect);
      const auto kept = hn::MulAdd(hn::Set(tag, on_current), hn::LoadU(tag, current + i),
                                   hn::Set(tag, on_older) * hn::LoadU(tag, older + i));
      hn::StoreU(hn::MulAdd(hn::Set(tag, on_defect) * hn::LoadU(tag, scale + i), defect, kept), tag, result + i);
    });
  });
}

/// Each step lies further back than the one before, along every axis, so all that it needs is in this tile or an
/// earlier one. Along x it does so by a cache line, to keep the alignment.
constexpr Triple lag{8, 1, 1};

void run_tile(const Operands &operands, const std::vector<Step> &steps, const Tiling &tiling, const Triple &corner,
              const std::array<bool, 3> &cut)
{
  constexpr std::array unrolled{later_step<4>, later_step<5>, later_step<6>, later_step<7>, later_step<8>};
  const std::size_t choice = operands.terms.size() - 4;
  const auto later = choice < unrolled.size() ? unrolled[choice] : later_step<0>;
  for (std::size_t s = 0; s < steps.size(); ++s) {
    const Step &step = steps[s];
    Piece piece{};
    Triple to_next_tile{};
    for (int axis = 0; axis < 3; ++axis) {
      const Index behind = cut[axis] ? static_cast<Index>(s) * lag[axis] : 0, start = corner[axis] - behind;
      piece.begin[axis] = std::max(step.begin[axis], start);
      piece.extent[axis] = std::min(step.end[axis], start + tiling.tile[axis]) - piece.begin[axis];
      to_next_tile[axis] = behind + (axis == tiling.axis ? tiling.tile[axis] + 1 : 0);
    }
    if (*std::min_element(piece.extent.begin(), piece.extent.end()) <= 0) continue;
    for (std::size_t u = 0; u < piece.upcoming.size(); ++u) {
      const std::size_t stream = s + u * steps.size();
      piece.upcoming[u] =
          stream < operands.streams.size() ? operands.streams[stream].shifted(to_next_tile) : operands.rhs;
    }
    (step.current ? later : first_step)(operands, step, piece);
  }
}

void run_tiles(const Operands &operands, const std::vector<Step> &steps, const Tiling &tiling)
{
  const Triple &begin = steps.front().begin, &end = steps.front().end;
  std::array<bool, 3> cut{};
  Triple limit{};
  for (int axis = 0; axis < 3; ++axis) {
    cut[axis] = tiling.tile[axis] < end[axis] - begin[axis];
    limit[axis] = cut[axis] ? end[axis] + static_cast<Index>(steps.size() - 1) * lag[axis] : begin[axis] + 1;
  }
  for (Index i = begin[0]; i < limit[0]; i += tiling.tile[0])
    for (Index j = begin[1]; j < limit[1]; j += tiling.tile[1])
      for (Index k = begin[2]; k < limit[2]; k += tiling.tile[2]) run_tile(operands, steps, tiling, {i, j, k}, cut);
}

} // namespace
} // namespace gridsweep::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gridsweep {
namespace {

/// What the tiles in flight may take of the second-level cache.
constexpr Index cache_bytes = Index{768} * 1024;
/// The most steps between two passes through memory. A tile of a 3D grid grows with the square of their number.
constexpr Index max_depth_2d = 12, max_depth_3d = 5;
/// Smaller tiles spend too much on their addresses.
constexpr Index min_tile_points = 512, min_tile_lines = 4;

} // namespace

HWY_EXPORT(run_tiles);

polynomial::Tiling::Tiling(const Triple &extent, Index steps, Index stream_count)
    : depth(0), tile{}, axis(extent[2] > 1   ? 2
                             : extent[1] > 1 ? 1
                                             : 0)
{
  const auto quotient_up = [](Index a, Index b) { return (a + b - 1) / b; };
  const Index wanted = std::max<Index>(steps, 1);
  depth = quotient_up(wanted, quotient_up(wanted, axis == 2 ? max_depth_3d : max_depth_2d));
  // Of each line (2D) or plane (3D) that is in flight, this many points fit.
  const Index points = cache_bytes / static_cast<Index>(sizeof(Real)) / stream_count / (depth + 2);
  const Index longest = std::max<Index>(axis == 2 ? points / min_tile_lines : points, 64) / 8 * 8;
  const Index length = quotient_up(quotient_up(extent[0], quotient_up(extent[0], longest)), 8) * 8;
  tile = {length,
          axis == 2 ? std::max(min_tile_lines, points / length - depth / 2) : quotient_up(min_tile_points, length), 1};
}

void polynomial::run(const Operands &operands, const std::vector<Step> &steps, const Tiling &tiling)
{
  HWY_DYNAMIC_DISPATCH(run_tiles)(operands, steps, tiling);
}

} // namespace gridsweep
#endif
