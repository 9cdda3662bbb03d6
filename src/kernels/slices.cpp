#include "kernels/slices.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/slices.cpp"
#include <hwy/foreach_target.h>

#include "kernels/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gridsweep::HWY_NAMESPACE {
namespace {

constexpr Index width = Slices::width;

HWY_INLINE void dot_columns(const Slices &matrix, Index slice, const Real *x, Real *sums)
{
  const Wide tag;
  const Slices::Start first = matrix.starts[slice], end = matrix.starts[slice + 1];
  for (Index lane = 0; lane < width; lane += lanes) {
    auto sum = hn::Zero(tag);
    for (Index band = first.band; band < end.band; ++band) {
      const Real *values = matrix.band_values + band * width + lane;
      __builtin_prefetch(values + prefetch_distance);
      sum = hn::MulAdd(hn::LoadU(tag, values), hn::LoadU(tag, x + matrix.band_rows[band] + lane), sum);
    }
    hn::Store(sum, tag, sums + lane);
  }
  for (Index stray = first.stray; stray < end.stray; ++stray) {
    const auto place = static_cast<std::size_t>(matrix.strays[stray].place);
    sums[place % width] += matrix.strays[stray].value * x[place / width];
  }
}

HWY_INLINE void add_columns(const Slices &matrix, Index slice, const Real *factors, Real *y)
{
  const Wide tag;
  const Slices::Start first = matrix.starts[slice], end = matrix.starts[slice + 1];
  for (Index lane = 0; lane < width; lane += lanes) {
    const auto factor = hn::Load(tag, factors + lane);
    for (Index band = first.band; band < end.band; ++band) {
      const Real *values = matrix.band_values + band * width + lane;
      Real *sum = y + matrix.band_rows[band] + lane;
      __builtin_prefetch(values + prefetch_distance);
      hn::StoreU(hn::MulAdd(hn::LoadU(tag, values), factor, hn::LoadU(tag, sum)), tag, sum);
    }
  }
  for (Index stray = first.stray; stray < end.stray; ++stray) {
    const auto place = static_cast<std::size_t>(matrix.strays[stray].place);
    y[place / width] += matrix.strays[stray].value * factors[place % width];
  }
}

// Reads 9 bytes per entry of a band and 16 per stray, and only once if the two factors are the same matrix.
void multiply_slices(Index size, const Slices &left, const Real *weights, const Slices &right, const Real *x, Real *y)
{
  const Wide tag;
  const Slices outer = left, inner = right; // copies, which the stores cannot alias
  std::fill_n(y, size, Real{0});
  for (Index slice = 0; slice * width < size; ++slice) {
    HWY_ALIGN Real middle[width];
    dot_columns(inner, slice, x, middle);
    for (Index lane = 0; lane < width; lane += lanes)
      hn::Store(hn::Load(tag, middle + lane) * hn::LoadU(tag, weights + slice * width + lane), tag, middle + lane);
    add_columns(outer, slice, middle, y);
  }
}

} // namespace
} // namespace gridsweep::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gridsweep {

HWY_EXPORT(multiply_slices);

void multiply_factors(Index size, const Slices &left, const Real *weights, const Slices &right, const Real *x, Real *y)
{
  HWY_DYNAMIC_DISPATCH(multiply_slices)(size, left, weights, right, x, y);
}

} // namespace gridsweep
#endif
