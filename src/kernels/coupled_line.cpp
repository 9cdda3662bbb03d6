#include "kernels/coupled_line.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/coupled_line.cpp"
#include <hwy/foreach_target.h>

#include "kernels/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gridsweep::HWY_NAMESPACE {
namespace {

HWY_INLINE void request(const Real *array, Index i)
{
  if (array) __builtin_prefetch(array + i, 0, 2);
}

// Per unknown: reads the right-hand side or the addend, two or three factors and a coupling per neighbour, and writes
// the result. The neighbours are in the cache. Both passes fetch a part of the next line, to keep the memory busy.
template <int Count>
void solve_with_neighbours(Index length, const CoupledLine &given, const CoupledLine &coming, Real *scratch)
{
  const CoupledLine line = given, next = coming; // copies, which the stores cannot alias
  const Wide tag;
  const Index whole = length / lanes * lanes;
  const auto residual = [&](auto width, Index i) HWY_ATTR {
    auto sum = line.rhs ? hn::LoadU(width, line.rhs + i) : hn::Zero(width);
    for (int n = 0; n < Count; ++n)
      sum = hn::NegMulAdd(hn::LoadU(width, line.couplings[n] + i), hn::LoadU(width, line.neighbours[n] + i), sum);
    return sum;
  };

  Scan<1> forward(0);
  for (Index i = 0; i < whole; i += lanes) {
    request(next.rhs, i);
    request(next.block.lower, i);
    for (int n = 0; n < Count; ++n) request(next.couplings[n], i);
    const Vector eliminated = forward(residual(tag, i), hn::LoadU(tag, line.block.lower + i));
    hn::StoreU(eliminated * hn::LoadU(tag, line.block.inverse_pivots + i), tag, scratch + i);
  }
  Real last = forward.last();
  for (Index i = whole; i < length; ++i) {
    last = hn::GetLane(residual(Single(), i)) - line.block.lower[i] * last;
    scratch[i] = last * line.block.inverse_pivots[i];
  }

  last = 0;
  for (Index i = length - 1; i >= whole; --i) {
    last = scratch[i] - line.block.upper[i + 1] * last;
    line.result[i] = line.addend ? line.addend[i] + last : last;
  }
  Scan<-1> backward(last);
  for (Index i = whole - lanes; i >= 0; i -= lanes) {
    const Index ascending = whole - lanes - i;
    request(next.block.inverse_pivots, ascending);
    request(next.block.upper, ascending);
    request(next.result, ascending);
    const Vector solution = backward(hn::LoadU(tag, scratch + i), hn::LoadU(tag, line.block.upper + i + 1));
    hn::StoreU(line.addend ? hn::LoadU(tag, line.addend + i) + solution : solution, tag, line.result + i);
  }
}

void solve_any_line(Index length, const CoupledLine &line, const CoupledLine &next, Real *scratch)
{
  static constexpr std::array unrolled{solve_with_neighbours<0>, solve_with_neighbours<1>, solve_with_neighbours<2>,
                                       solve_with_neighbours<3>, solve_with_neighbours<4>};
  unrolled[line.neighbour_count](length, line, next, scratch);
}

} // namespace
} // namespace gridsweep::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gridsweep {

HWY_EXPORT(solve_any_line);

void solve_coupled_line(Index length, const CoupledLine &line, const CoupledLine &next, Real *scratch)
{
  HWY_DYNAMIC_DISPATCH(solve_any_line)(length, line, next, scratch);
}

} // namespace gridsweep
#endif
