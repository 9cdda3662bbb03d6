#include "kernels/coupled_line.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/coupled_line.cpp"
#include <hwy/foreach_target.h>

#include "kernels/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gridsweep::HWY_NAMESPACE {
namespace {

using Lanes = hn::Vec<Wide>;

/// Lane i of the result is lane source(i) of the values, or the nearest one that exists.
template <class Source>
HWY_INLINE Lanes permute(Lanes values, Source source)
{
  using Lane = hwy::MakeSigned<Real>;
  HWY_ALIGN Lane table[lanes];
#pragma GCC unroll 8
  for (Index i = 0; i < lanes; ++i) table[i] = static_cast<Lane>(std::clamp<Index>(source(i), 0, lanes - 1));
  return hn::TableLookupLanes(values, hn::SetTableIndices(Wide(), table));
}

/// Solves x(i) = values(i) - multipliers(i) * x(i - Direction) within a vector, and moves the carry past it.
/// Only the last multiply-add and one permutation wait for the previous vector.
template <Index Direction>
HWY_INLINE Lanes scan(Lanes values, Lanes multipliers, Lanes &carry)
{
  const Wide tag;
  const Lanes position = Direction > 0 ? hn::Iota(tag, 0) : hn::Set(tag, lanes - 1) - hn::Iota(tag, 0);
  Lanes factors = hn::Neg(multipliers);
#pragma GCC unroll 4
  for (Index reach = 1; reach < lanes; reach *= 2) {
    const auto earlier = [=](Index i) { return i - Direction * reach; };
    const auto at_start = position < hn::Set(tag, static_cast<Real>(reach));
    values = hn::IfThenElse(at_start, values, hn::MulAdd(factors, permute(values, earlier), values));
    factors = hn::IfThenElse(at_start, factors, factors * permute(factors, earlier));
  }
  values = hn::MulAdd(factors, carry, values);
  carry = permute(values, [](Index) { return Direction > 0 ? lanes - 1 : 0; });
  return values;
}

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

  Lanes carry = hn::Zero(tag);
  for (Index i = 0; i < whole; i += lanes) {
    request(next.rhs, i);
    request(next.block.lower, i);
    for (int n = 0; n < Count; ++n) request(next.couplings[n], i);
    const Lanes eliminated = scan<1>(residual(tag, i), hn::LoadU(tag, line.block.lower + i), carry);
    hn::StoreU(eliminated * hn::LoadU(tag, line.block.inverse_pivots + i), tag, scratch + i);
  }
  Real last = hn::GetLane(carry);
  for (Index i = whole; i < length; ++i) {
    last = hn::GetLane(residual(Single(), i)) - line.block.lower[i] * last;
    scratch[i] = last * line.block.inverse_pivots[i];
  }

  last = 0;
  for (Index i = length - 1; i >= whole; --i) {
    last = scratch[i] - line.block.upper[i + 1] * last;
    line.result[i] = line.addend ? line.addend[i] + last : last;
  }
  carry = hn::Set(tag, last);
  for (Index i = whole - lanes; i >= 0; i -= lanes) {
    const Index ascending = whole - lanes - i;
    request(next.block.inverse_pivots, ascending);
    request(next.block.upper, ascending);
    request(next.result, ascending);
    const Lanes solution = scan<-1>(hn::LoadU(tag, scratch + i), hn::LoadU(tag, line.block.upper + i + 1), carry);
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
