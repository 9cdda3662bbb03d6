// Helpers shared by the kernels. Highway includes this file once per SIMD target.
#if defined(GRIDSWEEP_SIMD_INL_H) == defined(HWY_TARGET_TOGGLE)
  #ifdef GRIDSWEEP_SIMD_INL_H
    #undef GRIDSWEEP_SIMD_INL_H
  #else
    #define GRIDSWEEP_SIMD_INL_H
  #endif

  #include "kernels/view.h"

  #include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gridsweep::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using Wide = hn::CappedTag<Real, 8>;
using Single = hn::CappedTag<Real, 1>;
constexpr Index lanes = hn::MaxLanes(Wide());
/// Entries to look ahead in a contiguous stream.
constexpr Index prefetch_distance = 256;

/// Covers [0, count) with calls body(tag, first): whole vectors, then single entries.
template <class Body>
HWY_INLINE void for_each_vector(Index count, Body body)
{
  Index i = 0;
  for (; i + lanes <= count; i += lanes) body(Wide(), i);
  for (; i < count; ++i) body(Single(), i);
}

/// Calls body(first point) for each line along x.
template <class Body>
HWY_INLINE void for_each_row(const Triple &extent, Body body)
{
  for (Index k = 0; k < extent[2]; ++k)
    for (Index j = 0; j < extent[1]; ++j) body(Triple{0, j, k});
}

/// Transposes a square of `lanes` vectors in registers.
template <class Tag>
HWY_INLINE void transpose([[maybe_unused]] Tag tag, [[maybe_unused]] hn::Vec<Tag> *rows)
{
  #if HWY_TARGET != HWY_SCALAR
    #pragma GCC unroll 4
  for (Index round = 1; round < lanes; round *= 2) {
    hn::Vec<Tag> unzipped[lanes];
    for (Index i = 0; i < lanes / 2; ++i) {
      unzipped[i] = hn::ConcatEven(tag, rows[2 * i + 1], rows[2 * i]);
      unzipped[i + lanes / 2] = hn::ConcatOdd(tag, rows[2 * i + 1], rows[2 * i]);
    }
    for (Index i = 0; i < lanes; ++i) rows[i] = unzipped[i];
  }
  #endif
}

} // namespace gridsweep::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
